"""The errors that trajviz raises for input it cannot use."""


class InputError(ValueError):
    """Input that cannot be used. The message quotes the value and says what to do."""


class TooMuchWork(InputError):
    """An algorithm that is quadratic at worst would take too long on this track."""
