"""Drawing one station's row of the fits."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QFont, QFontMetrics, QPainter

from mtstudio.engine.inversion.fits import StationFit
from mtstudio.report.left_out import EXPLANATIONS, WORDS
from mtstudio.report.numbers import amplitude_text, fixed, shift_text, vr_text
from mtstudio.ui.plots.traces import draw_time_axis, draw_trace
from mtstudio.ui.theme import pen, scaled_font, theme
from mtstudio.ui.ticks import Tick, draw_tick
from mtstudio.ui.widgets import LEFT, RIGHT, draw_first_that_fits


@dataclass(frozen=True)
class RowLayout:
    box: QRectF
    font: QFont

    @property
    def line(self) -> int:
        return QFontMetrics(self.font).height()

    @property
    def check(self) -> QRectF:
        return QRectF(5, self.box.center().y() - 1.9 * self.line, self.line, self.line)

    def cell(self, component: int) -> QRectF:
        left = QFontMetrics(self.font).horizontalAdvance("0" * 15)
        width = (self.box.width() - left) / 3
        return QRectF(
            left + component * width, self.box.top() + 2, width - 12, self.box.height() - 3
        )


def peak_of(fit: StationFit) -> float:
    return max(np.abs(fit.data).max(), np.abs(fit.synthetics).max())


def draw_row(
    painter: QPainter, at: RowLayout, fit: StationFit, tick: Tick, peak: float, stale: bool
) -> None:
    colours, check = theme(), at.check
    draw_tick(painter, check.adjusted(1, 1, -1, -1), tick)
    label = QRectF(check.right() + 4, check.top(), at.cell(0).left() - check.right() - 6, at.line)
    painter.setFont(scaled_font(at.font, 1, bold=True))
    painter.setPen(pen(colours.text if tick is Tick.USED else colours.predicted))
    station = fit.prepared.settings.station
    names = (station.label, ".".join(station.site), station.station)
    draw_first_that_fits(painter, label, LEFT, names)

    painter.setOpacity(0.3 if stale else 1.0)
    painter.setFont(scaled_font(at.font, 0.9))
    painter.setPen(pen(colours.muted))
    label.setLeft(check.left())
    facts = (
        f"{fit.distance_km:.0f} km  az {round(fit.azimuth_deg) % 360}°",
        vr_text(fit.variance_reduction),
    )
    for number, fact in enumerate(facts):
        painter.drawText(label.translated(0, at.line * (1.05 + 0.9 * number)), LEFT, fact)
    shifts = shift_text(fit.prepared.settings)
    forms = [f"shift {shifts} s", f"{shifts} s", f"{shifts.replace(', T ', ' T')}s"]
    draw_first_that_fits(painter, label.translated(0, 2.85 * at.line), LEFT, forms)
    painter.setFont(scaled_font(at.font, 0.8))
    for component in range(3):
        if at.cell(component).intersects(painter.clipBoundingRect()):
            _draw_cell(painter, at.cell(component), fit, component, peak)
    painter.setOpacity(1.0)


def trace_tip(fit: StationFit, c: int) -> str:
    lag = fit.component_lags[c]
    use = "in use" if fit.components_used[c] else "only predicted"
    if reason := fit.prepared.settings.why_off[c]:
        use = f"left out: {EXPLANATIONS[reason]}"
    lines = [
        f"{fit.prepared.settings.station.label} {'ZRT'[c]}, {use}",
        f"{vr_text(fit.component_variance_reductions[c])}, SNR {fixed(fit.snr[c], 1)}",
        *(
            [f"Correlation {lag.correlation:.2f} if shifted by a further {lag.seconds:+.2f} s"]
            if lag
            else []
        ),
        "Click to switch it; drag to shift the station.",
    ]
    return "\n".join(lines)


def _draw_cell(painter: QPainter, box: QRectF, fit: StationFit, c: int, peak: float) -> None:
    colours, strip = theme(), painter.fontMetrics().height()
    heading = QRectF(box.left(), box.top(), box.width(), strip)
    plot = box.adjusted(0, strip, 0, -strip - 2)
    axis = heading.translated(0, box.height() - strip)
    draw_time_axis(painter, axis, fit.times_s[0], fit.times_s[-1])
    used, choice = fit.components_used[c], fit.prepared.settings
    stride = choice.smooth_stride
    if fit.prepared.motion.available[c]:
        size = amplitude_text(np.abs(fit.data[c]).max(), choice)
        heading.setLeft(heading.left() + 5 + draw_first_that_fits(painter, heading, LEFT, [size]))
        vr, lag = vr_text(fit.component_variance_reductions[c]), fit.component_lags[c]
        notes = [vr]
        if lag is not None:
            r, seconds = fixed(lag.correlation, 2), fixed(lag.seconds, 1, "+")
            tight = f"{vr.replace(' %', '%')} r{r.replace('0.', ' .')} lag {seconds}s"
            notes = [
                f"{vr}   r {r}   lag {seconds} s",
                f"{vr}  r {r}  lag {seconds} s",
                tight,
                tight.replace("lag ", ""),
                vr,
            ]
        if reason := choice.why_off[c]:
            notes = [
                f"{vr}   left out: {WORDS[reason]}",
                f"left out: {WORDS[reason]}",
                WORDS[reason],
            ]
        painter.setPen(pen(colours.muted if used else colours.predicted))
        draw_first_that_fits(painter, heading, RIGHT, notes)
        draw_trace(painter, plot, fit.data[c], peak, colours.data, stride)
    else:
        painter.drawText(heading, LEFT, "no usable record")
    colour = colours.synthetic if used else colours.predicted
    draw_trace(painter, plot, fit.synthetics[c], peak, colour, stride, dashed=not used)
