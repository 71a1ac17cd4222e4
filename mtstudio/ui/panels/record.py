"""The selected station's whole record, with its window and noise, its spectra and responses."""

from typing import Any

import numpy as np
from PySide6.QtWidgets import QComboBox, QLabel, QVBoxLayout, QWidget

from mtstudio.engine.estimate.preparation import gains_of
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.signal.components import COMPONENTS
from mtstudio.engine.signal.spectra import RecordDetail, record_detail
from mtstudio.engine.signal.units import COUNTS
from mtstudio.report.numbers import fixed, plot_unit
from mtstudio.ui.jobs import Worker
from mtstudio.ui.plots.axes import dress, new_canvas, new_plot, shade
from mtstudio.ui.plots.plot_sheet import PlotSheet
from mtstudio.ui.plots.responses import ResponsePlots
from mtstudio.ui.session import Session
from mtstudio.ui.theme import pen, theme
from mtstudio.ui.widgets import Follower, plain_label, row

_TIME, _FREQUENCY = "Time after the catalogue origin (s)", "Frequency (Hz)"


class RecordPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.worker = Worker(self)
        self.detail: RecordDetail | None = None
        self._subject: object = None
        self.title, self.key, self.kind = plain_label(), QLabel(), QComboBox()
        self.kind.addItems(["Filtered ground motion", "Raw counts", "Instrument response"])
        self.kind.currentIndexChanged.connect(self._refresh)
        self._canvas = new_canvas()
        self.traces = [new_plot(self._canvas, row=c, col=0) for c in range(3)]
        self.spectra = [new_plot(self._canvas, row=c, col=1) for c in range(3)]
        self._canvas.ci.layout.setColumnStretchFactor(0, 5)
        self._canvas.ci.layout.setColumnStretchFactor(1, 3)
        for trace, spectrum in zip(self.traces, self.spectra, strict=True):
            trace.setMouseEnabled(y=False)
            trace.getAxis("left").setWidth(62)
            spectrum.getAxis("left").setWidth(64)
            spectrum.setLogMode(True, True)
            if trace is not self.traces[0]:
                trace.setXLink(self.traces[0])
        for plots, label in ((self.traces, _TIME), (self.spectra, _FREQUENCY)):
            for plot in plots:  # now, as making room for the labels later would move all the plots
                dress(plot, label if plot is plots[2] else None, "")
        self._sheet = PlotSheet(self, [*self.traces, *self.spectra], self._draw)
        self._shown: StationFit | None = None
        self._drawn: dict[str, object] = {}  # what the traces and the spectra were drawn from
        self._unframed: set[int] = set()  # the plots that have yet to be fitted to a new record
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(row(self.title, None, self.kind))
        self.responses = ResponsePlots()
        self.key.setWordWrap(True)
        layout.addWidget(self._canvas, 1)
        layout.addWidget(self.responses.canvas, 1)
        layout.addLayout(row(self.key))
        Follower(self, self._refresh, session.solved, session.selected)

    def _fit(self) -> StationFit | None:
        fits = self._session.shown.stations if self._session.shown else ()
        wanted = [fit for fit in fits if fit.prepared.index in self._session.selection]
        return next(iter(wanted if self._session.selection else fits), None)

    def _refresh(self) -> None:
        fit, colours = self._fit(), theme()
        self._canvas.ci.setOpacity(0.3 if self._session.shown_is_stale else 1.0)
        self.title.setEnabled(not self._session.shown_is_stale)
        self.key.setText(
            f"<span style='color:{colours.accent}'>■</span> window (solid spectrum) &nbsp; "
            f"<span style='color:{colours.warning}'>■</span> noise (dashed spectrum) &nbsp; "
            f"<span style='color:{colours.muted}'>■</span> passband"
        )
        self.responses.clear()
        of_responses = self.kind.currentIndex() == 2
        self._canvas.setVisible(not of_responses)
        self.responses.canvas.setVisible(of_responses)
        self._shown = fit
        if fit is None or fit.prepared.motion is not self._subject or of_responses:
            self._sheet.blank()
            self._drawn.clear()
        if fit is None:
            self.title.setText("This station has no usable record; Problems says why")
            return
        station = fit.prepared
        snrs = ", ".join(f"{c} {fixed(snr, 1)}" for c, snr in zip(COMPONENTS, fit.snr, strict=True))
        self.title.setText(f"{station.settings.label}, {fit.distance_km:.0f} km. SNR {snrs}")
        if station.motion is not self._subject:
            self._subject, self.detail = station.motion, None
            self.worker.start(
                lambda progress: record_detail(station.recording, station.processing),
                self._arrived,
                self.title.setText,
            )
        elif self.detail is not None and of_responses:
            key = self.responses.show_curves(self.detail.responses, station.settings.band)
            units = {channel.units for channel in station.recording.channels} - {COUNTS}
            corrected = f"The record is already ground motion, in {', '.join(sorted(units))}. "
            self.key.setText(corrected + key if units else key)
        elif self.detail is not None:
            self._fill("traces", range(3), fit, self.kind.currentIndex(), colours)
            self._fill("spectra", range(3, 6), gains_of(station.settings), colours)

    def _fill(self, name: str, positions: range, *basis: object) -> None:
        if self._drawn.get(name) != basis:
            self._drawn[name] = basis
            self._sheet.fill(positions)

    def _arrived(self, detail: RecordDetail) -> None:
        self.detail, self._unframed = detail, set(range(6))
        self._refresh()

    def _draw(self, position: int) -> None:
        assert self._shown is not None and self.detail is not None
        plot, c = (*self.traces, *self.spectra)[position], position % 3
        if position in self._unframed:
            self._unframed.remove(position)
            # R and T follow Z in time. If they led, all three would be painted again.
            plot.enableAutoRange(x=plot not in self.traces[1:], y=True)
        if position >= 3:
            _draw_spectra(plot, c, self._shown, self.detail)
        elif self.kind.currentIndex() == 1:
            _draw_counts(plot, c, self._shown)
        else:
            _draw_motion(plot, c, self._shown, self.detail)


def _draw_counts(plot: Any, c: int, fit: StationFit) -> None:
    channels = sorted(fit.prepared.recording.channels, key=lambda x: -abs(x.orientation.dip_deg))
    for piece in channels[c].pieces if c < len(channels) else ():
        plot.plot(
            piece.times_s,
            piece.samples,
            pen=pen(theme().data),
            antialias=False,
            autoDownsample=True,
            downsampleMethod="peak",
        )
    _mark_windows(plot, c, fit, f"{channels[c].code} (counts)" if c < len(channels) else "")


def _draw_motion(plot: Any, c: int, fit: StationFit, detail: RecordDetail) -> None:
    colours, choice, used = theme(), fit.prepared.settings, fit.components_used[c]
    motion = detail.filtered.zrt.between(*detail.filtered.intact_s)
    to_unit, unit = plot_unit(choice)
    scale = to_unit * gains_of(choice)[c]
    is_usable = fit.prepared.motion.available[c]
    plot.plot(
        motion.times_s, scale * motion.samples[c], pen=pen(colours.data) if is_usable else None
    )
    if fit.solved:
        line = pen(colours.synthetic if used else colours.predicted, dashed=not used)
        plot.plot(_window_times_s(fit), to_unit * fit.synthetics[c], pen=line)
    _mark_windows(
        plot, c, fit, f"{COMPONENTS[c]} ({unit})" + ("" if is_usable else ": no usable record")
    )


def _window_times_s(fit: StationFit) -> np.ndarray:
    """After the catalogue's origin, as the record has them."""
    return fit.times_s + (fit.origin_shift_s - fit.shift_s)


def _mark_windows(plot: Any, c: int, fit: StationFit, name: str) -> None:
    shade(plot, tuple(_window_times_s(fit)[[0, -1]]), theme().accent)
    shade(plot, fit.prepared.motion.noise_s, theme().warning)
    dress(plot, _TIME if c == 2 else None, name)


def _draw_spectra(plot: Any, c: int, fit: StationFit, detail: RecordDetail) -> None:
    colours, choice = theme(), fit.prepared.settings
    to_unit, unit = plot_unit(choice)
    scale, is_usable = to_unit * abs(gains_of(choice)[c]), fit.prepared.motion.available[c]
    lines = (
        (detail.signal, pen(colours.accent, 1.5)),
        (detail.noise, pen(colours.warning, 1.5, dashed=True)),
    )
    for values, line in lines:
        if values is not None and scale and is_usable and values[c].all():
            plot.plot(detail.frequencies_hz, scale * values[c], pen=line)
    shade(plot, tuple(np.log10([choice.band.low_hz, choice.band.high_hz])), colours.muted)
    name = f"{COMPONENTS[c]} ({unit}/√Hz)" if is_usable else f"{COMPONENTS[c]}: no usable record"
    dress(plot, _FREQUENCY if c == 2 else None, name)
    if not is_usable:
        plot.setXRange(*np.log10(detail.frequencies_hz[[0, -1]]))
    corners = (choice.band.low_hz, choice.band.high_hz, detail.frequencies_hz[-1])
    plot.getAxis("bottom").setTicks([[(np.log10(f), f"{f:.2g}") for f in corners], []])
    decades = np.ptp(np.log10(detail.signal[c] + 1e-30))
    ticks = [(e, f"{10.0**e:g}") for e in range(-12, 13, 2 if decades > 3.5 else 1)]
    plot.getAxis("left").setTicks([ticks if is_usable else [], []])
