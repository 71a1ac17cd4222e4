"""The Publish dialog: who stands for the solution, and what it takes the place of."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QWidget,
)

from mtstudio.catalogue import store
from mtstudio.catalogue.entry import Entry, entry_of, filing_of
from mtstudio.catalogue.superseding import doubts_on_superseding, figures_text, provenance_text
from mtstudio.engine.errors import InputError
from mtstudio.engine.progress import Progress
from mtstudio.io.text import counted
from mtstudio.report.event_text import event_title
from mtstudio.report.export import Export, plan_export
from mtstudio.report.verdict import judgement_in, verdict_headline
from mtstudio.ui import preferences
from mtstudio.ui.dialogs.export import may_write
from mtstudio.ui.jobs import Worker
from mtstudio.ui.plots.previews import BallRow
from mtstudio.ui.widgets import CheckBox, Message, button, plain_tip, row
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.appraisals import appraised
from mtstudio.workspace.publication import Stage
from mtstudio.workspace.result import Result

_STAGES = (Stage.PRELIMINARY, Stage.FINAL)
_FORMATS = ("pdf", "summary", "bulletin", "quakeml", "cmtsolution", "json")


class PublishDialog(QDialog):
    published = Signal(Result)  # it is in the catalogue
    told = Signal(str)
    failed = Signal(str)

    def __init__(
        self, analysis: Analysis, result: Result, catalogue: Path, folder: Path, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Publish")
        self.setMinimumWidth(44 * self.fontMetrics().height())
        self._analysis, self._result, self._catalogue = analysis, result, catalogue
        self.rivals: list[Entry] = []
        self.worker, self._writing = Worker(self), False
        self.solution, self.replaces, self.doubts, self.message = (Message() for _ in range(4))
        self.analyst = QLineEdit(preferences.preference("analyst", result.publication.analyst))
        self.agency = QLineEdit(preferences.preference("agency", ""), placeholderText="optional")
        self.remark, self.stage = QLineEdit(placeholderText="optional"), QComboBox()
        self.stage.addItems([stage.capitalize() for stage in _STAGES])
        self.keep_both = CheckBox("It is another event: keep both")
        self.with_files, self.folder = CheckBox("Write into"), QLineEdit(str(folder))
        self.with_files.setChecked(preferences.preference("publish_files", True))
        self.with_files.setToolTip("The report, summary, bulletin, QuakeML, CMTSOLUTION and JSON")
        self.balls = BallRow()
        self.balls.setFixedHeight(8 * self.fontMetrics().height())
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.go = buttons.addButton("Publish", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._plan)
        buttons.rejected.connect(self.reject)
        self._lay_out(buttons)
        self.stage.currentIndexChanged.connect(self._describe)
        self.keep_both.toggled.connect(self._describe)
        self.worker.busy_changed.connect(lambda busy: self.go.setEnabled(not busy))
        self.finished.connect(self.worker.cancel)
        self._describe()
        self.replaces.tell("Looking in the catalogue…", "muted")
        self.worker.start(self._prepare, self._prepared, self._cannot_publish)

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        listed, event, where = self._result.settings.listed, Message(), Message()
        event.tell(f"{event_title(listed.origin)}\n{listed.event_id or 'It has no event ID'}")
        where.tell(self._catalogue.name)
        where.setToolTip(plain_tip(str(self._catalogue)))
        browse = button("Browse…", "Choose the folder", self._browse)
        self._form = form = QFormLayout(self)
        form.addRow(self.balls)
        for label, field in (
            ("Event", event),
            ("Solution", self.solution),
            ("Supersedes", self.replaces),
            ("", self.doubts),
            ("", self.keep_both),
            ("Analyst", self.analyst),
            ("Agency", self.agency),
            ("Status", self.stage),
            ("Remark", self.remark),
            ("Catalogue", where),
        ):
            form.addRow(label, field)
        form.addRow("Report and files", row(self.with_files, self.folder, browse, margins=(0, 0)))
        form.addRow(self.message)
        form.addRow(buttons)

    def _prepare(self, progress: Progress) -> tuple[Result, list[Entry]]:
        result = appraised(self._result, progress)
        reviewed = replace(result, publication=replace(result.publication, stage=_STAGES[0]))
        return result, store.rivals_of(self._catalogue, entry_of(reviewed))

    def _prepared(self, found: tuple[Result, list[Entry]]) -> None:
        self._result, self.rivals = found
        self._describe()
        self.adjustSize()

    def _cannot_publish(self, why: str) -> None:
        self.failed.emit(f"Not published: {why}")
        self.reject()

    def _signed(self) -> Result:
        publication = replace(
            self._result.publication,
            stage=_STAGES[self.stage.currentIndex()],
            analyst=self.analyst.text().strip(),
            agency=self.agency.text().strip(),
            remark=self.remark.text().strip(),
            time=datetime.now(UTC),
        )
        return replace(self._result, publication=publication)

    def _superseded(self) -> list[Entry]:
        return [] if self.keep_both.isChecked() else self.rivals

    def _describe(self) -> None:
        new, judgement = entry_of(self._signed()), judgement_in(self._result)
        lines = [figures_text(new), *([verdict_headline(judgement)] if judgement else [])]
        if self._result.warnings:
            lines.append(f"The report lists {counted(len(self._result.warnings), 'warning')}")
        self.solution.tell("\n".join(lines), "warning" if new.grade in ("C", "D") else "text")
        old = self._superseded()
        self.balls.show_balls([("This one", new.tensor), *(("Earlier", e.tensor) for e in old[:3])])
        described = "\n".join(f"{figures_text(entry)}\n({provenance_text(entry)})" for entry in old)
        self.replaces.tell(described or "Nothing")
        doubts = dict.fromkeys(text for entry in old for text in doubts_on_superseding(entry, new))
        self.doubts.tell(f"⚠ Check this: {'; '.join(doubts)}." if doubts else "", "warning")
        self._form.setRowVisible(self.doubts, bool(doubts))
        self._form.setRowVisible(self.keep_both, bool(self.rivals))
        self.go.setText("Publish and supersede" if old else "Publish")

    def _browse(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Write into", self.folder.text()):
            self.folder.setText(name)

    def _plan(self) -> None:
        result, folder = self._signed(), self.folder.text().strip()
        formats = _FORMATS if self.with_files.isChecked() else ()
        if not result.publication.analyst or (formats and not folder):
            self.message.refuse("Name the analyst, and a folder for the files.")
            return
        who = {"analyst": result.publication.analyst, "agency": result.publication.agency}
        preferences.remember(**who, publish_files=bool(formats))
        self.worker.start(
            lambda _: plan_export(result, Path(folder).expanduser(), formats),
            lambda export: self._publish(result, export),
            self.message.refuse,
        )

    def _publish(self, result: Result, export: Export) -> None:
        path, old, analysis = self._catalogue, self._superseded(), self._analysis.published(result)
        said = f"Published as {result.publication.stage} in {path.name}"

        def write(progress: Progress) -> str | None:
            """Returns why the files are lacking, if they are. Nothing stops it half done."""
            store.add(path, filing_of(analysis, result, path.resolve().parent), old)
            try:
                export.write()
            except InputError as error:
                return str(error)
            return None

        def done(lack: str | None) -> None:
            self._writing = False
            self.published.emit(result)
            if lack:
                self.failed.emit(f"{said}, but without its files: {lack}. Export writes them")
            else:
                self.told.emit(f"{said}, and in {self.folder.text()}" if export.writers else said)
            self.accept()

        def refused(why: str) -> None:
            self._writing = False
            self.message.refuse(f"Not published: {why}")

        if may_write(export, self):
            self._writing = True
            self.message.tell("Publishing…", "muted")
            self.worker.start(write, done, refused)

    def reject(self) -> None:
        if not self._writing:
            super().reject()
