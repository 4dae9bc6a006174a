"""What visitors share: threads, memory, the disk, and the way in and out for bulk data."""
