"""The head of the report: the event, the verdict, the mechanism and its numbers."""

import math
from functools import partial
from typing import NamedTuple

from mtstudio.engine.source.radiation import ball_patterns, project
from mtstudio.report.figures.beachball import draw_beachballs
from mtstudio.report.figures.sheet import (
    COMPRESSION,
    INK,
    MUTED,
    PREDICTED,
    RULE,
    WIDTH_MM,
    Block,
    Sheet,
    wrapped,
)
from mtstudio.report.first_motions import rays_of
from mtstudio.report.first_page import hypocentre_lines, publication_text
from mtstudio.report.key_figures import key_figures
from mtstudio.report.numbers import Row, solution_rows
from mtstudio.report.verdict import judgement_in, verdict_headline, verdict_sentences
from mtstudio.workspace.result import Result

_RADIUS = 22.0
_LINE = 3.7
_KEY_LEFT, _KEY_RIGHT, _DETAILS_LEFT = 51.0, 116.0, 121.0
_LEAST_NUMBERS_MM = 73.0
_AMONG_KEY_FIGURES = ("Mw", "Depth", "VR", "Stations", "Gap", "Grade", "DC", "ISO")


class _Line(NamedTuple):
    text: str
    size: float
    weight: str
    colour: str
    drop_mm: float  # from the line above


def solution_block(result: Result) -> Block:
    head, details = _head(result), _details(result)
    details_mm = sum(_LINE * (len(rows) + 0.4) + 3 * bool(name) for name, rows in details.items())
    height_mm = sum(line.drop_mm for line in head) + max(details_mm + 6, _LEAST_NUMBERS_MM)
    return Block("solution", "Solution", height_mm, partial(_draw, result, head, details))


def _paragraph(
    text: str, size: float, most: int, gap_mm: float = 0, weight: str = "normal", colour: str = INK
) -> list[_Line]:
    """At most so many lines, so that the first page has room for all that it must hold."""
    lines = wrapped(text, size, WIDTH_MM, weight)
    if len(lines) > most:
        lines = [*lines[: most - 1], f"{lines[most - 1][:-2]}…"]
    return [
        _Line(line, size, weight, colour, 0.45 * size + (0 if number else gap_mm))
        for number, line in enumerate(lines)
    ]


def _head(result: Result) -> list[_Line]:
    lines = _paragraph(result.settings.origin.comment or "Moment tensor", 14, 2, -1, "bold")
    for number, text in enumerate(hypocentre_lines(result)):
        lines += _paragraph(text, 8.5, 1, 0 if number else 1.5, colour=MUTED)
    lines += _paragraph(publication_text(result.publication), 8.5, 3)
    if judgement := judgement_in(result):
        lines += _paragraph(verdict_headline(judgement), 12, 1, 3, "bold")
        lines += _paragraph(" ".join(verdict_sentences(judgement)), 8.5, 7, 0.8)
    return lines


def _details(result: Result) -> dict[str, list[Row]]:
    """The numbers that are not among the key figures. The first rows need no heading."""
    sections = solution_rows(result)
    plain = [*sections.pop("Solution"), *sections.pop("Source type")]
    return {
        "": [row for row in plain if row[0] not in _AMONG_KEY_FIGURES],
        **{name: rows for name, rows in sections.items() if not name.startswith("Planes")},
    }


def _draw(result: Result, head: list[_Line], details: dict[str, list[Row]], sheet: Sheet) -> None:
    top = 0.0
    for text, size, weight, colour, drop_mm in head:
        sheet.text(0, top := top + drop_mm, text, size, weight=weight, color=colour)
    _draw_ball(result, sheet, _RADIUS + 1, top + _RADIUS + 9)
    _draw_key_figures(result, sheet, top + 9)
    y = top + 9 - _LINE
    for heading, rows in details.items():
        if heading:
            sheet.text(_DETAILS_LEFT, y := y + 3, heading, 6, color=MUTED)
        for label, value in rows:
            sheet.text(_DETAILS_LEFT, y := y + _LINE, label, 7, color=MUTED)
            sheet.text(_DETAILS_LEFT + 19, y, value, 7)
        y += 0.4 * _LINE


def _draw_key_figures(result: Result, sheet: Sheet, y: float) -> None:
    figures = key_figures(result)
    sheet.text(_KEY_RIGHT, y, "90 % interval", 7, ha="right", color=MUTED)
    sheet.line([_KEY_LEFT, _KEY_RIGHT], [y + 1.3] * 2, RULE)
    for label, value, beside in figures:
        leading = label in ("Mw", "Depth")
        y += 7.0 if leading else 5.4
        sheet.text(_KEY_LEFT, y, label, 8, color=MUTED)
        weight = "bold" if leading or label.startswith("Plane") else "normal"
        sheet.text(_KEY_LEFT + 16.5, y, value, 12 if leading else 8.5, weight=weight)
        sheet.text(_KEY_RIGHT, y, "-" if beside is None else beside, 8, ha="right")
    caption = (
        "Planes are strike / dip / rake in degrees; ± is each",
        "interval's farther side. The intervals hold the scatter",
        "between stations, and the error that they all share.",
    )
    for number, line in enumerate(caption):
        sheet.text(_KEY_LEFT, y + 6 + 2.8 * number, line, 6.3, color=MUTED)


def _draw_ball(result: Result, sheet: Sheet, x: float, y: float) -> None:
    best = result.best

    def point(azimuth_deg: float, takeoff_deg: float) -> tuple[float, float]:
        east, north = project(azimuth_deg, takeoff_deg)
        return x + _RADIUS * float(east), y - _RADIUS * float(north)

    draw_beachballs(sheet.paper, [best.tensor_ned_dyne_cm], [(x, y)], [_RADIUS], COMPRESSION, 60, 1)
    sheet.line([x, x], [y - _RADIUS, y - _RADIUS - 2])
    rays = rays_of(result)
    for ray in sorted(rays, key=lambda ray: ray.polarity is not None):
        at = point(ray.azimuth_deg, ray.takeoff_deg)
        if ray.polarity:
            face, edge = (INK, "white") if ray.polarity > 0 else ("white", INK)
        else:
            face, edge = (INK, "white") if ray.used else ("white", PREDICTED)
        marker = "o" if ray.polarity else "^"
        sheet.line(*at, marker=marker, markersize=5.5, mfc=face, mec=edge, mew=0.6)
    for name, axis in zip("TNP", best.axes, strict=False):
        at = point(axis.trend_deg, 90 - axis.plunge_deg)
        sheet.line(*at, marker="o", markersize=11, mfc="white", mew=0.5)
        sheet.text(at[0], at[1] + 0.95, name, 7.5, ha="center", weight="bold")
    caption = [
        "Lower hemisphere, equal area, north up.",
        "Red: compression. Triangles: first P to",
        "stations, hollow where only predicted.",
    ]
    if any(ray.polarity for ray in rays):
        caption.append("First motions: black dots up, white down.")
    if math.isfinite(ball_patterns(best.tensor_ned_dyne_cm).levels):
        caption.append("Thin lines: the deviatoric nodal lines.")
    for number, line in enumerate(caption):
        sheet.text(0, y + _RADIUS + 7 + 2.8 * number, line, 6.3, color=MUTED)
