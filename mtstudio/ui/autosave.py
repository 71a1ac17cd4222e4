"""A copy of unsaved work, for after a crash."""

import secrets
import threading
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from mtstudio.engine.errors import InputError
from mtstudio.ui.jobs import Worker
from mtstudio.ui.preferences import config_folder
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.analysis_file import SUFFIX, save_analysis

_AUTOSAVE_MS = 1500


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
        self._timer.timeout.connect(self._write_in_background)
        self._worker, self._writing = Worker(self), threading.Lock()

    def follow(self, unsaved: Analysis | None, saved_as: Path | None = None) -> None:
        self._analysis, self._saved_as = unsaved, saved_as
        if unsaved is None:
            self._timer.stop()
            with self._writing, suppress(OSError):
                self.path.unlink()
            self._lock.unlock()
        elif not self._timer.isActive():
            self._timer.start()

    def write(self) -> bool:
        return self._report(self._claim() or self._save())

    def _write_in_background(self) -> None:
        """Naming many files and waiting for the disk would stall the window."""
        if self._report(self._claim()):
            self._worker.start(lambda _: self._save(), self._saved, self._saved)

    def _claim(self) -> str:
        """Lock the copy's place. Like `_save`, it returns what went wrong, if anything did."""
        try:
            if self._analysis is not None:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                if not self._lock.isLocked():
                    self._lock.tryLock(0)
        except OSError as error:
            return str(error)
        return ""

    def _save(self) -> str:
        try:
            with self._writing:  # so that a copy is never written after it has been withdrawn
                if (analysis := self._analysis) is not None:
                    save_analysis(self.path, analysis, self._saved_as)
        except (InputError, OSError) as error:
            return str(error)
        return ""

    def _saved(self, fault: str) -> None:
        self._report(fault)

    def _report(self, fault: str) -> bool:
        if fault and not self._complained:
            self._complained = True
            self.failed.emit(f"Your work is not being autosaved: {fault}")
        return not fault
