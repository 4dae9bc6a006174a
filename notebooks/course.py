"""What the notebooks share: `start` for the first cell, and `check` for the exercises."""

from exercises import CHECKS, NotAttempted, Wrong, plain
from IPython.display import HTML, display

_HIDE_STILLS = """<style>
.jp-Cell:has([data-root-id]) + .jp-Cell:has(img[alt^="Still picture"]) { display: none; }
</style>"""


def start():
    """Have JupyterLab hide each still picture once the live view above it is there."""
    display(HTML(_HIDE_STILLS))


def check(number, answer):
    """Say whether an answer is right, and if not, what to look at. It never stops Run All.

    It also returns whether the answer is right, for a grader.
    """
    judge = CHECKS[number]
    try:
        if answer is ...:
            raise NotAttempted
        judge(plain(answer))
    except NotAttempted:
        print(f"Exercise {number} is waiting for your answer.")
    except Wrong as feedback:
        print(f"✗ Not yet. {feedback}")
    except Exception as error:
        print(f"✗ Not yet. Trying your answer raised {type(error).__name__}: {error}")
    else:
        print(f"✓ Exercise {number} is right.")
        return True
    return False
