"""What a result cost, and what it changed."""
