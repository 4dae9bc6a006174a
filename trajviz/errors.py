"""The errors that trajviz raises for input it cannot use."""


class InputError(ValueError):
    """Input that cannot be used. The message quotes the value and says what to do."""


class Refused(InputError):
    """This algorithm will not run on this track as asked, though another may."""


class TooMuchWork(Refused):
    """An algorithm that is quadratic at worst would take too long on this track."""


class TooLarge(InputError):
    """Input past a limit, or past the memory. It stops the whole reading, even in an archive."""


class TooSmall(InputError):
    """A budget of points that no ζ meets."""
