"""Takes a file from the visitor."""

import panel as pn
import param
from panel.viewable import Viewer

from trajviz.errors import InputError
from trajviz.io import read_bytes
from trajviz.ui.assets import styles
from trajviz.ui.state import Dataset, State


class Upload(Viewer):
    """A drop zone. A file that cannot be read leaves the loaded data as it was."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._dropper = pn.widgets.FileDropper(
            sizing_mode="stretch_width", margin=(8, 0, 0, 0), stylesheets=[styles("upload.css")]
        )
        self._dropper.param.watch(self._receive, "value")

    def __panel__(self) -> pn.widgets.FileDropper:
        return self._dropper

    def _receive(self, event: param.parameterized.Event) -> None:
        if not event.new:
            return
        name, content = list(event.new.items())[-1]
        try:
            tracks = read_bytes(content.encode() if isinstance(content, str) else content, name)
        except InputError as error:
            self._state.problem = str(error)
        else:
            self._state.load(Dataset.from_tracks(name, tracks))
