"""The catalogue of solutions: its list, search and map, and publishing to it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QFileDialog,
    QLineEdit,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from mtstudio.catalogue import store
from mtstudio.catalogue.entry import COLUMNS, NOT_FITTED, Entry, matching
from mtstudio.engine.errors import InputError
from mtstudio.engine.progress import Progress
from mtstudio.ui import preferences
from mtstudio.ui.dialogs.publish import PublishDialog
from mtstudio.ui.documents import Documents
from mtstudio.ui.jobs import Worker
from mtstudio.ui.panels.catalogue_map import CatalogueMap
from mtstudio.ui.rows import Rows
from mtstudio.ui.session import Session
from mtstudio.ui.widgets import CheckBox, button, plain_label, plain_tip, row
from mtstudio.workspace.result import Result


class CataloguePanel(QWidget):
    told = Signal(str)

    def __init__(self, session: Session, documents: Documents) -> None:
        super().__init__()
        self._session, self._documents = session, documents
        self.path, self._all = preferences.catalogue_path(), list[Entry]()
        self._reader, self.writer = Worker(self), Worker(self)
        self.rows, self.map = Rows[Entry](COLUMNS), CatalogueMap()
        self.table = self.rows.view()
        self.search = QLineEdit(placeholderText="Search: Byron mw>4 time>=2019 iso>30 automatic")
        self.search.setToolTip(
            "Words, grade=A, and limits on time, lat, lon, depth, mw, vr, dc, iso"
        )
        self.earlier, self.status = CheckBox("Superseded too"), plain_label()
        self.status.setMinimumWidth(1)
        self.reopen = button("Open", "Open the selected solution's analysis", self._reopen)
        self.withdraw = button("Withdraw", "Put the selected among the superseded", self._withdraw)
        self.export = button(
            "Export…", "The selected, or all listed, as QuakeML or CSV", self._export
        )
        choose = button("Catalogue…", "Use another catalogue file, or start one", self._choose)
        halves = QSplitter(Qt.Orientation.Vertical)
        for widget in (self.map, self.table):
            halves.addWidget(widget)
        halves.setSizes([1000, 1000])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(row(self.search, self.earlier))
        layout.addWidget(halves, 1)
        layout.addLayout(foot := row(self.status, self.reopen, self.withdraw, self.export, choose))
        foot.setStretch(0, 1)
        self.search.textChanged.connect(self._filter)
        self.table.selectionModel().selectionChanged.connect(self._selected)
        self.rows.modelReset.connect(self._selected)
        self.table.doubleClicked.connect(self._reopen)
        self.map.picked.connect(lambda entry: self.table.selectRow(self.rows.entries.index(entry)))
        self.earlier.toggled.connect(self._load)

    def showEvent(self, event: Any) -> None:
        self._load()  # a batch may have added to it

    def use(self, path: Path) -> None:
        self.path = path.resolve()
        preferences.remember(catalogue=str(self.path))
        self._load()

    def publish(self) -> None:
        self._session.when_current(self._offer_to_publish)

    def _offer_to_publish(self) -> None:
        analysis, result = self._session.analysis, self._documents.present_result()
        if analysis is None or result is None:
            return
        if result.settings.forward:
            self._documents.failed.emit(f"Not published: {NOT_FITTED}")
            return
        folder = self._documents.output_folder(result, "published")
        dialog = PublishDialog(analysis, result, self.path, folder, self.window())
        dialog.published.connect(partial(self._published, self._session.history))
        dialog.told.connect(self.told)
        dialog.failed.connect(self._documents.failed)
        dialog.open()

    def _published(self, event: object, result: Result) -> None:
        """Another event may have opened behind the dialog."""
        analysis = self._session.analysis
        if analysis and event is self._session.history and analysis.settings == result.settings:
            self._session.commit(analysis.published(result), "Keep the published solution")
        self._load()

    def _write(self, work: Callable[[Progress], None], said: str) -> None:
        def done(_: None) -> None:
            self.told.emit(said)
            self._load()

        if self.writer.busy:
            self._documents.failed.emit("The catalogue is busy; try again in a moment")
        else:
            self.writer.start(
                work, done, lambda why: self._documents.failed.emit(f"Not done: {why}")
            )

    def _load(self) -> None:
        if not self.isVisible():
            return  # it is read whenever it comes into view
        path, superseded = self.path, self.earlier.isChecked()

        def show(entries: list[Entry], why: str = "") -> None:
            self._all = entries
            self._filter()
            self.status.setText(why or self.status.text())

        self.status.setToolTip(plain_tip(str(path)))
        self._reader.start(
            lambda _: store.entries(path, superseded) if path.exists() else [],
            show,
            lambda why: show([], why),
        )

    def _filter(self) -> None:
        try:
            found = matching(self._all, self.search.text())
        except InputError as error:
            self.status.setText(str(error))
            return
        self.rows.show(found)
        self.table.resizeColumnsToContents()
        self.map.show_events({entry: entry.epicentre for entry in found})
        count = f"{len(found)} of {len(self._all)} in {self.path.name}"
        self.status.setText(count if self._all else "Empty. Add a solution with File > Publish")

    def _chosen(self) -> list[Entry]:
        return self.rows.selected_in(self.table)

    def _selected(self) -> None:
        chosen = self._chosen()
        self.map.select(chosen)
        self.reopen.setEnabled(len(chosen) == 1)
        self.withdraw.setEnabled(bool(chosen))
        self.export.setEnabled(bool(self.rows.entries))

    def _reopen(self) -> None:
        if chosen := self._chosen():
            self._documents.open_analysis(partial(store.analysis_of, self.path, chosen[0]))

    def _withdraw(self) -> None:
        path, chosen = self.path, self._chosen()
        self._write(
            lambda _: store.withdraw(path, chosen), "Withdrawn; Superseded too still lists it"
        )

    def _export(self) -> None:
        name, kind = QFileDialog.getSaveFileName(
            self, "Export solutions", "solutions", "QuakeML (*.xml);;CSV (*.csv)"
        )
        if name:
            self.export_to(Path(name), ".csv" if "csv" in kind else ".xml")

    def export_to(self, target: Path, usual_suffix: str) -> None:
        path, chosen = self.path, self._chosen() or self.rows.entries
        if not target.suffix and (target := target.with_suffix(usual_suffix)).exists():
            self._documents.failed.emit(f"Not exported: {target} exists")
            return
        self._write(
            lambda _: store.export(path, chosen, target), f"Exported {len(chosen)} into {target}"
        )

    def _choose(self) -> None:
        keep = QFileDialog.Option.DontConfirmOverwrite
        if name := QFileDialog.getSaveFileName(self, "Catalogue", str(self.path), "", "", keep)[0]:
            self.use(Path(name))
