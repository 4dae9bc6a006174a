"""Runs JupyterLab and Notebook 7 on loopback, on a copy of a folder, and drives a notebook."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from harness import Visit

SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "docmanager-extension/plugin": {"autosave": False},
}
FLAGS = [
    "--no-browser",
    "--allow-root",
    "--ip=127.0.0.1",
    "--port=0",
    "--expose-app-in-browser",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
    "--JupyterNotebookApp.expose_app_in_browser=True",
    "--ServerApp.base_url=/user/pupil/",  # As on JupyterHub.
    "--LanguageServerManager.autodetect=False",
]
PANEL = "window.jupyterapp?.shell.currentWidget"


@contextmanager
def jupyterlab(folder, **environment):
    """Gives a function that opens one of the folder's notebooks. No settings of yours are used."""
    with tempfile.TemporaryDirectory() as scratch:
        home, token = Path(scratch), secrets.token_hex()
        shutil.copytree(folder, home / "root")
        for name, values in SETTINGS.items():
            path = home / "config/lab/user-settings/@jupyterlab" / f"{name}.jupyterlab-settings"
            path.parent.mkdir(parents=True)
            path.write_text(json.dumps(values))
        places = {
            f"JUPYTER_{kind.upper()}_DIR": home / kind for kind in ("config", "data", "runtime")
        }
        env = os.environ | places | {"IPYTHONDIR": home / "ipython", "JUPYTER_TOKEN": token}
        with (home / "log").open("w") as log:
            process = subprocess.Popen(
                [sys.executable, "-m", "jupyterlab", *FLAGS],
                cwd=home / "root",
                env=env | environment,
                stdout=log,
                stderr=log,
            )
        try:
            url = _address(process, home)

            def open_notebook(browser, name, size, place="lab/tree"):
                return Notebook(browser, size, f"{url}{place}/{name}", token)

            open_notebook.url, open_notebook.token = url, token
            yield open_notebook
        finally:
            process.terminate()
            process.wait()


def _address(process, home):
    deadline = time.monotonic() + 180
    while "is running at" not in (log := (home / "log").read_text()):
        if process.poll() is not None or time.monotonic() > deadline:
            raise RuntimeError(f"JupyterLab did not start:\n{log}")
        time.sleep(0.1)
    (about,) = (home / "runtime").glob("jpserver-*.json")
    return json.loads(about.read_text())["url"]


class Notebook:
    def __init__(self, browser, size, url, token):
        self.visit = Visit(browser, size)
        self.page = self.visit.open(url, token=token, reset="")
        self.page.set_default_timeout(120_000)
        self.wait_for_kernel()
        self.cells = self.page.locator(".jp-Notebook .jp-Cell")

    def wait_for_kernel(self):
        self.page.wait_for_function(f"{PANEL}?.sessionContext?.session?.kernel?.status === 'idle'")

    def command(self, name):
        self.page.evaluate("async (name) => { await jupyterapp.commands.execute(name) }", name)

    def as_json(self):
        return self.page.evaluate(f"{PANEL}.model.toJSON()")
