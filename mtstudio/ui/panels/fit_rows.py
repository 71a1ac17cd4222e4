"""Drawing one station's row of the fits."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter

from mtstudio.engine.inversion.fits import StationFit
from mtstudio.engine.settings import PNL
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.report.left_out import EXPLANATIONS, WORDS, why_unused
from mtstudio.report.numbers import (
    amplitude_text,
    band_text,
    fixed,
    ratio_text,
    shift_text,
    snr_text,
    vr_text,
)
from mtstudio.ui.plots.traces import draw_time_axis, draw_trace
from mtstudio.ui.plots.zoom import Zoom
from mtstudio.ui.theme import pen, scaled_font, theme
from mtstudio.ui.ticks import Tick, draw_tick
from mtstudio.ui.widgets import LEFT, RIGHT, draw_first_that_fits

_SMALL = 0.8  # the size of the figures over a trace, against the window's font
_ONE_LINE = "0000 µm   SNR 000   amp ×0.00     VR 000 %   r 0.00 at +00.0 s"


class _Fonts(NamedTuple):
    """A row's fonts and their measures in pixels, which are dear to ask Qt for in each row."""

    name: QFont
    facts: QFont
    small: QFont
    line: int
    small_line: int
    one_line_width: int
    label_widths: dict[int, int]  # by the number of components


@lru_cache(maxsize=8)
def _fonts(description: str) -> _Fonts:
    font = QFont()
    font.fromString(description)
    small, usual = scaled_font(font, _SMALL), QFontMetrics(font)
    return _Fonts(
        scaled_font(font, 1, bold=True),
        scaled_font(font, 0.9),
        small,
        usual.height(),
        QFontMetrics(small).height(),
        QFontMetrics(small).horizontalAdvance(_ONE_LINE),
        {3: usual.horizontalAdvance("0" * 15), 2: usual.horizontalAdvance("0" * 9)},
    )


@dataclass(frozen=True)
class RowLayout:
    box: QRectF
    font: QFont
    zoom: Zoom
    components: int = 3  # a Pnl window beside its station's has no T

    @cached_property
    def fonts(self) -> _Fonts:
        return _fonts(self.font.toString())

    @property
    def line(self) -> int:
        return self.fonts.line

    @property
    def small_line(self) -> int:
        return self.fonts.small_line

    @property
    def check(self) -> QRectF:
        return QRectF(
            self.box.left() + 5, self.box.center().y() - 1.9 * self.line, self.line, self.line
        )

    @cached_property
    def heading_lines(self) -> int:
        """How many lines the figures over a trace take."""
        return 1 if self.fonts.one_line_width <= self.cell(0).width() else 2

    def cell(self, component: int) -> QRectF:
        left = self.fonts.label_widths[self.components]
        width = (self.box.width() - left) / self.components
        return QRectF(
            self.box.left() + left + component * width,
            self.box.top() + 2,
            width - 12,
            self.box.height() - 3,
        )

    def plot(self, component: int) -> QRectF:
        """The part of a cell between its figures and its time axis."""
        strip = self.small_line
        return self.cell(component).adjusted(0, self.heading_lines * strip, 0, -strip - 2)

    def x_of(self, fit: StationFit, component: int, time_s: float) -> float:
        cell, (from_s, to_s) = self.cell(component), self.zoom.span_s(fit)
        return cell.left() + cell.width() * (time_s - from_s) / (to_s - from_s)

    def edges(self, component: int) -> tuple[float, float]:
        """Where the window starts and ends, which may be out of view."""
        cell, zoom = self.cell(component), self.zoom
        start = cell.left() - cell.width() * zoom.first / zoom.width
        return start, start + cell.width() / zoom.width


def draw_row(
    painter: QPainter, at: RowLayout, fit: StationFit, tick: Tick, peak: float, stale: bool
) -> None:
    colours, check = theme(), at.check
    draw_tick(painter, check.adjusted(1, 1, -1, -1), tick)
    label = QRectF(check.right() + 4, check.top(), at.cell(0).left() - check.right() - 8, at.line)
    painter.setFont(at.fonts.name)
    painter.setPen(pen(colours.text if tick is Tick.USED else colours.predicted))
    station = fit.prepared.settings.station
    names = [station.label, ".".join(station.site), station.station]
    if fit.prepared.settings.body_waves:
        names = [f"{name} {PNL}" for name in names] if at.components == 3 else [PNL]
    draw_first_that_fits(painter, label, LEFT, names)

    painter.setOpacity(0.3 if stale else 1.0)
    painter.setFont(at.fonts.facts)
    label.setLeft(check.left())
    _draw_facts(painter, label, fit, tick, at.components < 3)
    painter.setFont(at.fonts.small)
    clip = painter.clipBoundingRect()
    wanted = [c for c in range(at.components) if at.cell(c).intersects(clip)]
    if wanted:
        (data, synthetics), arrivals_s = at.zoom.traces(fit), fit.arrivals_s
        for component in wanted:
            _draw_figures(painter, at, fit, component)
            _draw_marks(painter, at, fit, component, arrivals_s)
            _draw_traces(painter, at, fit, component, (data, synthetics), peak)
    painter.setOpacity(1.0)


def _draw_facts(
    painter: QPainter, first: QRectF, fit: StationFit, tick: Tick, beside: bool
) -> None:
    shifts, where = shift_text(fit.prepared.settings), f"{round(fit.azimuth_deg) % 360}°"
    band = band_text(fit.prepared.settings.band)
    unusable = tick is Tick.UNUSABLE
    facts = (
        [f"{band} Hz", band]
        if beside
        else [f"{fit.distance_km:.0f} km  az {where}", f"{fit.distance_km:.0f} km {where}"],
        [why_unused(fit) if unusable else vr_text(fit.variance_reduction) if fit.solved else ""],
        [f"shift {shifts} s", f"{shifts} s", f"{shifts.replace(', T ', ' T')}s"],
    )
    for number, forms in enumerate(facts):
        painter.setPen(pen(theme().warning if unusable and number == 1 else theme().muted))
        box = first.translated(0, first.height() * (1.05 + 0.9 * number))
        draw_first_that_fits(painter, box, LEFT, forms)


def trace_figures(fit: StationFit, c: int) -> list[tuple[str, list[str]]]:
    """The two lines over a trace: each has its left text, and ever shorter forms of its right."""
    if not fit.prepared.motion.available[c]:
        return [("no usable record", []), ("", [])]
    choice, snr = fit.prepared.settings, f"SNR {snr_text(fit.snr[c])}"
    size = amplitude_text(np.abs(fit.data[c]).max(), choice)
    if not fit.solved:
        return [(size, []), (snr, [])]
    vr, lag = vr_text(fit.component_variance_reductions[c]), fit.component_lags[c]
    fits, reason = [vr], choice.why_off[c]
    if lag is not None:
        r, seconds = fixed(lag.correlation, 2), fixed(lag.seconds, 1, "+")
        fits = [f"{vr}   r {r} at {seconds} s", f"{vr}  r {r} {seconds}s", f"{vr}  r {r}", vr]
    return [
        (size, fits),
        (
            f"{snr}   amp {ratio_text(fit.amplitude_ratios[c])}",
            [f"left out: {WORDS[reason]}", WORDS[reason]] if reason else [],
        ),
    ]


def trace_tip(fit: StationFit, c: int) -> str:
    lag, ratio = fit.component_lags[c], fit.amplitude_ratios[c]
    use = "in use" if fit.components_used[c] else "only predicted"
    if reason := fit.prepared.settings.why_off[c]:
        use = f"left out: {EXPLANATIONS[reason]}"
    arrivals = ", ".join(f"{phase} at {time_s:.1f} s" for phase, time_s in fit.arrivals_s.items())
    lines = [
        f"{fit.prepared.settings.label} {'ZRT'[c]}, {use}",
        vr_text(fit.component_variance_reductions[c]),
        f"SNR {fixed(fit.snr[c], 1)}" if fit.snr[c] else "No SNR: too little record before P",
        f"The data's RMS amplitude is {ratio:.3g} times the synthetic's" if ratio else "",
        f"Correlation {lag.correlation:.2f} if shifted by a further {lag.seconds:+.2f} s"
        if lag
        else "",
        f"The model has {arrivals}" if arrivals else "",
        "Click to switch it; drag to shift the station; drag a bracket to move the window's edge.",
    ]
    return "\n".join(filter(None, lines))


def _draw_figures(painter: QPainter, at: RowLayout, fit: StationFit, c: int) -> None:
    lines = trace_figures(fit, c)
    if at.heading_lines == 1:
        (size, fits), (levels, reasons) = lines
        left_out = [f"{vr}   {reason}" for vr in fits[-1:] for reason in reasons]
        lines = [(f"{size}   {levels}", left_out or fits)]
    cell, strip = at.cell(c), at.small_line
    for number, (left, forms) in enumerate(lines):
        box = QRectF(cell.left(), cell.top() + number * strip, cell.width(), strip)
        painter.setPen(pen(theme().muted))
        box.setLeft(box.left() + 5 + draw_first_that_fits(painter, box, LEFT, [left]))
        painter.setPen(pen(theme().muted if fit.components_used[c] else theme().predicted))
        draw_first_that_fits(painter, box, RIGHT, forms)


def _draw_marks(
    painter: QPainter, at: RowLayout, fit: StationFit, c: int, arrivals_s: dict[str, float]
) -> None:
    """The time axis, the shade outside the window, the window's brackets, and P and S."""
    colours, plot, strip = theme(), at.plot(c), at.small_line
    axis = QRectF(plot.left(), plot.bottom() + 2, plot.width(), strip)
    draw_time_axis(painter, axis, *at.zoom.span_s(fit))
    shade, (start, end) = QColor(colours.muted), at.edges(c)
    shade.setAlpha(36)
    for left, right in (
        (plot.left(), min(start, plot.right())),
        (max(end, plot.left()), plot.right()),
    ):
        if right - left > 1:
            painter.fillRect(QRectF(left, plot.top(), right - left, plot.height()), shade)
    painter.setPen(pen(colours.outline))
    for x, inwards in ((start, 3), (end, -3)):
        if plot.left() - 1 <= x <= plot.right() + 1:
            top, bottom, x = plot.top() + 2, plot.bottom() - 1, round(x) + 0.5
            corners = (x + inwards, top), (x, top), (x, bottom), (x + inwards, bottom)
            painter.drawPolyline([QPointF(*corner) for corner in corners])
    faint = QColor(colours.good)
    faint.setAlpha(110)
    for phase, time_s in arrivals_s.items():
        if plot.left() <= (x := at.x_of(fit, c, time_s)) <= plot.right() - 8:
            painter.setPen(pen(faint))
            painter.drawLine(QPointF(x, plot.top() + 2), QPointF(x, plot.bottom()))
            painter.setPen(pen(colours.good))
            # P's letter stands at the top and S's at the foot, so that they never meet.
            top = plot.top() if phase == "P" else plot.bottom() - strip + 2
            painter.drawText(QRectF(x + 2, top, strip, strip), LEFT, phase)


def _draw_traces(
    painter: QPainter,
    at: RowLayout,
    fit: StationFit,
    c: int,
    traces: tuple[Waveform, Waveform | None],
    peak: float,
) -> None:
    colours, plot, used = theme(), at.plot(c), fit.components_used[c]
    data = traces[0] if fit.prepared.motion.available[c] else None
    synthetics = traces[1] if fit.solved else None
    painter.save()
    painter.setClipRect(plot.adjusted(0, -1, 0, 2), Qt.ClipOperation.IntersectClip)
    for trace, colour, dashed in (
        (data, colours.data, False),
        (synthetics, colours.synthetic if used else colours.predicted, not used),
    ):
        if trace is not None:
            left, right = (at.x_of(fit, c, time_s) for time_s in (trace.start_s, trace.end_s))
            box = QRectF(left, plot.top(), right - left, plot.height())
            draw_trace(painter, box, trace.samples[c], peak, colour, 1, dashed)
    painter.restore()
