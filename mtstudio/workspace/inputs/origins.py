"""The catalogue origin: as typed, or as the event's files state it."""

from collections import Counter

from mtstudio.engine.earth.geometry import Place, ray_path
from mtstudio.engine.errors import require
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.settings import (
    Origin,
)
from mtstudio.io import isola
from mtstudio.io.quakeml import read_origins
from mtstudio.io.recognise import Kind
from mtstudio.io.text import number, utc_time
from mtstudio.workspace.inputs.files import Files
from mtstudio.workspace.inputs.recordings import Holdings

_HIGHEST_KM = 9.0


def typed_origin(time: str, latitude: str, longitude: str, depth_km: str) -> Origin:
    require(":" in time, f"the origin '{time}' needs a date and a time of day")
    place = Place(number(latitude, "the latitude"), number(longitude, "the longitude"))
    depth = number(depth_km, "the depth")
    # Catalogues count from sea level, and our depths from the surface.
    return Origin(utc_time(time), place, 0.0 if -_HIGHEST_KM <= depth < 0 else depth)


def stated_origin(
    files: Files, holdings: Holdings
) -> tuple[Origin, float | None, list[Problem]] | None:
    """The origin, its magnitude and any doubts: from an event file, else most SAC headers."""
    listed = [event for path in files.of(Kind.QUAKEML) for event in read_origins(path)]
    listed += [isola.read_event(path) for path in files.of(Kind.ISOLA_EVENT)]
    recorded = [event for event in listed if is_recorded(event[0], holdings)] or listed
    if recorded:
        origin, magnitude = max(recorded, key=lambda event: event[1] or 0)
        cause = f"Of {len(recorded)} events in the files, the largest is used"
        several = [warning(Code.SEVERAL_EVENTS, cause)]
        return origin, magnitude, several if len(recorded) > 1 else []
    stated = [(segment.origin, segment) for segment in holdings.segments if segment.origin]
    if not stated:
        return None
    origin = Counter(origin for origin, _ in stated).most_common(1)[0][0]
    others = [segment.file for other, segment in stated if not _same_event(origin, other)]
    source = next(segment for other, segment in stated if other == origin)
    problems = []
    if others:
        cause = (
            f"{len(others)} of {len(stated)} SAC headers give another origin than the one used, "
            f"{others[0].name} among them"
        )
        problems.append(warning(Code.ORIGINS_DISAGREE, cause, files=others))
    if source.origin_assumed:
        cause = (
            "The SAC headers do not mark the origin (o), so their reference time is taken for it"
        )
        problems.append(warning(Code.ORIGIN_ASSUMED, cause))
    # A header that was never filled in may hold a zero.
    return origin, source.magnitude or None, problems


def is_recorded(origin: Origin, holdings: Holdings) -> bool:
    """Whether any waveform reaches into the ten minutes after the origin."""
    time_s = origin.time.timestamp()
    return any(
        s.counts.start_s < time_s + 600 and s.counts.end_s > time_s for s in holdings.segments
    )


def _same_event(a: Origin, b: Origin) -> bool:
    seconds = abs((a.time - b.time).total_seconds())
    return seconds < 0.1 and ray_path(a.epicentre, b.epicentre).distance_km < 0.5
