"""What a track and a result are."""
