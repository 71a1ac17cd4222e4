"""The mechanism and its numbers."""

from functools import partial

from mtstudio.engine.source.radiation import project
from mtstudio.report.event_text import event_line
from mtstudio.report.figures.beachball import draw_beachballs
from mtstudio.report.figures.sheet import (
    COMPRESSION,
    INK,
    MUTED,
    PREDICTED,
    WIDTH_MM,
    Block,
    Sheet,
    wrapped,
)
from mtstudio.report.numbers import solution_rows, source_name
from mtstudio.report.verdict import judgement_in, verdict_headline, verdict_sentences
from mtstudio.workspace.result import Result

_RADIUS = 24.0
_LINE = 3.9


def solution_block(result: Result) -> Block:
    title = wrapped(result.settings.origin.comment or "Moment tensor", 14, WIDTH_MM, "bold")
    if len(title) > 3:
        title = [*title[:2], f"{title[2][:-2]}…"]
    verdict = []
    if judgement := judgement_in(result):
        reasons = " ".join(verdict_sentences(judgement))
        verdict = [verdict_headline(judgement), *wrapped(reasons, 8.5, WIDTH_MM)]
    height_mm = 6 * len(title) + _verdict_mm(verdict) + 88
    return Block("solution", "Solution", height_mm, partial(_draw, result, title, verdict))


def _verdict_mm(lines: list[str]) -> float:
    return 4 + _LINE * len(lines) if lines else 0.0


def _draw(result: Result, title: list[str], verdict: list[str], sheet: Sheet) -> None:
    for number, line in enumerate(title):
        sheet.text(0, 5 + 6 * number, line, 14, weight="bold")
    top = 6.0 * len(title) + 5
    sheet.text(0, top, event_line(result.settings), 9, color=MUTED)
    for number, line in enumerate(verdict):
        if number:
            sheet.text(0, top + 8.5 + _LINE * number, line, 8.5)
        else:
            sheet.text(0, top + 7.5, line, 12, weight="bold")
    top += _verdict_mm(verdict)
    _draw_ball(result, sheet, _RADIUS + 2, top + _RADIUS + 10)
    sections = list(solution_rows(result).items())
    for left, part in ((58.0, sections[:2]), (118.0, sections[2:])):
        y = top + 9.0
        for heading, rows in part:
            name, _, unit = heading.partition(" (")
            sheet.text(
                left, y, source_name(result.settings) if name == "Solution" else name, weight="bold"
            )
            if unit:
                sheet.text(left, y := y + 3.2, unit.removesuffix(")"), 6.5, color=MUTED)
            for label, value in rows:
                sheet.text(left, y := y + _LINE, label, color=MUTED)
                sheet.text(left + 22, y, value)
            y += 1.5 * _LINE


def _draw_ball(result: Result, sheet: Sheet, x: float, y: float) -> None:
    best = result.best

    def point(azimuth_deg: float, takeoff_deg: float) -> tuple[float, float]:
        east, north = project(azimuth_deg, takeoff_deg)
        return x + _RADIUS * float(east), y - _RADIUS * float(north)

    draw_beachballs(sheet.paper, [best.tensor_ned_dyne_cm], [(x, y)], [_RADIUS], COMPRESSION, 60, 1)
    sheet.line([x, x], [y - _RADIUS, y - _RADIUS - 2])
    for fit in result.stations:
        if fit.takeoff_deg is not None:
            face, edge = (INK, "white") if fit.used else ("white", PREDICTED)
            at = point(fit.azimuth_deg, fit.takeoff_deg)
            sheet.line(*at, marker="^", markersize=5.5, mfc=face, mec=edge, mew=0.6)
    for name, axis in zip("TNP", best.axes, strict=False):
        at = point(axis.trend_deg, 90 - axis.plunge_deg)
        sheet.line(*at, marker="o", markersize=11, mfc="white", mew=0.5)
        sheet.text(at[0], at[1] + 0.95, name, 7.5, ha="center", weight="bold")
    headline = f"Mw {best.mw:.2f} at {best.depth_km:g} km"
    sheet.text(x, y + _RADIUS + 8, headline, 11, ha="center", weight="bold")
    caption = (
        "Lower hemisphere, equal area, north up.",
        "Red: compression. Triangles: first P to",
        "stations, hollow where only predicted.",
    )
    for number, line in enumerate(caption):
        sheet.text(x, y + _RADIUS + 13 + 3 * number, line, 6.5, ha="center", color=MUTED)
