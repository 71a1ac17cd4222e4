"""The grid of mechanisms."""

import math
from functools import partial
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize

from mtstudio.engine.settings import Rank
from mtstudio.report.figures.beachball import draw_beachballs
from mtstudio.report.figures.sheet import (
    DOUBLE_COUPLE,
    FIT_COLOURS,
    INK,
    PREDICTED,
    WIDTH_MM,
    Block,
    Sheet,
    width_mm,
)
from mtstudio.report.scales import fit_merits
from mtstudio.workspace.result import Result

FIT_MAP = LinearSegmentedColormap.from_list("fit", FIT_COLOURS)
_LEFT = 13.0
_TOP = 10.0
# With more depths or shifts than these, the cells would be too small to read.
_MOST_DEPTHS = 60
_MOST_SHIFTS = 45


def grid_block(result: Result) -> Block:
    shape = result.grid.variance_reduction.shape
    depth_count, shift_count = shape
    steps = (math.ceil(depth_count / _MOST_DEPTHS), math.ceil(shift_count / _MOST_SHIFTS))
    # Thinned so that the reported cell is among those shown.
    shown = [
        range(at % step, count, step)
        for at, step, count in zip(result.cell, steps, shape, strict=True)
    ]
    pitch = min((WIDTH_MM - _LEFT) / len(shown[0]), 135 / len(shown[1]), 16.0)
    height = _TOP + pitch * len(shown[1]) + 27
    return Block(
        "grid",
        "Mechanisms over depth and origin shift",
        height,
        partial(_draw_grid, result, shown, pitch),
    )


def _draw_grid(result: Result, shown: list[range], pitch: float, sheet: Sheet) -> None:
    sheet.heading("Mechanisms over depth and origin shift")
    grid, (depths, shifts) = result.grid, shown
    across, bottom = min((WIDTH_MM - _LEFT) / len(depths), 2 * pitch), _TOP + pitch * len(shifts)
    merits, low, high = fit_merits(grid.variance_reduction)

    def centre(i: int, j: int) -> tuple[float, float]:
        return _LEFT + across * ((i - depths.start) / depths.step + 0.5), bottom - pitch * (
            (j - shifts.start) / shifts.step + 0.5
        )

    cells = [(i, j) for i in depths for j in shifts if np.isfinite(grid.variance_reduction[i, j])]
    merit = np.array([merits[cell] for cell in cells])
    radii, centres = 0.46 * pitch * (0.45 + 0.55 * merit), [centre(*cell) for cell in cells]
    draw_beachballs(
        sheet.paper,
        [grid.tensors[cell] for cell in cells],
        centres,
        radii,
        FIT_MAP(merit),
        8 + int(pitch / 2),
    )

    widest = max(width_mm(f"{z:g}", 7) for z in grid.depths_km) + 1.5
    for i in depths[:: math.ceil(widest / across)]:
        sheet.text(centre(i, 0)[0], bottom + 4, f"{grid.depths_km[i]:g}", 7, ha="center")
    for j in shifts[:: math.ceil(3.2 / pitch)]:
        sheet.text(
            _LEFT - 1.5,
            centre(0, j)[1] + 0.9,
            f"{grid.shifts_s[j]:+g}" if grid.shifts_s[j] else "0",
            7,
            ha="right",
        )
    sheet.text(_LEFT + across * len(depths) / 2, bottom + 8.5, "Depth (km)", ha="center")
    sheet.text(2, (_TOP + bottom) / 2, "Origin shift (s)", rotation=90, ha="center", va="center")

    left, points = _LEFT + 2, pitch * 72 / 25.4
    marks = (
        ("reported", result.cell, "s", PREDICTED, 1.04),
        ("best VR", grid.best_waveform_cell(Rank.VR), "o", DOUBLE_COUPLE, 1.04),
        ("MTINV's pick", grid.best_waveform_cell(Rank.TOOLKIT), "D", INK, 0.98),
    )
    for name, cell, marker, colour, size in marks:
        look: dict[str, Any] = {"marker": marker, "mfc": "none", "mew": 0.9, "zorder": 4}
        sheet.line(*centre(*cell), colour, markersize=size * points, **look)
        sheet.line(left, bottom + 16, colour, markersize=7, **look)
        sheet.text(left + 3.5, bottom + 17, name, 7.5)
        left += 11 + width_mm(name, 7.5)
    if high > low:
        scale = ScalarMappable(Normalize(low, high), FIT_MAP)
        bar = sheet.figure.colorbar(
            scale, sheet.axes(115, bottom + 14.5, 60, 2.5), orientation="horizontal", extend="min"
        )
        bar.set_label("Variance reduction (%), also shown by size", size=7.5)
        bar.ax.tick_params(labelsize=7)
