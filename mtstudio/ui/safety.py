"""Not losing work: autosaving, and living through an error of our own."""

import secrets
import sys
import traceback
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from mtstudio.engine.errors import InputError
from mtstudio.ui.preferences import config_folder
from mtstudio.version import __version__
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.analysis_file import SUFFIX, save_analysis

_AUTOSAVE_MS = 1500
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


def _autosave_folder() -> Path:
    return config_folder() / "autosave"


def _lock_of(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process is gone
    return lock


def abandoned_work() -> list[Path]:
    """What windows that are no longer running left unsaved, the newest first."""
    found = []
    for path in _autosave_folder().glob(f"*{SUFFIX}"):
        with suppress(OSError):
            if (lock := _lock_of(path)).tryLock(0):
                lock.unlock()
                found.append((path.stat().st_mtime, path))
    return [path for _, path in sorted(found, reverse=True)]


class Autosave(QObject):
    """Keeps a copy of unsaved work, locked so that another running copy leaves it alone."""

    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.path = _autosave_folder() / f"{secrets.token_hex(6)}{SUFFIX}"
        self._lock = _lock_of(self.path)
        self._analysis: Analysis | None = None
        self._saved_as: Path | None = None
        self._complained = False
        self._timer = QTimer(self, singleShot=True, interval=_AUTOSAVE_MS)
        self._timer.timeout.connect(self.write)

    def follow(self, unsaved: Analysis | None, saved_as: Path | None = None) -> None:
        self._analysis, self._saved_as = unsaved, saved_as
        if unsaved is None:
            self._timer.stop()
            with suppress(OSError):
                self.path.unlink()
            self._lock.unlock()
        elif not self._timer.isActive():
            self._timer.start()

    def write(self) -> bool:
        try:
            if self._analysis is not None:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                if not self._lock.isLocked():
                    self._lock.tryLock(0)
                save_analysis(self.path, self._analysis, self._saved_as)
        except (InputError, OSError) as error:
            if not self._complained:
                self.failed.emit(f"Your work is not being autosaved: {error}")
            self._complained = True
            return False
        return True
