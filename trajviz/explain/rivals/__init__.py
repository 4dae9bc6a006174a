"""The frames of the algorithms that OPERB is set against."""
