"""The few numbers that a solution leads with, each with its 90 % interval."""

import math
from typing import NamedTuple

from mtstudio.engine.appraisal.uncertainty import Interval, Uncertainty
from mtstudio.engine.settings import SourceType
from mtstudio.engine.source.tensor import Plane
from mtstudio.io.text import counted
from mtstudio.report.event_text import catalogue_magnitude_text
from mtstudio.report.numbers import fixed, percent_text, plane_text
from mtstudio.workspace.result import Result

LABELS = ("Mw", "Catalogue", "Depth", "Plane 1", "Plane 2", "DC", "ISO", "VR")


class KeyFigure(NamedTuple):
    label: str
    value: str
    beside: str | None  # its interval, or a remark; None for an interval that is not known yet


def key_figures(result: Result) -> list[KeyFigure]:
    """A figure for each of LABELS, whatever the solution, so that none ever changes its place."""
    best, settings = result.best, result.settings
    found = result.appraisal.uncertainty if result.appraisal else None

    def span(name: str, decimals: int = 0, unit: str = "") -> str | None:
        if found is None:
            return "" if settings.forward else None
        if name not in found.intervals:
            return ""
        return " to ".join(fixed(end, decimals) for end in found.intervals[name]) + unit

    def plane(number: int) -> tuple[str, str | None]:
        if not best.nodal_planes:
            return "none", ""
        if found is None:
            return plane_text(best.nodal_planes[number - 1]), span("")
        return plane_text(best.nodal_planes[number - 1]), _reach(found, number, best.nodal_planes)

    constrained = not settings.forward and settings.source is not SourceType.FULL
    fixed_dc = constrained and settings.source is not SourceType.DEVIATORIC
    depth = span("depth_km", 1, " km") if len(settings.depths_km) > 1 else "not searched"
    catalogue_km = settings.origin.depth_km
    figures = (
        (fixed(best.mw, 2), span("mw", 2)),
        (catalogue_magnitude_text(settings) or "-", f"at {catalogue_km:.3g} km"),
        (f"{best.depth_km:g} km", depth if settings.fixed_depth_km is None else "pinned"),
        plane(1),
        plane(2),
        (f"{best.percent_dc:.0f} %", "fixed" if fixed_dc else span("percent_dc", unit=" %")),
        (
            f"{fixed(100 * best.k, 0, '+' if round(100 * best.k) else '')} %",
            "fixed" if constrained else span("signed_percent_iso", unit=" %"),
        ),
        (f"{percent_text(best.variance_reduction, 1)} %", counted(result.station_count, "station")),
    )
    return [KeyFigure(label, *figure) for label, figure in zip(LABELS, figures, strict=True)]


def _reach(found: Uncertainty, number: int, planes: tuple[Plane, ...]) -> str:
    """How far the intervals of a plane's angles reach, each on its farther side."""

    def farther(angle: float, interval: Interval) -> str:
        return str(math.ceil(max(angle - interval.low, interval.high - angle)))

    names = [f"{name}{number}_deg" for name in Plane._fields]
    if names[0] not in found.intervals:
        return ""
    reaches = map(farther, planes[number - 1], (found.intervals[name] for name in names))
    return f"± {' / '.join(reaches)}"
