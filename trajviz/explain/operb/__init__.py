"""The frames of OPERB and its forms."""
