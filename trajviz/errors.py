"""The error that trajviz raises for input it cannot use."""


class InputError(ValueError):
    """Input that cannot be used. The message quotes the value and says what to do."""
