"""The fit against depth and origin shift, through the reported cell, with the mechanisms."""

from functools import partial

import numpy as np

from mtstudio.report.figures.beachball import draw_beachballs
from mtstudio.report.figures.sheet import (
    COMPRESSION,
    DOUBLE_COUPLE,
    INK,
    MUTED,
    PREDICTED,
    RULE,
    Block,
    Sheet,
)
from mtstudio.report.scales import fit_axis, probability_outline, round_ticks, spaced
from mtstudio.workspace.result import Result

_TITLE = "Fit against depth and origin shift"
_TOP, _WIDTH, _HEIGHT, _RADIUS = 11.0, 66.0, 36.0, 2.0


def curves_block(result: Result) -> Block:
    return Block("curves", _TITLE, _TOP + _HEIGHT + 15, partial(_draw, result))


def _draw(result: Result, sheet: Sheet) -> None:
    sheet.heading(_TITLE)
    best = result.best
    held = len(set(result.depth_line[1])) == 1
    at = f"at a shift of {best.origin_shift_s:+g} s" if held else "each at its best shift"
    _draw_curve(result, sheet, 0, f"Depth (km), {at}")
    _draw_curve(result, sheet, 1, f"Origin shift (s), at a depth of {best.depth_km:g} km")
    caption = (
        "Solid: VR. Dotted: the highest VR along the other axis. Dashed: the share of double "
        "couple. Blue: the solution, and the depth's probability."
    )
    sheet.text(0, _TOP + _HEIGHT + 14, caption, 6.5, color=MUTED)


def _draw_curve(result: Result, sheet: Sheet, along: int, label: str) -> None:
    """`along` is 0 for depth, and 1 for the origin shift."""
    grid, left, at = result.grid, 13 + 91 * along, result.cell[along]
    line = (result.cell[0],) if along else result.depth_line
    x, fit = np.array(grid.shifts_s if along else grid.depths_km), grid.variance_reduction[line]
    highest = np.nan_to_num(grid.variance_reduction, nan=-np.inf).max(axis=1 - along)
    low, high = fit_axis(fit)
    low, high = (
        min(low, fit[at] - 0.1 * (high - low)),
        max(high, highest.max() + 0.02 * (high - low)),
    )
    margin = 0.05 * (np.ptp(x) or 20)
    ends = x[0] - margin, x[-1] + margin
    axes = sheet.axes(left, _TOP, _WIDTH, _HEIGHT)
    axes.axvline(x[at], color=PREDICTED, linewidth=0.7)
    axes.plot(x, highest, ":", color=MUTED, linewidth=1)
    axes.plot(x, fit, color=INK, linewidth=1)
    axes.set(xlabel=label, ylabel="VR (%)", xlim=ends, ylim=(low, high))
    axes.set(xticks=round_ticks(x[0], x[-1], 7), yticks=round_ticks(low, min(high, 100), 6))
    axes.grid(axis="y", color=RULE, linewidth=0.4)
    shares = axes.twinx()
    double_couple = np.where(np.isfinite(fit), grid.shares.percent_dc[line], np.nan)
    shares.plot(x, double_couple, "--", color=DOUBLE_COUPLE, linewidth=0.7)
    if not along and len(x) > 1:
        outline_km, heights = probability_outline(grid)
        shares.fill(outline_km, 60 * heights - 5, color=PREDICTED, alpha=0.2, linewidth=0)
    shares.set(ylim=(-5, 105), yticks=(0, 50, 100))
    shares.tick_params(colors=DOUBLE_COUPLE, labelsize=7)
    sheet.text(left + _WIDTH + 7, _TOP - 2, "DC (%)", 7, ha="right", color=DOUBLE_COUPLE)

    paper = sheet.axes(left, _TOP, _WIDTH, _HEIGHT)  # in millimetres, over both
    paper.set(xlim=(0, _WIDTH), ylim=(_HEIGHT, 0))
    paper.set_axis_off()
    x_mm, y_mm = np.interp(x, ends, (0, _WIDTH)), np.interp(fit, (low, high), (_HEIGHT, 0))
    shown = [i for i in spaced(x_mm.tolist(), at, 2 * _RADIUS + 0.5) if fit[i] >= low]
    centres = [(x_mm[i], y_mm[i]) for i in shown]
    draw_beachballs(paper, grid.tensors[line][shown], centres, [_RADIUS] * len(shown), COMPRESSION)
