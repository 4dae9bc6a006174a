"""The options that run OPERB-A with no limit on its patches, for tests that need made points."""

import math

OPERB_A = {"algorithm": "operb-a", "max_patch": math.inf}
OPERB_A_FLAGS = "--algorithm operb-a --max-patch none"
