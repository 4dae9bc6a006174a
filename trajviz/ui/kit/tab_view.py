"""The base of the views that fill a tab."""

from collections.abc import Callable
from typing import Any, ClassVar, TypeAlias

import param
from panel.viewable import Viewer

from trajviz.plots.wire import Json
from trajviz.ui.state import RUN_PARAMETERS, State

Drawer: TypeAlias = Callable[[], Any]  # Makes a Matplotlib figure.


class TabView(Viewer):
    """Follows the state while it is on show, and catches up when it comes back."""

    state: State = param.ClassSelector(class_=State, constant=True)  # type: ignore[assignment]
    active = param.Boolean(True)
    fills_page = param.Boolean(False, doc="False in a notebook, where it shares the keyboard.")

    watches: ClassVar[tuple[str, ...]] = (*RUN_PARAMETERS, "basemap")

    def __init__(self, state: State, **params: Any) -> None:
        super().__init__(state=state, **params)
        self._stale = False
        if self.watches:
            state.param.watch(self._state_changed, list(self.watches))

    def refresh(self) -> None:
        """Bring the view up to date with the state."""
        raise NotImplementedError

    def fail(self, problem: str) -> None:
        """End any wait that the view shows, since its answer will not come."""

    def picture(self, request: Json) -> Drawer:
        """The drawing of what is on show, which is safe on any thread. Or an InputError."""
        raise NotImplementedError

    def _state_changed(self, *_: param.parameterized.Event) -> None:
        self._stale = True
        self._catch_up()

    @param.depends("active", watch=True)
    def _catch_up(self) -> None:
        if self.active and self._stale:
            self._stale = False
            try:
                self.refresh()
            except Exception as error:
                self.fail(str(error))
                raise
