"""Files, folders and archives: finding them, opening them, and naming their copies."""
