"""Data against synthetics, a page at a time."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.report.figures.sheet import (
    INK,
    MUTED,
    PREDICTED,
    RULE,
    SYNTHETIC,
    WIDTH_MM,
    Block,
    Sheet,
    width_mm,
)
from mtstudio.report.left_out import WORDS
from mtstudio.report.numbers import (
    amplitude_text,
    band_text,
    shift_text,
    trace_weight_text,
    vr_text,
)
from mtstudio.report.scales import round_ticks
from mtstudio.workspace.result import Result

_MOST_ROWS = 12
_ROW_MM = 19.5
_HEAD_MM = 17.0
_LABEL_MM = 27.0
_GAP_MM = 4.0
_CELL_MM = (WIDTH_MM - _LABEL_MM + _GAP_MM) / 3
_DASHED = (0, (3, 1.5))


def fit_blocks(result: Result) -> list[Block]:
    fits = sorted(result.in_band(result.settings.first_band_on), key=lambda fit: fit.distance_km)
    count = math.ceil(len(fits) / _MOST_ROWS)
    size, blocks = math.ceil(len(fits) / count), []
    for page in range(count):
        part = fits[page * size : (page + 1) * size]
        name, title = "fits", "Waveform fits"
        if count > 1:
            name, title = f"{name}-{page + 1}", f"{title}, {page + 1} of {count}"
        blocks.append(
            Block(name, title, _HEAD_MM + len(part) * _ROW_MM + 4, partial(_draw, part, title))
        )
    return blocks


def _draw(fits: Sequence[StationFit], title: str, sheet: Sheet) -> None:
    sheet.heading(title)
    left = 92.0
    for name, colour, dashes in (
        ("data", INK, "-"),
        ("synthetic, in use", SYNTHETIC, "-"),
        ("predicted only", PREDICTED, _DASHED),
    ):
        sheet.line([left, left + 6], [3.1, 3.1], colour, 0.9, linestyle=dashes)
        sheet.text(left + 7, 4, name, 7.5)
        left += 11 + width_mm(name, 7.5)
    for c, name in enumerate(("Z, vertical", "R, radial", "T, transverse")):
        sheet.text(
            _LABEL_MM + (c + 0.5) * _CELL_MM - _GAP_MM / 2, 13, name, ha="center", weight="bold"
        )
    for number, fit in enumerate(fits):
        _draw_row(sheet, fit, _HEAD_MM + number * _ROW_MM)
    caption = (
        "Time after the shifted origin. Each station has its own scale; over a trace stand the "
        "peak of the data and the variance reduction."
    )
    sheet.text(0, _HEAD_MM + len(fits) * _ROW_MM + 3, caption, 6.5, color=MUTED)


def _draw_row(sheet: Sheet, fit: StationFit, top: float) -> None:
    choice = fit.prepared.settings
    name = choice.label
    size = min(8.0, 8 * (_LABEL_MM - 2) / width_mm(name, 8, "bold"))
    sheet.text(0, top + 3, name, size, weight="bold", color=INK if fit.used else PREDICTED)
    facts = (
        f"{fit.distance_km:.0f} km, az {round(fit.azimuth_deg) % 360}°",
        f"{band_text(choice.band)} Hz",
        f"{shift_text(choice)} s" if choice.t_offset_s else f"shift {shift_text(choice)} s",
        vr_text(fit.variance_reduction) + ("" if fit.used else ", not used"),
    )
    for number, fact in enumerate(facts):
        sheet.text(0, top + 6.2 + 2.8 * number, fact, 6.3, color=MUTED)

    times_s, middle, axis = fit.times_s, top + 8.4, top + 14.8
    scale = 5.6 / (np.abs([fit.data[: fit.shown], fit.synthetics[: fit.shown]]).max() or 1.0)
    ticks_s = round_ticks(times_s[0], times_s[-1], 5)
    for c, used in enumerate(fit.components_used[: fit.shown]):
        ends = _LABEL_MM + c * _CELL_MM + np.array([0, _CELL_MM - _GAP_MM])
        x, at_ticks = (np.interp(t, times_s[[0, -1]], ends) for t in (times_s, ticks_s))
        if fit.prepared.motion.available[c]:
            sheet.line(x, middle - scale * fit.data[c], INK, 0.9)
            sheet.text(
                ends[0],
                top + 2,
                amplitude_text(np.abs(fit.data[c]).max(), choice),
                6.3,
                color=MUTED,
            )
            fit_text = vr_text(fit.component_variance_reductions[c])
            if used and (weight := trace_weight_text(choice, c)):
                fit_text += f", weight {weight}"
            if reason := choice.why_off[c]:
                fit_text = f"left out: {WORDS[reason]}"
            sheet.text(
                ends[1], top + 2, fit_text, 6.3, ha="right", color=MUTED if used else PREDICTED
            )
        else:
            sheet.text(ends[0], top + 2, "no usable record", 6.3, color=MUTED)
        colour, dashes = (SYNTHETIC, "-") if used else (PREDICTED, _DASHED)
        sheet.line(x, middle - scale * fit.synthetics[c], colour, 0.8, linestyle=dashes)
        sheet.line(ends, [axis, axis], RULE, 0.5)
        sheet.paper.vlines(at_ticks, axis - 0.7, axis, MUTED, linewidth=0.5)
        for tick_s, at in zip(ticks_s, at_ticks, strict=True):
            text = f"{tick_s:g} s" if tick_s == ticks_s[-1] else f"{tick_s:g}"
            half = width_mm(text, 6) / 2
            sheet.text(
                np.clip(at, ends[0] + half - 1, ends[1] - half),
                axis + 2.3,
                text,
                6,
                ha="center",
                color=MUTED,
            )
