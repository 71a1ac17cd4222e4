"""The figures of an appraisal."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Circle, PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from mtstudio.engine.appraisal.centroid import Centroid
from mtstudio.engine.appraisal.lune import LuneMap
from mtstudio.engine.appraisal.uncertainty import Uncertainty
from mtstudio.engine.source.tensor import Tensor
from mtstudio.report.appraisal_tables import appraisal_tables
from mtstudio.report.figures.beachball import draw_beachballs
from mtstudio.report.figures.grid import FIT_MAP
from mtstudio.report.figures.sheet import COMPRESSION, INK, MUTED, PREDICTED, Block, Sheet
from mtstudio.report.first_motions import first_motion_table
from mtstudio.report.numbers import SOURCE_NAMES
from mtstudio.report.scales import fit_merits
from mtstudio.report.source_plots import (
    HUDSON,
    LUNE,
    REFERENCES,
    Diagram,
    cloud,
    compression_shares,
    contour_levels,
    contour_shade,
)
from mtstudio.report.tables import Table
from mtstudio.workspace.result import Result


class _LabelPlace(NamedTuple):
    """Where a label stands from the point that it names."""

    right_mm: float
    down_mm: float
    align: str


_SIDES = {
    "above": _LabelPlace(right_mm=0, down_mm=-2.2, align="center"),
    "below": _LabelPlace(right_mm=0, down_mm=4, align="center"),
    "left": _LabelPlace(right_mm=-2, down_mm=0.9, align="right"),
    "right": _LabelPlace(right_mm=2, down_mm=0.9, align="left"),
}


def appraisal_pictures(result: Result) -> dict[str, Block]:
    """The appraisal's pictures, each under the name of the table that it stands before."""
    parts, blocks = result.appraisal, {}
    if parts and parts.lune:
        blocks["source-type"] = _lune_block(
            result, parts.lune, "source-type-map", "Source-type map"
        )
    if parts and parts.lune_all_depths:
        name, title = "source-type-map-all-depths", "Source-type map, over all depths"
        blocks["source-type-all-depths"] = _lune_block(result, parts.lune_all_depths, name, title)
    if parts and parts.comparison:
        balls = [
            (SOURCE_NAMES[c.source], c.mechanism.tensor_ned_dyne_cm)
            for c in parts.comparison.candidates
        ]
        blocks["sources"] = _balls_block(
            "source-comparison", "Trial sources, for comparison", balls
        )
    if parts and parts.uncertainty and parts.uncertainty.intervals:
        draw = partial(_draw_bootstrap, result, parts.uncertainty)
        blocks["uncertainty"] = Block("bootstrap", "The draws", 74, draw)
    if parts and (test := parts.resolution):
        balls = [("True", test.trial.tensor), ("Found", test.found.best.tensor_ned_dyne_cm)]
        blocks["resolution"] = _balls_block("resolution-test", "A known source, recovered", balls)
    if parts and parts.centroid:
        draw = partial(_draw_centroid, parts.centroid)
        blocks["centroid"] = Block("centroid-map", "Centroid search", 88, draw)
    return blocks


def trust_parts(result: Result) -> Iterator[Block | Table]:
    """The appraisal's tables, each after its picture."""
    pictures = appraisal_pictures(result)
    if (motions := first_motion_table(result)).rows:
        yield motions
    for table in appraisal_tables(result):
        if table.name in pictures:
            yield pictures[table.name]
        yield table


def _balls_block(name: str, title: str, balls: Sequence[tuple[str, Tensor]]) -> Block:
    def draw(sheet: Sheet) -> None:
        sheet.heading(title)
        for i, (label, tensor) in enumerate(balls):
            x = 90 + 45 * (i - (len(balls) - 1) / 2)
            draw_beachballs(sheet.paper, [tensor], [(x, 20)], [12], COMPRESSION, 40)
            sheet.text(x, 37, label, ha="center")

    return Block(name, title, 38, draw)


def _draw_diagram(
    sheet: Sheet,
    result: Result,
    diagram: Diagram,
    frame: tuple[float, float, float],  # its centre, and half its height
    shown: LuneMap | Uncertainty,
) -> None:
    def mm(points: np.ndarray) -> np.ndarray:
        return frame[:2] + points * (frame[2], -frame[2])

    if isinstance(shown, LuneMap):
        regions = diagram.regions(shown.merit)
        for i, (points, codes) in enumerate(regions):
            path = Path.make_compound_path(*map(Path, map(mm, points), codes))
            face = FIT_MAP(contour_shade(i, len(regions)))
            sheet.paper.add_patch(PathPatch(path, facecolor=face, edgecolor="white", linewidth=0.3))
    else:
        dots = mm(diagram.place(cloud(shown))).T
        sheet.line(dots[0], dots[1], PREDICTED, 0, marker="o", markersize=2, mew=0, alpha=0.45)
    for line in diagram.graticule:
        sheet.line(mm(line)[:, 0], mm(line)[:, 1], MUTED, 0.3, linestyle=":")
    sheet.line(*mm(diagram.outline).T)
    halo = [withStroke(linewidth=1.8, foreground="white")]
    for name, reference in REFERENCES.items():
        x, y = mm(diagram.place(reference.eigenvalues))
        label = _SIDES[reference.label_side]
        sheet.line(x, y, marker="o", markersize=3.5, mfc="white", mew=0.6)
        sheet.text(
            x + label.right_mm, y + label.down_mm, name, 7, ha=label.align, path_effects=halo
        )
    at = mm(diagram.place(result.best.eigenvalues_dyne_cm))
    sheet.line(*at, marker="*", markersize=10, mfc="white", mew=0.7)


def _lune_block(result: Result, lune: LuneMap, name: str, title: str) -> Block:
    return Block(name, title, 104, partial(_draw_source_type, result, lune, title))


def _draw_source_type(result: Result, lune: LuneMap, title: str, sheet: Sheet) -> None:
    sheet.heading(title)
    _draw_diagram(sheet, result, LUNE, (28, 50, 37), lune)
    _draw_diagram(sheet, result, HUDSON, (120, 50, 37), lune)
    levels = contour_levels(lune.merit)
    sheet.text(0, 98, f"Best {'merit' if result.sums.polarities else 'VR'} (%) above", 7.5)
    for i, level in enumerate(levels):
        colour = FIT_MAP(contour_shade(i, len(levels)))
        sheet.paper.add_patch(Rectangle((31 + 14 * i, 95.5), 4, 3, color=colour, linewidth=0))
        sheet.text(36 + 14 * i, 98, f"{level:.1f}", 7.5)
    caption = (
        "The lune, and the Hudson plot. Star: the solution. Opening and collapse are of a crack."
    )
    if result.sums.polarities:
        caption += " Merit is VR, lowered where first motions disagree."
    sheet.text(0, 103, caption, 6.5, color=MUTED)


def _draw_bootstrap(result: Result, found: Uncertainty, sheet: Sheet) -> None:
    sheet.heading("The draws")
    shades = LinearSegmentedColormap.from_list("", ["white", COMPRESSION])
    axes = sheet.axes(30, 13, 48, 48)
    image = axes.imshow(
        compression_shares(found, 160), shades, vmin=0, vmax=1, extent=(-1, 1, -1, 1)
    )
    rim = Circle((0, 0), 1, fill=False, edgecolor=INK, linewidth=0.6, clip_on=False)
    image.set_clip_path(axes.add_patch(rim))
    axes.set_axis_off()
    _draw_diagram(sheet, result, LUNE, (130, 37, 26), found)
    sheet.text(54, 72, "Redder where more draws have compression", 6.5, ha="center", color=MUTED)
    sheet.text(130, 72, "The draws on the lune. Star: the solution", 6.5, ha="center", color=MUTED)


def _draw_centroid(centroid: Centroid, sheet: Sheet) -> None:
    sheet.heading("Centroid search")
    axes, offsets_km = sheet.axes(50, 8, 70, 70), centroid.offsets_km
    _, low, high = fit_merits(centroid.variance_reduction)
    cells = axes.pcolormesh(
        offsets_km, offsets_km, centroid.variance_reduction, cmap=FIT_MAP, vmin=low, vmax=high
    )
    axes.plot(0, 0, "+", color="white", markersize=9)
    axes.plot(
        centroid.east_km, centroid.north_km, "*", mfc="white", mec=INK, markersize=11, mew=0.6
    )
    axes.set(xlabel="East of the start of the search (km)", ylabel="North (km)")
    bar = sheet.figure.colorbar(cells, sheet.axes(124, 8, 2.5, 70), extend="min")
    bar.set_label("Best VR over depth and time (%)")
