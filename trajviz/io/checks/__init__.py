"""What every reader's fixes go through: which of them count, and whether they are plausible."""
