"""Has Panel pass on every change from the moment that the browser takes its copy of the page.

Panel 1.9 drops changes until the browser says that it is ready, supposing that the copy will hold
them. But the copy is taken a second or so earlier, and the page's scripts already ask for things.
"""

from typing import Any

from bokeh.document import Document
from panel.io import document as panel_document
from panel.io.state import state


def send_changes_once_copied(document: Document) -> None:
    """Call it while the visitor's page is made."""
    if hasattr(panel_document, "_client_has_document"):  # Later releases see to it.
        return

    def copy(*args: Any, **kwargs: Any) -> Any:
        state._connected[document] = True
        return Document.to_json(document, *args, **kwargs)

    document.to_json = copy  # type: ignore[method-assign]
