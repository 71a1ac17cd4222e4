"""The mechanism and the fit in several bands, side by side."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QLabel, QLineEdit, QTableWidgetItem, QVBoxLayout, QWidget

from mtstudio.engine.automatic.by_hand import station_marks
from mtstudio.engine.automatic.scales import bands_around
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.settings import Settings
from mtstudio.engine.signal.components import COMPONENTS
from mtstudio.engine.signal.filters import Band
from mtstudio.io.text import corners_hz
from mtstudio.report.numbers import band_text, snr_text
from mtstudio.ui import commands, preferences
from mtstudio.ui.edits import Edit
from mtstudio.ui.jobs import Worker
from mtstudio.ui.panels.side_by_side import SideBySide
from mtstudio.ui.plots.traces import draw_trace
from mtstudio.ui.session import Session
from mtstudio.ui.theme import theme
from mtstudio.ui.widgets import CheckBox, Follower, button, plain_label, plain_tip, row
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.band_scan import BandTrial, solve_in_band
from mtstudio.workspace.solver import Solver

_TRACE_SIZE = QSize(96, 30)
_MOST_BANDS = 12


class BandScanPanel(QWidget):
    """The bands are solved one after another, and each shows as soon as it is ready."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.worker = session, Worker(self)
        self._bands: list[Band] = []
        self.trials: list[BandTrial] = []
        self._scanned: Analysis | None = None
        self._event: object = None  # whose bands are on show
        self.bands, self.message = QLineEdit(), plain_label()
        self.bands.setToolTip("The bands to try, parted by semicolons")
        self.bands.returnPressed.connect(self.scan)
        self.message.setWordWrap(True)
        self.run = button("Scan", "Solve in each of these bands", self.scan)
        self.stop = button("Stop", "Leave the remaining bands", self.worker.cancel)
        self.adopt = button("Use this band", "Give the selected band to all stations", self._adopt)
        self.auto = CheckBox("Auto in each")
        self.auto.setToolTip(
            "Choose windows, traces, weights and shifts again in each band. Without this the "
            "present ones hold, which is quicker, but favours the band that they were chosen in"
        )
        self.auto.setChecked(preferences.preference("scan_auto", True))
        self.auto.toggled.connect(lambda on: preferences.remember(scan_auto=on))
        self.table = SideBySide(("Stations", "Median SNR", *COMPONENTS))
        for position in self._trace_rows:
            self.table.setRowHeight(position, _TRACE_SIZE.height() + 4)
        self.table.itemSelectionChanged.connect(self._enable)
        self.worker.busy_changed.connect(self._refresh)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(row("Bands", self.bands, self.auto, self.run, self.stop, self.adopt))
        layout.addWidget(self.table, 1)
        layout.addLayout(row(self.message))
        Follower(self, self._refresh, session.solved, session.selected, session.display.changed)

    @property
    def _trace_rows(self) -> range:
        return range(self.table.rowCount() - 3, self.table.rowCount())

    def scan(self) -> None:
        self._session.flush()
        analysis, solver = self._session.analysis, self._session.spare_solver()
        if analysis is None or solver is None:
            return
        try:
            require(not analysis.settings.forward, "a mechanism is being tried by hand; press F")
            texts = filter(str.strip, self.bands.text().split(";"))
            bands = [Band(*corners_hz(text, self._session.display.periods)) for text in texts]
            require(len(bands) <= _MOST_BANDS, f"a scan takes at most {_MOST_BANDS} bands")
        except InputError as error:
            self.message.setText(f"Not scanned: {error}")
            return
        self._bands, self.trials = bands or _usual_bands(analysis.settings), []
        self._scanned, self._event = analysis, self._session.history
        self._solve_next(solver, analysis, self.auto.isChecked())

    def _solve_next(self, solver: Solver, analysis: Analysis, auto: bool) -> None:
        def arrived(trial: BandTrial) -> None:
            self.trials.append(trial)
            self._solve_next(solver, analysis, auto)

        if waiting := self._bands[len(self.trials) :]:
            self.worker.start(
                partial(solve_in_band, solver, analysis, waiting[0], auto),
                arrived,
                lambda why: arrived(BandTrial(waiting[0], failure=why)),
            )
        self._refresh()

    def _chosen(self) -> BandTrial | None:
        column = self.table.selected_column()
        trial = self.trials[column] if column is not None and column < len(self.trials) else None
        return trial if trial and trial.solution else None

    def _is_outdated(self) -> bool:
        """Whether the analysis is neither the one that was scanned nor one of the results."""
        then, now = self._scanned, self._session.analysis
        if then is None or now is None or then.files != now.files:
            return True
        return now.settings not in (then.settings, *(trial.settings for trial in self.trials))

    def _adopt(self) -> None:
        self._session.flush()
        if (trial := self._chosen()) is None or trial.settings is None:
            return
        if self._is_outdated():  # the later edits must not be lost
            commands.set_band(self._session, trial.band)
        else:
            self._session.work_out(partial(_adoption, trial.settings))

    def _enable(self) -> None:
        self.stop.setEnabled(self.worker.busy)
        self.adopt.setEnabled(self._chosen() is not None)

    def _refresh(self) -> None:
        session, settings = self._session, self._session.settings
        if settings is None:
            return
        if self._event is not session.history:
            self._event, self._bands, self.trials, self._scanned = session.history, [], [], None
            self.worker.cancel()
        periods = session.display.periods
        usual = "; ".join(band_text(band, periods) for band in _usual_bands(settings))
        self.bands.setPlaceholderText(f"{usual} {'s' if periods else 'Hz'}")
        self.table.setColumnCount(len(self._bands))
        station = self._station()
        for column, band in enumerate(self._bands):
            title = f"{band_text(band, periods=True)} s\n{band_text(band)} Hz"
            self.table.setHorizontalHeaderItem(column, QTableWidgetItem(title))
            self._fill(column, station)
        self.message.setText(self._remark(settings, station))
        self._enable()

    def _station(self) -> int | None:
        """The station whose traces are shown: the selected one, or the nearest in use."""
        result = self._session.result
        if self._session.selection or result is None:
            return min(self._session.selection, default=None)
        return min(result.in_use, key=lambda fit: fit.distance_km).prepared.index

    def _fill(self, column: int, station: int | None) -> None:
        table, result = self.table, self._session.result
        for position in self._trace_rows:
            table.show_in_cell(position, column, QLabel())
        if column >= len(self.trials):
            working = self.worker.busy and column == len(self.trials)
            table.fill(column, None, None, remark="Working…" if working else "")
            return
        trial, present = self.trials[column], result.best if result else None
        texts = str(trial.stations_used), snr_text(trial.median_snr)
        table.fill(column, trial.solution, present, texts, "No solution")
        if heading := table.horizontalHeaderItem(column):
            heading.setToolTip(plain_tip(trial.failure) if trial.failure else "")
        if trial.traces and station in trial.traces:
            traces = trial.traces[station]
            for c, position in enumerate(self._trace_rows):
                draw = partial(_draw_pair, traces[:, c], np.abs(traces).max())
                table.paint_in_cell(position, column, _TRACE_SIZE, draw)

    def _remark(self, settings: Settings, station: int | None) -> str:
        if self._scanned is None:
            return "Scan solves the event in each of these bands, and changes nothing."
        if self._is_outdated():
            return "⚠ The settings have changed since this scan. Scan again to see them."
        failures = (f"{band_text(t.band)} Hz: {t.failure}." for t in self.trials if t.failure)
        name = "" if station is None else settings.stations[station].label
        return " ".join(
            [f"The traces are of {name}; select another station to see its own.", *failures][:2]
        )


def _adoption(settings: Settings, analysis: Analysis) -> Edit:
    """Of all that Auto may have chosen with the band, only the band counts as set by hand."""
    by_hand = analysis.by_hand | station_marks(settings, "band")
    return Edit("Set band", replace(analysis.with_chosen(settings), by_hand=by_hand))


def _usual_bands(settings: Settings) -> list[Band]:
    bands = [s.band for s in settings.stations if any(s.switched_on) and not s.body_waves]
    return bands_around(max(bands, key=bands.count, default=settings.stations[0].band))


def _draw_pair(traces: np.ndarray, peak: float, painter: QPainter) -> None:
    box = QRectF(0, 0, _TRACE_SIZE.width(), _TRACE_SIZE.height())
    for values, colour in zip(traces, (theme().data, theme().synthetic), strict=True):
        draw_trace(painter, box, values, peak, colour, max(len(values) // 200, 1))
