"""Drawing the rows of the fits, in whole pixels, over pictures of all that a solution leaves alone.

Each layer is drawn for all rows before the next. A row's pixels fill the processor's cache, so row
by row the code would have to be fetched again for each.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRect
from PySide6.QtGui import QColor, QPainter

from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.settings import PNL
from mtstudio.report.left_out import EXPLANATIONS, WORDS, why_unused
from mtstudio.report.numbers import (
    amplitude_text,
    band_text,
    fixed,
    ratio_text,
    shift_text,
    snr_text,
    trace_weight_text,
    vr_text,
)
from mtstudio.ui.panels.fit_backdrops import (
    MARGIN,
    Ground,
    Label,
    cell_picture,
    fact_box,
    label_picture,
)
from mtstudio.ui.panels.fit_layout import RowLayout
from mtstudio.ui.plots.traces import TracePainter
from mtstudio.ui.theme import pen, theme
from mtstudio.ui.ticks import Tick
from mtstudio.ui.widgets import LEFT, draw_first_that_fits


class FitRow(NamedTuple):
    """What a row shows. The rows share a layout that starts at (0, 0)."""

    top: int
    fit: StationFit
    ground: Ground
    tick: Tick


def draw_labels(painter: QPainter, at: RowLayout, rows: Sequence[FitRow]) -> None:
    """The tick, the station's name and the lines under it."""
    beside, colours, box = at.components < 3, theme(), fact_box(at, 1)
    pictures = [
        label_picture(at.of_labels, row.ground, _label(row.fit, row.tick, beside)) for row in rows
    ]
    for row, picture in zip(rows, pictures, strict=True):
        painter.drawImage(0, row.top, picture)
    painter.setFont(at.fonts.facts)
    for top, fit, _, tick in rows:
        unusable = tick is Tick.UNUSABLE
        if unusable or fit.solved:
            text = why_unused(fit) if unusable else vr_text(fit.variance_reduction)
            painter.setPen(pen(colours.warning if unusable else colours.muted))
            draw_first_that_fits(painter, box.translated(0, top), LEFT, [text])


def draw_cells(
    painter: QPainter, at: RowLayout, rows: Sequence[FitRow], peaks: Sequence[float]
) -> None:
    """The traces, with their figures, time axes and marks. A row's peak fills its cells."""
    spans_s = [at.zoom.span_s(row.fit) for row in rows]
    pictures = [
        cell_picture(at, row.ground, span_s, tuple(row.fit.arrivals_s.items()))
        for row, span_s in zip(rows, spans_s, strict=True)
    ]
    for row, picture in zip(rows, pictures, strict=True):
        for left in at.cell_lefts:
            painter.drawImage(left - MARGIN, row.top, picture)
    painter.setFont(at.fonts.small)
    figures = [figure for row in rows for figure in _figures(at, row)]
    for colour in {figure.colour for figure in figures}:
        painter.setPen(pen(colour))
        for left, baseline, text, own in figures:
            if own == colour:
                painter.drawText(left, baseline, text)
    painter.save()
    for row, span_s, peak in zip(rows, spans_s, peaks, strict=True):
        _draw_traces(painter, at, row, span_s, peak)
    painter.restore()


def draw_veil(painter: QPainter, at: RowLayout, row: FitRow) -> None:
    """Dim all of a stale row but its tick and name. That is quicker than drawing it faintly."""
    veil, left = QColor(row.ground.colour), at.cell_lefts[0] - MARGIN
    top = round(fact_box(at, 0).top())
    veil.setAlphaF(0.7)
    painter.fillRect(left, row.top, at.width - left, at.height, veil)
    painter.fillRect(0, row.top + top, left, at.height - top, veil)


def _label(fit: StationFit, tick: Tick, beside: bool) -> Label:
    choice = fit.prepared.settings
    station, shifts = choice.station, shift_text(choice)
    names: tuple[str, ...] = station.label, ".".join(station.site), station.station
    if choice.body_waves:
        names = (PNL,) if beside else tuple(f"{name} {PNL}" for name in names)
    if beside:
        place = f"{band_text(choice.band)} Hz", band_text(choice.band)
    else:
        distance, azimuth = f"{fit.distance_km:.0f} km", f"{round(fit.azimuth_deg) % 360}°"
        place = f"{distance}  az {azimuth}", f"{distance} {azimuth}"
    shift = f"shift {shifts} s", f"{shifts} s", f"{shifts.replace(', T ', ' T')}s"
    return Label(tick, names, place, shift)


def trace_figures(fit: StationFit, c: int) -> list[tuple[str, list[str]]]:
    """The two lines over a trace: each has its left text, and ever shorter forms of its right."""
    if not fit.prepared.motion.available[c]:
        return [("no usable record", []), ("", [])]
    choice, snr = fit.prepared.settings, f"SNR {snr_text(fit.snr[c])}"
    size = amplitude_text(fit.peaks[0][c], choice)
    if not fit.solved:
        return [(size, []), (snr, [])]
    vr, lag = vr_text(fit.component_variance_reductions[c]), fit.component_lags[c]
    fits, reason = [vr], choice.why_off[c]
    if lag is not None:
        r, seconds = fixed(lag.correlation, 2), fixed(lag.seconds, 1, "+")
        fits = [f"{vr}   r {r} at {seconds} s", f"{vr}  r {r} {seconds}s", f"{vr}  r {r}", vr]
    use = [f"left out: {WORDS[reason]}", WORDS[reason]] if reason else []
    if fit.components_used[c] and (weight := trace_weight_text(choice, c)):
        use = [f"weight {weight}", f"w {weight}", f"w{weight}"]
    return [(size, fits), (f"{snr}   amp {ratio_text(fit.amplitude_ratios[c])}", use)]


def trace_tip(fit: StationFit, c: int) -> str:
    lag, ratio = fit.component_lags[c], fit.amplitude_ratios[c]
    use = "in use" if fit.components_used[c] else "only predicted"
    if fit.components_used[c] and (weight := trace_weight_text(fit.prepared.settings, c)):
        use += f" with a weight of {weight}"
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


class _Figure(NamedTuple):
    left: int
    baseline: int
    text: str
    colour: str


def _figures(at: RowLayout, row: FitRow) -> Iterator[_Figure]:
    """Those of a row's figures that there is room for, each in its longest form that fits."""
    fit, colours, fonts, width_of = row.fit, theme(), at.fonts, at.fonts.small_width
    for c, left in enumerate(at.cell_lefts):
        lines = trace_figures(fit, c)
        if at.heading_lines == 1:
            (size, fits), (levels, reasons) = lines
            left_out = [f"{vr}   {reason}" for vr in fits[-1:] for reason in reasons]
            lines = [(f"{size}   {levels}", left_out or fits)]
        for number, (text, forms) in enumerate(lines):
            baseline = row.top + 2 + number * fonts.small_line + fonts.small_ascent
            room = at.cell_width
            if (width := width_of(text)) <= room:
                yield _Figure(left, baseline, text, colours.muted)
                room -= width
            for form in forms:
                if (width := width_of(form)) <= room - 5:
                    colour = colours.muted if fit.components_used[c] else colours.predicted
                    yield _Figure(left + at.cell_width - width, baseline, form, colour)
                    break


def _draw_traces(
    painter: QPainter, at: RowLayout, row: FitRow, span_s: tuple[float, float], peak: float
) -> None:
    fit, colours, (from_s, to_s) = row.fit, theme(), span_s
    top, bottom = row.top + at.plot_span[0], row.top + at.plot_span[1]
    data, synthetics = at.zoom.traces(fit)
    painter.setClipRect(QRect(0, top - 1, at.width, bottom - top + 3))
    for trace in (data, synthetics) if fit.solved else (data,):
        if trace is None:
            continue
        per_s = at.cell_width / (to_s - from_s)
        first, step = (trace.start_s - from_s) * per_s, trace.dt_s * per_s
        x = _places(at.cell_lefts, first, step, trace.samples.shape[-1])
        y = (top + bottom) / 2 - trace.samples * ((bottom - top) / 2 / (peak or 1.0))
        line = TracePainter(painter, x.shape[1])
        for c in range(at.components):
            used = fit.components_used[c]
            if trace is synthetics:
                colour = colours.synthetic if used else colours.predicted
                line.draw(x[c], y[c], colour, dashed=not used)
            elif fit.prepared.motion.available[c]:
                line.draw(x[c], y[c], colours.data)


@lru_cache(maxsize=64)
def _places(lefts: tuple[int, ...], first: float, step: float, count: int) -> np.ndarray:
    """The x [cell, point] of a row's traces."""
    return np.add.outer(lefts, first + step * np.arange(count))
