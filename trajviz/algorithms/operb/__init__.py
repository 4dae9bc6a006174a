"""OPERB, OPERB-A and their raw forms."""
