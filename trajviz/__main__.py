"""`python -m trajviz` is the `trajviz` command."""

import sys

from trajviz.cli import main

if __name__ == "__main__":
    sys.exit(main())
