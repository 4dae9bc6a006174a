"""The base of every part of the page that has a script of its own."""

from collections.abc import Callable
from typing import Any, ClassVar

from panel.custom import JSComponent
from panel.io import with_lock
from panel.io.state import state

from trajviz.errors import InputError
from trajviz.ui.kit.answering import answering
from trajviz.ui.kit.forms import conforms
from trajviz.ui.work.notices import reporting


class Component(JSComponent):
    """`on_message` gets each message from the script that has one of the `message_forms`.

    The methods with an underscore are Panel's own. Hence the cap on its version, and
    tests/project/test_hooks.py.
    """

    message_forms: ClassVar[Any] = ()

    def __init__(
        self, on_message: Callable[[Any], None] = lambda message: None, **params: Any
    ) -> None:
        super().__init__(**params)
        self._on_message = on_message

    def send(self, message: Any) -> None:
        """Hand the script a message."""
        self._send_msg(message)

    def _handle_msg(self, data: Any) -> None:
        with reporting(state.curdoc), answering(self.send):
            if not conforms(data, type(self).message_forms):
                raise InputError("The page sent a message that was not understood. Load it again.")
            self._on_message(data)

    @with_lock
    async def _event_coroutine(self, doc: Any, event: Any) -> None:
        # A message that overtakes a control's change goes this way, and takes that change along.
        # Panel would run both without the document's lock, where no plot can be changed.
        await super()._event_coroutine(doc, event)

    def _get_properties(self, doc: Any) -> dict[str, Any]:
        # The scripts are plain JavaScript. Called a bundle, they skip Panel's transpiler in the
        # browser, which is a tenth of the page's loading time.
        return super()._get_properties(doc) | {"bundle": f"trajviz-{type(self).__name__}"}

    @classmethod
    def _patch_datamodel_ref(cls, props: Any, ref: str, *_: Any, **__: Any) -> None:
        # At each update, Panel would go through every model of every plot inside, to tag the data
        # of nested components. Each of those has tagged its own.
        if (tag := f"__ref:{ref}") not in props.tags:
            props.tags.append(tag)
