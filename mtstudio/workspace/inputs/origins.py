"""The catalogue origin: as typed, or as the event's files state it."""

from collections import Counter
from dataclasses import replace

import numpy as np

from mtstudio.engine.earth.geometry import Place, ray_path
from mtstudio.engine.errors import require
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.settings import (
    ListedEvent,
    Origin,
    below_the_surface_km,
)
from mtstudio.io import isola
from mtstudio.io.quakeml import read_events
from mtstudio.io.recognise import Kind
from mtstudio.io.sac import DEEPEST_EVDP_KM
from mtstudio.io.text import number, utc_time
from mtstudio.workspace.inputs.files import EVENTS, Files
from mtstudio.workspace.inputs.holdings import Holdings

_USUAL_DEEPEST_KM = 50.0  # below this a SAC header's depth is as likely to be in metres
_FASTEST_P_KM_S = 10.0  # on average, from the deepest earthquakes


def typed_origin(time: str, latitude: str, longitude: str, depth_km: str) -> Origin:
    require(":" in time, f"the origin '{time}' needs a date and a time of day")
    place = Place(number(latitude, "the latitude"), number(longitude, "the longitude"))
    depth = number(depth_km, "the depth")
    return Origin(utc_time(time), place, below_the_surface_km(depth))


def stated_event(files: Files, holdings: Holdings) -> tuple[ListedEvent, list[Problem]] | None:
    """The event, and any doubts on it: from an event file, else most SAC headers."""
    listed = [event for path in files.of(*EVENTS) for event in read_events(path)]
    listed += [isola.read_event(path) for path in files.of(Kind.ISOLA_EVENT)]
    recorded = [event for event in listed if is_recorded(event.origin, holdings)] or listed
    if recorded:
        largest = max(recorded, key=lambda event: event.magnitude or 0)
        cause = f"Of {len(recorded)} events in the files, the largest is used"
        several = [warning(Code.SEVERAL_EVENTS, cause)]
        return largest, several if len(recorded) > 1 else []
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
    origin, doubt = _with_likely_depth(origin, source.evdp or 0, holdings)
    problems += filter(None, [doubt])
    # A header that was never filled in may hold a zero.
    return ListedEvent(origin, source.magnitude or None), problems


def with_usable_magnitude(event: ListedEvent) -> ListedEvent:
    """The event with its magnitude rounded, or without one that only stands for "unknown"."""
    if event.magnitude is None or not -5 <= event.magnitude <= 10:
        return replace(event, magnitude=None, magnitude_type=None)
    return replace(event, magnitude=round(event.magnitude, 2))


def _with_likely_depth(
    origin: Origin, evdp: float, holdings: Holdings
) -> tuple[Origin, Problem | None]:
    """SAC's evdp is in km now and was in metres once, and no header says which."""
    if evdp < _USUAL_DEEPEST_KM:
        return origin, None
    cause = f"The SAC headers' depth (evdp) of {evdp:g} is taken as metres"
    if evdp > DEEPEST_EVDP_KM:
        return origin, warning(Code.DEPTH_IN_METRES, cause)
    if _waves_come_too_soon(origin, holdings):
        cause += f", since the waves come sooner than they could from {evdp:g} km"
        return replace(origin, depth_km=evdp / 1000), warning(Code.DEPTH_IN_METRES, cause)
    cause = f"The SAC headers' depth (evdp) of {evdp:g} is taken as km, but may be in metres"
    return origin, warning(Code.DEPTH_IN_METRES, cause)


def _waves_come_too_soon(origin: Origin, holdings: Holdings) -> bool:
    """Whether most of the nearest records shake hard before any wave from this depth could come."""
    early = []
    for distance_km, segment in holdings.nearest(origin, holdings.segments)[:9]:
        record = segment.timed_from(origin.time.timestamp())
        soonest_s = distance_km / _FASTEST_P_KM_S
        spans_s = (-60, 0), (0, soonest_s), (soonest_s, distance_km / 2 + 60)
        noise, before, after = (
            np.abs(np.diff(record.between(*span_s).samples.astype(float))).max(initial=0)
            for span_s in spans_s
        )
        early.append(before > max(5 * noise, 0.3 * after))
    return 2 * sum(early) > len(early)


def is_recorded(origin: Origin, holdings: Holdings) -> bool:
    """Whether any waveform reaches into the ten minutes after the origin."""
    time_s = origin.time.timestamp()
    return any(segment.may_hold_event(time_s) for segment in holdings.segments)


def _same_event(a: Origin, b: Origin) -> bool:
    seconds = abs((a.time - b.time).total_seconds())
    return seconds < 0.1 and ray_path(a.epicentre, b.epicentre).distance_km < 0.5
