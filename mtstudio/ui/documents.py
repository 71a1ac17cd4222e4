"""Opening and saving, and not losing work on the way."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from mtstudio.engine.errors import InputError
from mtstudio.engine.progress import Progress
from mtstudio.ui import preferences
from mtstudio.ui.jobs import Worker
from mtstudio.ui.panels.export_dialog import ExportDialog
from mtstudio.ui.session import Session
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.analysis_file import SUFFIX, save_analysis
from mtstudio.workspace.cache import cache_folder
from mtstudio.workspace.demo import write_demo
from mtstudio.workspace.files import Files
from mtstudio.workspace.opening import Opening, open_paths

_BUTTON = QMessageBox.StandardButton


class Documents(QObject):
    opened = Signal(Opening)
    failed = Signal(str)
    saved = Signal()
    exported = Signal(str)

    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._window = session, window
        self.worker = Worker(self)
        self.path: Path | None = None
        self._on_disk: Analysis | None = None  # what opening or saving last left
        self._waiting = Files()
        self._export_folder: Path | None = None
        self.notes: tuple[str, ...] = ()  # on which files were used

    @property
    def unsaved(self) -> bool:
        return self._session.analysis != self._on_disk

    def open(self, paths: Sequence[Path]) -> None:
        self._open(lambda progress: paths, paths[0] if len(paths) == 1 else None)

    def open_demo(self) -> None:
        self._open(lambda progress: [write_demo(cache_folder() / "demo", progress).parent], None)

    def choose_files(self) -> None:
        names, _ = QFileDialog.getOpenFileNames(self._window, "Open files", self._folder())
        if names:
            self.open([Path(name) for name in names])

    def choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self._window, "Open a folder", self._folder()):
            self.open([Path(name)])

    def save(self) -> bool:
        return self._save_to(self.path) if self.path else self.save_as()

    def save_as(self) -> bool:
        settings = self._session.settings
        if settings is None:
            return False
        name = f"{settings.origin.time:%Y-%m-%d_%H%M%S}{SUFFIX}"
        dialog = QFileDialog(
            self._window,
            "Save the analysis",
            str(self.path or Path(self._folder(), name)),
            f"MT Studio analysis (*{SUFFIX})",
        )
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(SUFFIX[1:])
        return bool(dialog.exec()) and self._save_to(Path(dialog.selectedFiles()[0]))

    def export(self) -> None:
        self._session.flush_asked.emit()
        analysis, result = self._session.analysis, self._session.result
        if analysis is None or result is None or not self._session.current:
            return
        result = replace(result, par_text=analysis.par_text, notes=self.notes + result.notes)
        folder = Path(self._folder(), f"{result.settings.origin.time:%Y-%m-%d_%H%M%S}_solution")
        dialog = ExportDialog(result, self._export_folder or folder, self._window)
        dialog.exported.connect(self.exported)
        dialog.accepted.connect(lambda: setattr(self, "_export_folder", Path(dialog.folder.text())))
        dialog.open()

    def may_discard(self) -> bool:
        """Asks where there is unsaved work."""
        self._session.flush_asked.emit()
        if not self.unsaved:
            return True
        answer = QMessageBox.question(
            self._window,
            "Unsaved work",
            "Save your changes to this analysis first?",
            _BUTTON.Save | _BUTTON.Discard | _BUTTON.Cancel,
            _BUTTON.Save,
        )
        return self.save() if answer == _BUTTON.Save else answer == _BUTTON.Discard

    def _folder(self) -> str:
        analysis = self._session.analysis
        folder = self.path.parent if self.path else analysis.folder if analysis else None
        return str(folder if folder and not folder.is_relative_to(cache_folder()) else Path.cwd())

    def _save_to(self, path: Path) -> bool:
        self._session.flush_asked.emit()
        analysis = self._session.analysis
        assert analysis is not None
        try:
            save_analysis(path, analysis)
        except InputError as error:
            self.failed.emit(f"Not saved: {error}")
            return False
        self.path, self._on_disk = path, analysis
        preferences.remember_recent(path)
        self.saved.emit()
        return True

    def _open(self, find: Callable[[Progress], Sequence[Path]], recent: Path | None) -> None:
        self._session.flush_asked.emit()
        current, waiting = self._session.analysis, self._waiting

        def done(opening: Opening) -> None:
            if not opening.is_new and self._session.analysis != current:
                self._open(find, recent)  # an edit came meanwhile, and must not be lost
            elif not opening.is_new or self.may_discard():
                self._adopt(opening, recent)

        self.worker.start(
            lambda progress: open_paths(find(progress), current, waiting, progress),
            done,
            lambda message: self.failed.emit(f"Not opened: {message}"),
        )

    def _adopt(self, opening: Opening, recent: Path | None) -> None:
        self._waiting = opening.waiting
        if opening.analysis is not None and opening.is_new:
            self.path, self._on_disk = opening.saved_as, opening.analysis
            self._export_folder, self.notes = None, opening.notes
            if recent := opening.saved_as or recent:
                preferences.remember_recent(recent)
            self._session.start(opening.analysis, opening.holdings)
        elif opening.analysis is not None:
            self._session.commit(opening.analysis, "Add files", holdings=opening.holdings)
        self.opened.emit(opening)
