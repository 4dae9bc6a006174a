"""Learn and Step through as plain files, with Python in a web worker in place of the server."""
