"""CMTSOLUTION, the format of the Global CMT project, which SPECFEM reads too."""

from mtstudio.engine.source.tensor import up_south_east
from mtstudio.io.text import printable
from mtstudio.report.numbers import epicentre_longitude, event_code, source_duration_s
from mtstudio.workspace.result import Result


def cmtsolution(result: Result) -> str:
    """The solution as the text of a CMTSOLUTION file.

    Its time shift runs to the middle of the source time function, as the format has it.
    The first line's mb and Ms are not known, and are zero.
    """
    best, origin, half_s = result.best, result.settings.origin, source_duration_s(result) / 2
    time, latitude, longitude = origin.time, origin.epicentre.latitude, epicentre_longitude(result)
    seconds = time.second + time.microsecond // 10000 / 100
    shift_s = best.origin_shift_s + half_s + time.microsecond % 10000 / 1e6
    lines = [
        f" PDE {time.year:4}{time.month:3}{time.day:3}{time.hour:3}{time.minute:3}{seconds:6.2f}"
        f"{latitude:9.4f}{longitude:10.4f}{origin.depth_km:6.1f} 0.0 0.0 "
        + (printable(origin.comment).encode("ascii", "replace").decode() or "UNNAMED"),
        f"event name:  {event_code(result):>14}",
        f"time shift:   {shift_s:13.4f}",
        f"half duration:{half_s:13.4f}",
        f"latitude:     {latitude:13.4f}",
        f"longitude:    {longitude:13.4f}",
        f"depth:        {best.depth_km:13.4f}",
        *(
            f"{name.capitalize()}:{value:z23.6e}"
            for name, value in up_south_east(best.tensor_ned_dyne_cm).items()
        ),
    ]
    return "\n".join([*lines, ""])
