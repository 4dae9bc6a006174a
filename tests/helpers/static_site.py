"""Serves a folder as a plain web host would."""

import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

READY = "document.documentElement.dataset.python === 'ready'"


class _Plain(SimpleHTTPRequestHandler):
    def guess_type(self, path):
        """As an old server does, which has not heard of WebAssembly."""
        return "application/octet-stream" if path.endswith(".wasm") else super().guess_type(path)

    def log_message(self, *_):
        pass


@contextmanager
def hosted(folder):
    """The address of the folder, on loopback."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Plain, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()
