"""Saving the analysis, and knowing whether it is saved."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from mtstudio.engine.errors import InputError
from mtstudio.report.event_text import event_file_stem
from mtstudio.ui import preferences
from mtstudio.ui.autosave import Autosave
from mtstudio.ui.errand import Errand
from mtstudio.ui.safety import log_fault
from mtstudio.ui.session import Session
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.analysis_file import SUFFIX, save_analysis
from mtstudio.workspace.cache_folder import cache_folder

_BUTTON = QMessageBox.StandardButton


class Saver(QObject):
    started = Signal()
    saved = Signal()
    failed = Signal(str)

    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._window, self._saving = session, window, Errand(self)
        self.path: Path | None = None
        self.on_disk: Analysis | None = None  # what opening or saving last left
        self._failed_path: Path | None = None  # if the last save failed
        self.autosave = Autosave(self)
        session.edited.connect(self._keep_safe)
        self.saved.connect(self._keep_safe)

    @property
    def unsaved(self) -> bool:
        return self._session.analysis != self.on_disk

    def begin(self, path: Path | None, on_disk: Analysis | None) -> None:
        """Before the session starts on another event."""
        self.path, self.on_disk, self._failed_path = path, on_disk, None

    def is_own_file(self, path: Path | None) -> bool:
        return path is not None and self.path is not None and path.resolve() == self.path.resolve()

    def finish(self) -> None:
        """Wait for a save that is under way."""
        self._saving.finish()

    def save(self) -> None:
        """In the background, as a disk may be slow. The work is unsaved until it is written."""
        self._saving.finish()  # which may give the analysis its path
        # After a failed Save As, the old file is not where the analyst wants this.
        if self.path and self._failed_path in (None, self.path):
            self._save_to(self.path)
        else:
            self.save_as()

    def save_as(self) -> None:
        self._saving.finish()
        settings = self._session.settings
        if settings is None:
            return
        name = event_file_stem(settings.listed.origin) + SUFFIX
        dialog = QFileDialog(
            self._window,
            "Save the analysis",
            str(self.path or Path(self.folder(), name)),
            f"MT Studio analysis (*{SUFFIX})",
        )
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(SUFFIX[1:])
        history = self._session.history
        if not dialog.exec():
            return
        if self._session.history is history:
            self._save_to(Path(dialog.selectedFiles()[0]))
        else:
            self.failed.emit("Not saved: another event was opened meanwhile")

    def may_discard(self) -> bool:
        """Asks where there is unsaved work."""
        self._session.flush()
        if self._saving.finish() and self._failed_path:
            return False  # the analyst has yet to see that
        if not self.unsaved:
            return True
        answer = QMessageBox.question(
            self._window,
            "Unsaved work",
            "Save your changes to this analysis first?",
            _BUTTON.Save | _BUTTON.Discard | _BUTTON.Cancel,
            _BUTTON.Save,
        )
        if answer == _BUTTON.Save:
            self.save()
            self._saving.finish()
            return not self.unsaved
        return answer == _BUTTON.Discard

    def folder(self) -> str:
        """Where a file dialog starts."""
        analysis = self._session.analysis
        folder = self.path.parent if self.path else analysis.folder if analysis else None
        return str(folder if folder and not folder.is_relative_to(cache_folder()) else Path.cwd())

    def _save_to(self, path: Path) -> None:
        self._session.flush()
        analysis = self._session.analysis
        assert analysis is not None

        def ended(written: Callable[[], None]) -> None:
            try:
                written()
            except Exception as error:
                cause = error if isinstance(error, InputError) else log_fault(error)
                self._failed_path = path
                self.failed.emit(f"Not saved: {cause}")
                return
            self.path, self.on_disk, self._failed_path = path, analysis, None
            preferences.remember_recent(path)
            self.saved.emit()

        self._saving.start(partial(save_analysis, path, analysis), ended)
        self.started.emit()

    def _keep_safe(self) -> None:
        self.autosave.follow(self._session.analysis if self.unsaved else None, self.path)
