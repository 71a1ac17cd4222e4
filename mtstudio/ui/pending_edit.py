"""An edit that is prepared in the background, as that would stall the window."""

from collections.abc import Callable

from PySide6.QtCore import QCoreApplication, QEvent, QObject
from PySide6.QtGui import QKeyEvent

from mtstudio.ui import right_of_way
from mtstudio.ui.errand import Errand, T

_KIND = QEvent.Type
_ACTS = {
    *(_KIND.KeyPress, _KIND.ShortcutOverride, _KIND.InputMethod, _KIND.ContextMenu),
    *(_KIND.MouseButtonPress, _KIND.MouseButtonDblClick, _KIND.Wheel, _KIND.Drop),
}


class PendingEdit(Errand):
    """It takes effect once prepared, and at the latest before the analyst's next key or click.

    So no panel acts for the analyst on settings that the edit is about to replace. A held
    key's repeats are dropped meanwhile, or they would queue up and go on after it is let go.
    """

    def start(self, work: Callable[[], T], take: Callable[[Callable[[], T]], object]) -> None:
        super().start(work, take)
        if application := QCoreApplication.instance():
            application.installEventFilter(self)

    def drop(self) -> None:
        super().drop()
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
