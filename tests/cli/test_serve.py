"""`trajviz serve`, on a file and with several processes."""

import os
import socket
import sys
import time
from contextlib import closing
from http.client import HTTPConnection

from harness import Server
from playwright.sync_api import expect
from stepping import Stepper

from trajviz.samples import DATA


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def accepts(server, origin):
    """Whether a page of this origin may open the socket."""
    headers = {"Upgrade": "websocket", "Connection": "Upgrade", "Origin": f"http://{origin}"}
    with closing(HTTPConnection("127.0.0.1", server.port)) as connection:
        connection.request("GET", "/ws", headers=headers)
        return connection.getresponse().status != 403


def test_every_visitor_starts_on_the_file_and_the_workers_end_with_the_command(visit, tmp_path):
    command = [sys.executable, "-m", "trajviz", "serve", "data/ferry_ny.csv", "--processes=2"]
    command += ["--allow-origin=http://Lab-PC.local:5006/", "--disk=1MB"]
    with Server(command=command, env=os.environ | {"TMPDIR": str(tmp_path)}) as server:
        assert accepts(server, "lab-pc.local:5006")
        assert not accepts(server, "other.local:5006")
        for _ in range(2):
            view = Stepper(visit(url=server.url, step=9))
            view.expect(step=9)
            expect(view.page.locator(".summary")).to_contain_text("898 points")
            view.page.wait_for_url("**algorithm=**")
            assert "data=" not in view.page.url  # The link works, as the server has the file.
        picker = view.page.locator("input[type=file]")
        picker.set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": bytes(600_000)})
        expect(view.page.locator(".tv-problem")).to_contain_text("has room for 450 kB")
        picker.set_input_files(DATA / "mtb_obiszow.csv")
        expect(view.page.locator(".summary")).to_contain_text("978 points")
        assert (server.faults(), len(list(tmp_path.rglob("0")))) == ([], 1)
        server.stop()
    for _ in range(200):
        if not is_listening(server.port):
            break
        time.sleep(0.1)
    assert (is_listening(server.port), list(tmp_path.iterdir())) == (False, [])
