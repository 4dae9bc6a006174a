"""The errors that trajviz raises for input it cannot use."""


class InputError(ValueError):
    """Input that cannot be used. The message quotes the value and says what to do."""


class Refused(InputError):
    """This algorithm will not run on this track as asked, though another may.

    The last sentence is advice, in Python's terms. The app gives its own: see `cause_of`.
    """


class TooMuchWork(Refused):
    """An algorithm that is quadratic at worst would take too long on this track."""


class TooLarge(InputError):
    """Input past a limit, or past the memory. It stops the whole reading, even in an archive."""


class TooSmall(InputError):
    """A budget of points that no ζ meets. `least` is the smallest that would do, if known."""

    def __init__(self, words: str, least: int = 0) -> None:
        super().__init__(words)
        self.least = least


def cause_of(refusal: str) -> str:
    """A refusal without its advice.

    >>> cause_of("OPERB cannot bound the error in time. Choose dp or opw.")
    'OPERB cannot bound the error in time.'
    """
    cause, stop, _ = refusal.rpartition(". ")
    return cause + "." if stop else refusal
