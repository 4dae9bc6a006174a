"""How much may be read: fixed limits, the free memory, and what a file will need of it."""
