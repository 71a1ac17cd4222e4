"""Bands, windows, depths and shifts that suit an event's size and its stations' distances."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mtstudio.engine.earth.geometry import earliest_arrival_s, inclusive_range
from mtstudio.engine.estimate.limits import round_step
from mtstudio.engine.settings import DEEPEST_KM, SURFACE_KM, StationSettings
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.recording import Recording
from mtstudio.engine.source.source_time import SourceTime
from mtstudio.engine.source.tensor import moment_of_magnitude


class Rung(NamedTuple):
    """A rung is a band, and the magnitude from which it is worth trying.

    A smaller event seldom lifts those periods above the noise.
    """

    band: Band
    least_magnitude: float = -math.inf


USUAL_MAGNITUDE = 4.3  # where nothing gives one
# From the longest periods to the shortest.
LADDER = (
    Rung(Band(low_hz=0.003, high_hz=0.008), least_magnitude=7.7),
    Rung(Band(low_hz=0.005, high_hz=0.0125), least_magnitude=6.8),
    Rung(Band(low_hz=0.007, high_hz=0.02), least_magnitude=6.1),
    Rung(Band(low_hz=0.01, high_hz=0.03), least_magnitude=5.0),
    Rung(Band(low_hz=0.015, high_hz=0.04), least_magnitude=4.4),
    Rung(Band(low_hz=0.02, high_hz=0.05), least_magnitude=3.6),
    Rung(Band(low_hz=0.03, high_hz=0.07), least_magnitude=3.0),
    Rung(Band(low_hz=0.04, high_hz=0.1), least_magnitude=2.6),
    Rung(Band(low_hz=0.06, high_hz=0.15), least_magnitude=2.2),
    Rung(Band(low_hz=0.1, high_hz=0.25)),
    Rung(Band(low_hz=0.2, high_hz=0.5)),
    Rung(Band(low_hz=0.4, high_hz=1.0)),
    Rung(Band(low_hz=0.7, high_hz=2.0)),
    Rung(Band(low_hz=1.0, high_hz=3.0)),
    Rung(Band(low_hz=2.0, high_hz=5.0)),
)
POINT_SOURCE_PERIODS = 0.65  # a source is a point if it lasts at most this many shortest periods
_LEAST_PERIODS = 2.0  # of a band's longest, that a record must last
LONGEST_LOOK_S = 20.0  # how far from the catalogue's time an origin is looked for
_HALF_DURATION_S = 1.05e-8  # times the cube root of Mo in dyne-cm (Ekström and others 2012)
_SLOWEST_KM_S = 2.5  # a whole window lasts until waves of this speed have passed
_MAIN_WAVES_KM_S = 2.9  # a window on a short record must still last until these have
_FIRST_S_KM_S = 4.8  # a window on a late record must still start before these come
_DEPTHS_KM = (
    SURFACE_KM,
    0.6,
    1.5,
    *inclusive_range(1, 12, 1),
    *inclusive_range(14, 30, 2),
    *inclusive_range(33, 60, 3),
    *inclusive_range(65, 120, 5),
    *inclusive_range(130, 300, 10),
    *inclusive_range(320, DEEPEST_KM, 20),
)
# Enough for a quick look at where an event lies.
_LOOK_DEPTHS_KM = (
    SURFACE_KM,
    1.0,
    3.0,
    6.0,
    10.0,
    16.0,
    24.0,
    36.0,
    51.0,
    70.0,
    95.0,
    130.0,
    180.0,
)
_LOCAL_KM = 15.0  # a station within this resolves depths to a fraction of a kilometre


def source_time_for(magnitude: float | None) -> SourceTime:
    """Return a triangle of the duration that earthquakes of this magnitude usually have.

    Its half duration grows as the cube root of the moment (Ekström and others 2012). Without a
    magnitude, the source takes no time.
    """
    if magnitude is None:
        return SourceTime()
    half_s = _HALF_DURATION_S * moment_of_magnitude(magnitude) ** (1 / 3)
    return SourceTime(float(f"{half_s:.2g}"))


def bands_for(magnitude: float | None, recordings: Iterable[Recording] = ()) -> list[Band]:
    """Return the bands to try for an event of this magnitude, the longest periods first.

    They run from the longest that it may lift above the noise to the shortest at which the source
    is still a point. Those that most of the recordings are too short for are passed over.
    """
    size = USUAL_MAGNITUDE if magnitude is None else magnitude
    lengths_s = [c.pieces[-1].end_s - c.pieces[0].start_s for r in recordings for c in r.channels]
    lowest_hz = _LEAST_PERIODS / max(np.median(lengths_s), 1e-3) if lengths_s else 0.0
    held = [rung for rung in LADDER if rung.band.low_hz >= lowest_hz] or LADDER[-1:]
    longest, *shorter = (rung.band for rung in held if size >= rung.least_magnitude)
    duration_s = source_time_for(magnitude).duration_s
    usable = (band for band in shorter if band.high_hz * duration_s <= POINT_SOURCE_PERIODS)
    return [longest, *usable]


def origin_shifts_s(band: Band, source_time: SourceTime) -> tuple[float, ...]:
    """Return the origin shifts to try, a positive one being a later origin.

    They allow for a catalogue time that is a little off, and a rupture that is shorter or longer.
    They span about half a central period at most, over which the opposite source would fit as well.
    """
    step_s, doubt_s = round_step(1 / (20 * band.high_hz)), min(4.0, 0.15 / band.centre_hz)
    early_s = max(doubt_s, 0.3 * source_time.duration_s)
    late_s = doubt_s + 0.6 * source_time.duration_s
    first, last = math.ceil(early_s / step_s - 1e-6), math.ceil(late_s / step_s - 1e-6)
    return inclusive_range(round(-first * step_s, 9), round(last * step_s, 9), step_s)


def look_shifts_s(band: Band, usual_s: tuple[float, ...], lost: bool) -> tuple[float, ...]:
    """Return coarse origin shifts well beyond the usual ones.

    Unless the event is `lost`, it fits somewhat, and so cannot be many periods away.
    """
    step_s = round_step(1 / (8 * band.high_hz))
    reach_s = LONGEST_LOOK_S if lost else min(LONGEST_LOOK_S, 3 / band.centre_hz)
    count = math.ceil(max(reach_s, *map(abs, usual_s)) / step_s)
    return inclusive_range(round(-count * step_s, 9), round(count * step_s, 9), step_s)


def shifts_beyond(shifts_s: tuple[float, ...], edge_s: float) -> tuple[float, ...]:
    """Return evenly spaced origin shifts with a third more beyond one of their ends."""
    step_s = (shifts_s[1] - shifts_s[0]) * (1 if edge_s == shifts_s[-1] else -1)
    more = (round(edge_s + n * step_s, 9) + 0.0 for n in range(1, 1 + len(shifts_s) // 3))
    return tuple(sorted({*shifts_s, *more}))


def look_depths_km(depths_km: tuple[float, ...]) -> tuple[float, ...]:
    """Return coarse depths from the surface into the mantle, and as deep as these go."""
    return (*_LOOK_DEPTHS_KM, *[km for km in depths_km if km > _LOOK_DEPTHS_KM[-1]][2::3])


def search_depths_km(likely_km: float, nearest_km: float = math.inf) -> tuple[float, ...]:
    """Return the depths to try, given a likely depth and the nearest station's distance.

    They run from the surface to well below the likely depth, and are finest around it. A
    catalogue's 10 or 33 km may only mean "shallow", so they go on into the mantle.
    """
    local = nearest_km < _LOCAL_KM and likely_km < 8
    depths_km = np.union1d(_DEPTHS_KM, inclusive_range(2.5, 5.5, 1) if local else ())
    deepest_km = 24 if local else max(50, 1.3 * likely_km + 25)
    near = (depths_km >= 0.7 * likely_km - 15) & (depths_km <= deepest_km)
    above = np.isin(depths_km, _LOOK_DEPTHS_KM) & (depths_km < likely_km)
    return tuple(depths_km[near | above].tolist())


def is_searched(depth_km: float, likely_km: float) -> bool:
    """Tell whether a depth lies well within those that are tried closely around a likely one."""
    return 0.7 * likely_km - 15 <= depth_km <= max(40, 1.2 * likely_km + 10)


def with_window(
    station: StationSettings,
    distance_km: float,
    depth_km: float,
    usual_start_s: float,
    recording: Recording | None,
) -> StationSettings:
    """Return the station with a window that holds the surface waves and the filter's tail.

    The window starts `usual_start_s` after the origin, and is cut short at either end where the
    record requires it. A record that lacks the surface waves gets the whole window, and is set
    aside for that.
    """
    band, path_km = station.band, math.hypot(distance_km, depth_km)
    duration_s, margin_s = station.source_time.duration_s, 0.5 / band.centre_hz
    start_s, end_s = None, _waves_end_s(band, duration_s, path_km)
    main_waves_s = path_km / _MAIN_WAVES_KM_S + duration_s
    recorded_s = _recorded_s(recording, main_waves_s + 0.5 * margin_s, path_km / _FIRST_S_KM_S)
    end_s = min(end_s, max(recorded_s[1] - margin_s, main_waves_s))
    late = recorded_s[0] > max(usual_start_s, earliest_arrival_s(distance_km))
    if late and recorded_s[0] + 0.5 * margin_s <= path_km / _FIRST_S_KM_S:
        start_s = float(f"{min(recorded_s[0] + margin_s, path_km / _FIRST_S_KM_S):.4g}")
    length_s = end_s - (usual_start_s if start_s is None else start_s)
    return _sampled(replace(station, start_s=start_s), band, length_s)


def in_band(
    station: StationSettings, band: Band, distance_km: float, depth_km: float, start_s: float
) -> StationSettings:
    """Return a station's window in a further band: its own, ended once the waves have passed."""
    band = replace(station.band, low_hz=band.low_hz, high_hz=band.high_hz)
    end_s = _waves_end_s(band, station.source_time.duration_s, math.hypot(distance_km, depth_km))
    return _sampled(station, band, min(end_s - start_s, station.length_s))


def _waves_end_s(band: Band, duration_s: float, path_km: float) -> float:
    return path_km / _SLOWEST_KM_S + duration_s + 1.5 / band.centre_hz


def _sampled(station: StationSettings, band: Band, length_s: float) -> StationSettings:
    length_s = max(length_s, 1 / band.high_hz)
    # A power of two, as MTINV needs.
    samples = 2 ** min(max(math.ceil(math.log2(length_s * 8 * band.high_hz)), 8), 12)
    dt_s = min(length_s / samples, 0.4 / band.high_hz)
    return replace(station, band=band, samples=samples, dt_s=float(f"{dt_s:.3g}"))


def _recorded_s(
    recording: Recording | None, least_end_s: float, latest_start_s: float
) -> tuple[float, float]:
    """Return the span that the channels with the main waves share. Others are left out later."""
    spans_s = []
    for channel in recording.channels if recording else ():
        near = [p for p in channel.pieces if p.end_s > 0 and p.start_s < least_end_s]
        if near and near[0].start_s <= latest_start_s and near[-1].end_s >= least_end_s:
            spans_s.append((near[0].start_s, near[-1].end_s))
    if not spans_s:
        return -math.inf, math.inf
    return max(start_s for start_s, _ in spans_s), min(end_s for _, end_s in spans_s)


def bands_around(band: Band) -> list[Band]:
    """Return the band between two of the usual ones on each side, the longest periods first."""
    longer = [rung.band for rung in LADDER if rung.band.centre_hz < band.centre_hz / 1.15]
    shorter = [rung.band for rung in LADDER if rung.band.centre_hz > band.centre_hz * 1.15]
    return [*longer[-2:], band, *shorter[:2]]
