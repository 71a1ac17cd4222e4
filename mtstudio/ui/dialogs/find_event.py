"""The Find an event dialog: search a catalogue, pick an event, and download its recordings."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from PySide6.QtCore import QPointF, Signal
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QPushButton,
    QSplitter,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from mtstudio.catalogue.entry import Column
from mtstudio.engine.earth.geometry import Place
from mtstudio.engine.errors import InputError, require
from mtstudio.io.fdsn.events import MOST_EVENTS, EventQuery, FoundEvent, search_events
from mtstudio.io.text import counted, number, utc_time
from mtstudio.report.event_text import event_file_stem
from mtstudio.ui import preferences
from mtstudio.ui.dialogs.download_form import DownloadForm
from mtstudio.ui.jobs import Worker
from mtstudio.ui.plots.event_map import EventMap, draw_selection_ring
from mtstudio.ui.rows import Rows
from mtstudio.ui.theme import pen, theme
from mtstudio.ui.widgets import Message, row
from mtstudio.workspace.inputs.download import Download

_CATALOGUES = ("USGS", "EMSC", "GEOFON", "ISC", "NCEDC", "SCEDC", "INGV", "ETH", "GEONET")
_COLUMNS = {
    "Origin (UTC)": Column(lambda e: f"{e.listed.origin.time:%Y-%m-%d %H:%M:%S}"),
    "M": Column(lambda e: e.listed.magnitude, style=".1f"),
    "Type": Column(lambda e: e.listed.magnitude_type),
    "Depth km": Column(lambda e: e.listed.origin.depth_km, style=".0f"),
    "Region": Column(lambda e: e.listed.origin.comment),
    "Lat °": Column(lambda e: e.listed.origin.epicentre.latitude, style=".2f"),
    "Lon °": Column(lambda e: e.listed.origin.epicentre.longitude, style=".2f"),
}
# The fields that are remembered: what each says while it is empty, and its first text.
_LIMITS = {
    "least": ("any", "3.5"),
    "most": ("any", ""),
    "latitude": ("any", ""),
    "longitude": ("any", ""),
    "radius": ("", "500"),
}


class _Map(EventMap):
    def draw_event(self, painter: QPainter, event: FoundEvent, at: QPointF, in_view: int) -> None:
        radius, face = (
            min(max(2 * (event.listed.magnitude or 0) - 4, 3), 14),
            QColor(theme().compression),
        )
        face.setAlpha(170)
        painter.setPen(pen(theme().text, 0.7))
        painter.setBrush(face)
        painter.drawEllipse(at, radius, radius)
        if event in self.selected:
            draw_selection_ring(painter, at, radius)


class FindEventDialog(QDialog):
    asked = Signal(Download)

    def __init__(self, folder: Path, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Find an event")
        self._folder, self.worker, self.message = folder, Worker(self), Message()
        self.service = QComboBox(editable=True)
        self.service.addItems(_CATALOGUES)
        self.service.setEditText(preferences.preference("event_service", _CATALOGUES[0]))
        self.start = QLineEdit(f"{datetime.now(UTC) - timedelta(days=7):%Y-%m-%d}")
        self.end = QLineEdit(placeholderText="now")
        for field in (self.start, self.end):
            field.setToolTip(
                "UTC, like 2019-07-16 or 2019-07-16 20:00. A date alone takes that whole day"
            )
        self.limits = {
            name: QLineEdit(preferences.preference(f"find_{name}", first), placeholderText=hint)
            for name, (hint, first) in _LIMITS.items()
        }
        self.search = QPushButton("Search")
        self.rows, self.map = Rows[FoundEvent](_COLUMNS), _Map()
        self.table, self.web = self.rows.view(), DownloadForm(folder / "new_event")
        self.table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.go = buttons.addButton("Download and solve", QDialogButtonBox.ButtonRole.AcceptRole)
        self._lay_out(buttons)
        self.search.clicked.connect(self._search)
        self.table.selectionModel().selectionChanged.connect(self._selected)
        self.rows.modelReset.connect(self._selected)
        self.table.doubleClicked.connect(self._confirm)
        self.map.picked.connect(lambda event: self.table.selectRow(self.rows.entries.index(event)))
        buttons.accepted.connect(self._confirm)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self.worker.cancel)
        self.search.setDefault(True)  # Enter in a field searches
        self._selected()
        self.resize(parent.size() * 0.8)

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        least, most, latitude, longitude, radius = self.limits.values()
        halves, layout = QSplitter(), QVBoxLayout(self)
        halves.addWidget(self.table)
        halves.addWidget(self.map)
        halves.setSizes([1200, 1000])
        first = row("Catalogue, or its URL", self.service, " From", self.start, "to", self.end)
        first.setStretch(1, 1)
        region = " Within", radius, "km of latitude", latitude, "longitude", longitude
        layout.addLayout(first)
        layout.addLayout(row("Magnitude", least, "to", most, *region, self.search))
        layout.addWidget(halves, 1)
        for widget in (self.message, self.web, buttons):
            layout.addWidget(widget)

    def _query(self) -> EventQuery:
        texts = {name: field.text().strip() for name, field in self.limits.items()}
        preferences.remember(
            event_service=self.service.currentText().strip(),
            **{f"find_{name}": text for name, text in texts.items()},
        )
        least, most = (
            number(texts[n], "a magnitude") if texts[n] else None for n in ("least", "most")
        )
        end_text, end = self.end.text().strip(), datetime.now(UTC)
        if end_text:
            end = min(utc_time(end_text), end) + timedelta(days=0 if ":" in end_text else 1)
        service, start = self.service.currentText().strip(), utc_time(self.start.text())
        query = EventQuery(service, start, end, least, most)
        if not (texts["latitude"] or texts["longitude"]):
            return query
        require(
            texts["latitude"] and texts["longitude"], "a region needs a latitude and a longitude"
        )
        latitude, longitude, radius_km = (
            number(texts[name], f"the {name}") for name in ("latitude", "longitude", "radius")
        )
        return replace(query, centre=Place(latitude, longitude), radius_km=radius_km)

    def _search(self) -> None:
        try:
            query = self._query()
        except InputError as error:
            self.message.refuse(str(error))
            return
        self._show([])
        self.message.tell(f"Asking {query.service}…", "muted")
        self.worker.start(
            lambda progress: search_events(query, progress), self._show, self.message.refuse
        )

    def _show(self, events: list[FoundEvent]) -> None:
        self.rows.show(events)
        self.table.resizeColumnsToContents()
        self.map.show_events({event: event.listed.origin.epicentre for event in events})
        if len(events) >= MOST_EVENTS:
            self.message.tell(
                f"Only the newest {len(events)} are listed; narrow the search.", "warning"
            )
        else:
            found = f"{counted(len(events), 'event')}. Pick one in the list or on the map."
            self.message.tell(found if events else "The catalogue has no such event.")

    def _selected(self) -> None:
        chosen = self.rows.selected_in(self.table)
        self.map.select(chosen)
        self.go.setEnabled(bool(chosen))
        if chosen and not self.web.into.isModified():
            name = event_file_stem(chosen[0].listed.origin)
            self.web.into.setText(str(self._folder / name))

    def _confirm(self) -> None:
        if chosen := self.rows.selected_in(self.table):
            try:
                download = replace(self.web.download(), found=chosen[0])
            except InputError as error:
                self.message.refuse(str(error))
                return
            preferences.remember(downloads=str(download.folder.absolute().parent))
            self.accept()
            self.asked.emit(download)
