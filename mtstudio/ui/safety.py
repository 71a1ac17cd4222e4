"""Living through an error of our own."""

import sys
import traceback
from contextlib import suppress
from datetime import UTC, datetime
from types import TracebackType

from PySide6.QtCore import QObject, QTimer, Signal

from mtstudio.ui.preferences import config_folder
from mtstudio.version import __version__

_LONGEST_LOG_BYTES = 1e6


def log_fault(error: BaseException) -> str:
    """Write an error of our own to the log, and return what to tell the analyst."""
    report = "".join(traceback.format_exception(error))
    print(report, file=sys.stderr)
    path = config_folder() / "errors.log"
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        fresh = path.exists() and path.stat().st_size > _LONGEST_LOG_BYTES
        with path.open("w" if fresh else "a", encoding="utf-8", errors="replace") as log:
            log.write(
                f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC, MT Studio {__version__}\n{report}\n"
            )
    return (
        f"MT Studio has a fault ({type(error).__name__}: {error}). Your work is safe; the "
        f"details are in {path}"
    )


class FaultCatcher(QObject):
    """Errors that escape from a slot or a paint event come here."""

    caught = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._last = ""

    def hook(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        if repr(error) != self._last:  # a fault in painting comes with every repaint
            self._last, message = repr(error), log_fault(error)
            QTimer.singleShot(0, self, lambda: self.caught.emit(message))
