"""`trajviz serve`, on a file and with several processes."""

import socket
import sys
import time

from harness import Server
from playwright.sync_api import expect
from stepping import Stepper


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def test_every_visitor_starts_on_the_file_and_the_workers_end_with_the_command(visit):
    command = [sys.executable, "-m", "trajviz", "serve", "data/ferry_ny.csv", "--processes=2"]
    with Server(command=command) as server:
        for _ in range(3):
            view = Stepper(visit(url=server.url, step=9))
            view.expect(step=9)
            expect(view.page.locator(".summary")).to_contain_text("898 points")
            view.page.wait_for_url("**algorithm=**")
            assert "data=" not in view.page.url  # The link works, as the server has the file.
            view.page.close()
        assert server.faults() == []
    for _ in range(200):
        if not is_listening(server.port):
            break
        time.sleep(0.1)
    assert not is_listening(server.port)
