"""`python -m trajviz` is the `trajviz` command."""

import sys

from trajviz.cli import start

if __name__ == "__main__":
    sys.exit(start())
