"""Opening and exporting, and not losing work on the way."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from mtstudio.catalogue.store import is_catalogue
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    note,
)
from mtstudio.engine.progress import Progress
from mtstudio.report.event_text import event_file_stem, event_title
from mtstudio.ui import preferences
from mtstudio.ui.appraiser import Appraiser
from mtstudio.ui.autosave import abandoned_work
from mtstudio.ui.dialogs.export import ExportDialog
from mtstudio.ui.dialogs.find_event import FindEventDialog
from mtstudio.ui.dialogs.import_greens import ImportDialog
from mtstudio.ui.dialogs.new_event import NewEventDialog
from mtstudio.ui.jobs import Worker
from mtstudio.ui.saver import Saver
from mtstudio.ui.session import Session
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.analysis_file import autosaved_event
from mtstudio.workspace.cache_folder import cache_folder
from mtstudio.workspace.demo import write_demo
from mtstudio.workspace.dropped_files import Opening, open_new, open_paths, open_saved
from mtstudio.workspace.greens.foreign import Import, imported_files, with_greens
from mtstudio.workspace.inputs.download import Download
from mtstudio.workspace.inputs.files import Files
from mtstudio.workspace.new_event import Start
from mtstudio.workspace.result import Result

_BUTTON = QMessageBox.StandardButton


class Documents(QObject):
    opened = Signal(Opening)
    failed = Signal(str)
    exported = Signal(str)
    catalogue_given = Signal(Path)

    def __init__(self, session: Session, appraiser: Appraiser, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._appraiser, self._window = session, appraiser, window
        self.worker, self.saver = Worker(self), Saver(session, window)
        self.saver.autosave.failed.connect(self.failed)
        self._waiting = Files()
        self._restoring: Path | None = None
        self._export_folder: Path | None = None
        self.problems: tuple[Problem, ...] = ()  # met in opening the files, for the report

    def open(self, paths: Sequence[Path]) -> None:
        if len(paths) == 1 and is_catalogue(paths[0]):
            self.catalogue_given.emit(paths[0])
        else:
            self._open(partial(open_paths, paths), paths[0] if len(paths) == 1 else None)

    def open_analysis(self, load: Callable[[], Analysis]) -> None:
        self._open(lambda current, waiting, progress: open_saved(load(), progress))

    def open_demo(self) -> None:
        def demo(current: Analysis | None, waiting: Files, progress: Progress) -> Opening:
            return open_paths(
                [write_demo(cache_folder() / "demo", progress).parent], progress=progress
            )

        self._open(demo)

    def new_event(self) -> None:
        dialog = NewEventDialog(self._waiting, Path(self.saver.folder()), self._window)
        dialog.asked.connect(self._start_event)
        dialog.open()

    def find_event(self) -> None:
        dialog = FindEventDialog(
            Path(preferences.preference("downloads", "") or self.saver.folder()), self._window
        )
        dialog.asked.connect(lambda download: self._start_event([], Start(), download))
        dialog.open()

    def _start_event(self, paths: list[Path], stated: Start, download: Download | None) -> None:
        self._restoring = None
        self._open(
            lambda current, waiting, progress: open_new(paths, waiting, stated, download, progress),
            as_work=True,
        )

    def import_greens(self) -> None:
        def start(job: Import) -> None:
            result, converted = self._session.result, list[tuple[Files, list[Problem]]]()

            def read(current: Analysis | None, waiting: Files, progress: Progress) -> Opening:
                assert current is not None and result is not None
                if not converted:  # an edit meanwhile has this run again
                    converted.append(imported_files(result, job, progress))
                analysis, problems = with_greens(current, *converted[0])
                subject = "Imported Green's functions"
                source = note(Code.GREENS_SOURCE, str(job.path), subject=subject, files=[job.path])
                return Opening(
                    f"Green's functions from {job.path.name}",
                    analysis,
                    problems=(source, *problems),
                )

            self._open(read)

        dialog = ImportDialog(Path(self.saver.folder()), self._window)
        dialog.asked.connect(start)
        dialog.open()

    def offer_abandoned_work(self) -> None:
        """What a crash left. It is kept until it is restored or discarded."""
        for path in abandoned_work():
            when = datetime.fromtimestamp(path.stat().st_mtime)
            origin, saved_as = autosaved_event(path)
            lines = [
                "MT Studio was not closed properly.",
                f"It has your unsaved work of {when:%Y-%m-%d %H:%M}.\n",
                f"Event: {event_title(origin) if origin else 'unknown'}",
                f"File: {saved_as or 'never saved'}",
            ]
            text = "\n".join(lines)
            question = QMessageBox(
                QMessageBox.Icon.Question, "Unsaved work", text, _BUTTON.Discard, self._window
            )
            question.setTextFormat(Qt.TextFormat.PlainText)
            restore = question.addButton("Restore", QMessageBox.ButtonRole.AcceptRole)
            question.setEscapeButton(question.addButton("Later", QMessageBox.ButtonRole.RejectRole))
            question.setDefaultButton(restore)
            if question.exec() == _BUTTON.Discard:
                path.unlink(missing_ok=True)
            elif question.clickedButton() is restore:
                self._restoring = path
                self._open(partial(_restored, path, saved_as), as_work=True)
                return

    def choose_files(self) -> None:
        names, _ = QFileDialog.getOpenFileNames(self._window, "Open files", self.saver.folder())
        if names:
            self.open([Path(name) for name in names])

    def choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(
            self._window, "Open a folder", self.saver.folder()
        ):
            self.open([Path(name)])

    def export(self) -> None:
        self._session.when_current(self._offer_export)

    def present_result(self) -> Result | None:
        """The current result with all that a report says of it, such as who has published it."""
        analysis, result = self._session.analysis, self._appraiser.result
        if analysis is None or result is None or not self._session.current:
            return None
        draft = replace(
            result.publication,
            analyst=preferences.preference("analyst", result.publication.analyst),
            agency=preferences.preference("agency", ""),
        )
        result = replace(result.after(self.problems), par_text=analysis.par_text)
        return replace(result, publication=analysis.publication or draft)

    def output_folder(self, result: Result, kind: str) -> Path:
        """Where to offer to write a result's files."""
        return Path(self.saver.folder(), f"{event_file_stem(result.settings.listed.origin)}_{kind}")

    def _offer_export(self) -> None:
        if (result := self.present_result()) is None:
            return
        folder = self._export_folder or self.output_folder(result, "solution")
        dialog = ExportDialog(result, folder, self._window)
        dialog.exported.connect(self.exported)
        dialog.accepted.connect(lambda: setattr(self, "_export_folder", Path(dialog.folder.text())))
        dialog.open()

    def _open(
        self,
        read: Callable[[Analysis | None, Files, Progress], Opening],
        recent: Path | None = None,
        as_work: bool = False,
    ) -> None:
        """`as_work`: what is opened exists nowhere else, and so counts as unsaved."""
        self._session.flush()
        self.saver.finish()  # it may be that very file
        current, waiting, on_disk = self._session.analysis, self._waiting, self.saver.on_disk

        def done(opening: Opening) -> None:
            self._session.finish_par_text()
            if not opening.is_new and self._session.analysis != current:
                self._open(read, recent)  # an edit came meanwhile, and must not be lost
            elif opening.is_new and not self.saver.may_discard():
                return
            elif self.saver.on_disk is not on_disk and self.saver.is_own_file(opening.saved_as):
                self._open(read, recent, as_work)  # it has been saved over since it was read
            else:
                self._adopt(opening, recent, as_work)

        self.worker.start(
            partial(read, current, waiting),
            done,
            lambda message: self.failed.emit(f"Not opened: {message}"),
        )

    def _adopt(self, opening: Opening, recent: Path | None, as_work: bool) -> None:
        self._waiting = opening.waiting
        if opening.analysis is not None and opening.is_new:
            self.saver.begin(opening.saved_as, None if as_work else opening.analysis)
            self._export_folder, self.problems = None, opening.problems
            if recent := opening.saved_as or recent:
                preferences.remember_recent(recent)
            self._session.start(opening.analysis, opening.holdings, opening.solver)
            if as_work and self._restoring and self.saver.autosave.write():
                self._restoring.unlink(missing_ok=True)
            self._restoring = None
        elif opening.analysis is not None:
            renewed = {(problem.code, problem.subject) for problem in opening.problems}
            kept = (old for old in self.problems if (old.code, old.subject) not in renewed)
            self.problems = (*kept, *opening.problems)
            self._session.commit(opening.analysis, "Add files", holdings=opening.holdings)
        self.opened.emit(opening)


def _restored(
    path: Path, saved_as: Path | None, current: Analysis | None, waiting: Files, progress: Progress
) -> Opening:
    return replace(open_paths([path], progress=progress), saved_as=saved_as)
