"""CMTSOLUTION, the format of the Global CMT project, which SPECFEM reads too."""

from mtstudio.engine.earth.geometry import wrapped_longitude
from mtstudio.engine.settings import ListedEvent
from mtstudio.engine.source.tensor import up_south_east
from mtstudio.io.text import printable
from mtstudio.report.event_text import (
    centroid_time,
    epicentre_longitude,
    event_code,
    seconds_after_catalogue,
    source_duration_s,
)
from mtstudio.workspace.result import Result


def cmtsolution(result: Result) -> str:
    """The solution as the text of a CMTSOLUTION file.

    The first line is the catalogue's hypocentre, with its magnitude if that is mb or Ms; the rest
    is the centroid. The time shift runs from the one to the middle of the source time function.
    """
    best, listed = result.best, result.settings.listed
    time, place = listed.origin.time, listed.origin.epicentre
    seconds = time.second + time.microsecond // 10000 / 100
    shift_s = (
        seconds_after_catalogue(result, centroid_time(result)) + time.microsecond % 10000 / 1e6
    )
    lines = [
        f" PDE {time.year:4}{time.month:3}{time.day:3}{time.hour:3}{time.minute:3}{seconds:6.2f}"
        f"{place.latitude:9.4f}{wrapped_longitude(place.longitude):10.4f}"
        f"{listed.origin.depth_km:6.1f}{_magnitude(listed, 'mb')}{_magnitude(listed, 'ms')} "
        + (printable(listed.origin.comment).encode("ascii", "replace").decode() or "UNNAMED"),
        f"event name:  {event_code(result):>14}",
        f"time shift:   {shift_s:13.4f}",
        f"half duration:{source_duration_s(result) / 2:13.4f}",
        f"latitude:     {result.settings.origin.epicentre.latitude:13.4f}",
        f"longitude:    {epicentre_longitude(result):13.4f}",
        f"depth:        {best.depth_km:13.4f}",
        *(
            f"{name.capitalize()}:{value:z23.6e}"
            for name, value in up_south_east(best.tensor_ned_dyne_cm).items()
        ),
    ]
    return "\n".join([*lines, ""])


def _magnitude(listed: ListedEvent, kind: str) -> str:
    """A field of the first line, which is zero for a magnitude that is not known."""
    known = (listed.magnitude_type or "").lower() == kind
    return f"{max(listed.magnitude or 0, 0) if known else 0:4.1f}"
