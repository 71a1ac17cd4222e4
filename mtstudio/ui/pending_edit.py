"""An edit that is prepared in the background, as that would stall the window."""

import threading
from collections.abc import Callable
from functools import cache

from PySide6.QtCore import QCoreApplication, QEvent, QObject
from PySide6.QtGui import QKeyEvent

from mtstudio.ui import right_of_way
from mtstudio.ui.edits import Edit
from mtstudio.ui.jobs import Worker

_KIND = QEvent.Type
_ACTS = {
    *(_KIND.KeyPress, _KIND.ShortcutOverride, _KIND.InputMethod, _KIND.ContextMenu),
    *(_KIND.MouseButtonPress, _KIND.MouseButtonDblClick, _KIND.Wheel, _KIND.Drop),
}

Prepare = Callable[[], Edit]


class PendingEdit(QObject):
    """It takes effect once prepared, and at the latest before the analyst's next key or click.

    So no panel acts for the analyst on settings that the edit is about to replace. A held
    key's repeats are dropped meanwhile, or they would queue up and go on after it is let go.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._worker = Worker(self)
        self._apply: Callable[[], object] | None = None

    def start(self, prepare: Prepare, apply: Callable[[Prepare], object]) -> None:
        """`apply` gets a function that returns what `prepare` did, or raises what it raised."""
        lock, once = threading.Lock(), cache(prepare)

        def prepared() -> Edit:
            with lock:  # to wait for the worker is quicker than to do its work beside it
                return once()

        self._apply = lambda: apply(prepared)
        self._worker.start(lambda _: prepared(), lambda _: self.finish(), lambda _: self.finish())
        if application := QCoreApplication.instance():
            application.installEventFilter(self)

    def finish(self) -> None:
        if apply := self._apply:
            self.drop()
            apply()

    def drop(self) -> None:
        self._apply = None
        self._worker.cancel()
        if application := QCoreApplication.instance():
            application.removeEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() not in _ACTS:
            return False
        if isinstance(event, QKeyEvent) and event.isAutoRepeat():
            event.accept()  # which also keeps it from a shortcut
            return True
        self.finish()
        right_of_way.take_all_steps()  # so that the panels hold the edit too
        return False
