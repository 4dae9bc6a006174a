"""Writers that start from the file that was read, and change nothing in it but the points."""
