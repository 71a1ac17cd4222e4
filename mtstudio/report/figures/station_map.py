"""The printed map."""

import math
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.patches import Circle
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from mtstudio.io.text import printable
from mtstudio.report.figures.beachball import draw_beachballs
from mtstudio.report.figures.grid import FIT_MAP
from mtstudio.report.figures.sheet import (
    COMPRESSION,
    INK,
    MUTED,
    PREDICTED,
    RULE,
    Block,
    Sheet,
    width_mm,
)
from mtstudio.report.geography import (
    Geography,
    centre_of_search_km,
    crossing,
    degrees_text,
    geography,
    map_point_km,
    map_reach_km,
)
from mtstudio.report.scales import fit_merits, round_step
from mtstudio.workspace.result import Result

_LEFT = 13.0
_TOP = 8.0
_WIDTH = 166.0
_HEIGHT = 96.0
_LAND, _WATER = "#f6f3ec", "#d5e6f4"
_HALO = [withStroke(linewidth=1.8, foreground=_LAND)]


def map_block(result: Result) -> Block:
    return Block("map", "Stations", _TOP + _HEIGHT + 20, partial(_draw, result))


def _draw(result: Result, sheet: Sheet) -> None:
    sheet.heading("Stations")
    fits = result.main_stations
    points_km = np.array([(0, 0), *(map_point_km(fit.prepared.library.path) for fit in fits)])
    low, high = points_km.min(axis=0), points_km.max(axis=0)
    mm_per_km = (np.array([_WIDTH - 30, _HEIGHT - 24]) / np.maximum(high - low, 10)).min()
    scale = np.array([mm_per_km, -mm_per_km])
    offset = np.array([_WIDTH, _HEIGHT]) / 2 - (low + high) / 2 * scale
    axes = sheet.axes(_LEFT, _TOP, _WIDTH, _HEIGHT)
    axes.set(xlim=(0, _WIDTH), ylim=(_HEIGHT, 0), facecolor=_WATER)
    reach_km = map_reach_km(max(fit.distance_km for fit in fits))
    _draw_ground(axes, geography(result.settings.origin.epicentre, reach_km), scale, offset)

    found = result.appraisal.centroid if result.appraisal else None
    if found:
        start = centre_of_search_km(result.settings.origin.epicentre, found) * scale + offset
        east, south = np.multiply.outer(scale, found.offsets_km) + start[:, None]
        merits = fit_merits(found.variance_reduction)[0]
        axes.pcolormesh(east, south, merits, cmap=FIT_MAP, alpha=0.6, vmin=0, vmax=1, zorder=2)
        best = np.array([found.east_km, found.north_km]) * scale + start
        axes.plot(*best, "*", mfc="white", mec=INK, markersize=8, mew=0.6, zorder=5)

    centre, *points = points_km * scale + offset
    taken = [_draw_scale_bar(axes, mm_per_km), Bbox([centre - 5, centre + 5])]
    for fit, at in zip(fits, points, strict=True):
        ray = (
            {"color": MUTED, "linewidth": 0.4}
            if fit.used
            else {"color": PREDICTED, "linewidth": 0.5, "linestyle": "--"}
        )
        axes.plot([centre[0], at[0]], [centre[1], at[1]], **ray)  # type: ignore[arg-type]
        face = FIT_MAP(max(fit.variance_reduction or 0, 0) / 100) if fit.used else "white"
        axes.plot(
            *at, "^", markersize=8, mfc=face, mec=INK if fit.used else PREDICTED, mew=0.6, zorder=4
        )
        taken.append(Bbox([at - 1.5, at + 1.5]))
    draw_beachballs(axes, [result.best.tensor_ned_dyne_cm], [centre], [5.0], COMPRESSION, 30)
    for fit, at in zip(fits, points, strict=True):
        _label(axes, fit.prepared.settings.station.station, at, taken, INK)
    step_km = round_step(_HEIGHT / 6 / mm_per_km)
    for n in range(1, math.ceil(_WIDTH / mm_per_km / step_km)):
        radius = n * step_km * mm_per_km
        axes.add_patch(
            Circle(centre, radius, fill=False, edgecolor=MUTED, linewidth=0.3, linestyle=":")
        )
        ends = (centre + radius * np.array(way) for way in ((0, 1), (0, -1), (-1, 0), (1, 0)))
        for end in ends:
            if _label(axes, f"{n * step_km:g} km", end, taken, MUTED, centred=True):
                break

    y = _TOP + _HEIGHT + 11
    for left, name, face, edge in (
        (_LEFT + 2, "in use", FIT_MAP(0.8), INK),
        (_LEFT + 20, "predicted only", "white", PREDICTED),
    ):
        sheet.line(left, y - 1, marker="^", markersize=7, mfc=face, mec=edge, mew=0.6)
        sheet.text(left + 3, y, name, 7.5)
    caption = "Azimuthal equidistant about the epicentre. Coasts and borders: GSHHG."
    if found:
        caption += " Star: the centroid."
    sheet.text(_LEFT, y + 5, caption, 6.5, color=MUTED)
    bar = sheet.figure.colorbar(
        ScalarMappable(Normalize(0, 100), FIT_MAP),
        sheet.axes(122, y - 3, 54, 2.5),
        orientation="horizontal",
    )
    bar.set_label("Station's variance reduction (%)", size=7.5)
    bar.ax.tick_params(labelsize=7)


def _draw_ground(axes: Axes, ground: Geography, scale: np.ndarray, offset: np.ndarray) -> None:
    frame = Bbox.from_extents(0, 0, _WIDTH, _HEIGHT)

    def in_view(lines: list[np.ndarray]) -> list[np.ndarray]:
        placed = (line * scale + offset for line in lines)
        return [
            line for line in placed if frame.overlaps(Bbox([line.min(axis=0), line.max(axis=0)]))
        ]

    for areas, colour in ((ground.land, _LAND), (ground.lakes, _WATER)):
        axes.add_collection(
            PolyCollection(in_view(areas), facecolors=colour, linewidths=0, zorder=0)
        )
    for lines, colour, width, dashes in (
        (ground.rivers, "#b9d4ea", 0.5, "-"),
        ([*ground.meridians.values(), *ground.parallels.values()], RULE, 0.3, "-"),
        (ground.states, "#8f949b", 0.4, "--"),
        (ground.borders, MUTED, 0.7, "-"),
        (ground.coasts, "#7b8189", 0.4, "-"),
    ):
        axes.add_collection(
            LineCollection(
                in_view(lines), colors=colour, linewidths=width, linestyles=dashes, zorder=1
            )
        )
    for axis, graticule, letters, along, edge, length in (
        (axes.xaxis, ground.meridians, "EW", 0, _HEIGHT, _WIDTH),
        (axes.yaxis, ground.parallels, "NS", 1, 0.0, _HEIGHT),
    ):
        ticks: dict[float, str] = {}
        least_apart_mm = 13 if axis is axes.xaxis else 5
        for value, line in graticule.items():
            at = crossing(line * scale + offset, 1 - along, edge)
            if (
                at is not None
                and 2 < at[along] < length - 4
                and all(abs(at[along] - t) > least_apart_mm for t in ticks)
            ):
                ticks[at[along]] = degrees_text(value, *letters)
        axis.set_ticks(list(ticks), list(ticks.values()), size=7)


def _draw_scale_bar(axes: Axes, mm_per_km: float) -> Bbox:
    length_km = round_step(15 / mm_per_km)
    end = 4 + length_km * mm_per_km
    axes.plot([4, end], [_HEIGHT - 3.5] * 2, color=INK, linewidth=2, solid_capstyle="butt")
    axes.text(4, _HEIGHT - 5, f"{length_km:g} km", size=7, path_effects=_HALO)
    return Bbox([[3, _HEIGHT - 8], [end + 1, _HEIGHT]])


def _label(
    axes: Axes, text: str, at: np.ndarray, taken: list[Bbox], colour: str, centred: bool = False
) -> bool:
    """Write the text in the first clear place around the point, and return whether there was one.

    A station that finds no place goes without a label; the table still lists it.
    """
    half = np.array([width_mm(text, 6.5) / 2 + 0.2, 1.4])
    around = ((1, 0), (-1, 0), (0, -1), (0, 1), (0.8, -1), (-0.8, -1), (0.8, 1), (-0.8, 1))
    for way in [(0.0, 0.0)] if centred else around:
        middle = at + np.array(way) * (half + 1.7)
        box = Bbox([middle - half, middle + half])
        inside = box.x0 > 0 and box.y0 > 0 and box.x1 < _WIDTH and box.y1 < _HEIGHT
        if inside and not box.count_overlaps(taken):
            axes.text(
                middle[0],
                middle[1],
                printable(text),
                size=6.5,
                ha="center",
                va="center",
                color=colour,
                path_effects=_HALO,
                zorder=5,
            )
            taken.append(box)
            return True
    return False
