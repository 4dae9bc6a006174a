"""Files. `formats` lists the readers and the writers."""
