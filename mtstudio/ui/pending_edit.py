"""An edit that is prepared in the background, as that would stall the window."""

from collections.abc import Callable

from PySide6.QtCore import QObject

from mtstudio.ui.jobs import Worker
from mtstudio.workspace.analysis import Analysis


class PendingEdit(QObject):
    """Like text that is being typed, it takes effect shortly, or as soon as anything needs it."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._worker = Worker(self)
        self._apply: Callable[[Analysis | None], object] | None = None

    def start(
        self, prepare: Callable[[], Analysis], apply: Callable[[Analysis | None], object]
    ) -> None:
        """`apply` gets what was prepared; or None if that failed, or could not be waited for."""
        self._apply = apply
        self._worker.start(lambda _: prepare(), self.finish, lambda _: self.finish())

    def finish(self, prepared: Analysis | None = None) -> None:
        if apply := self._apply:
            self.drop()
            apply(prepared)

    def drop(self) -> None:
        self._apply = None
        self._worker.cancel()
