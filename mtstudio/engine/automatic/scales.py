"""Bands, windows, depths and shifts that suit an event's size and its stations' distances."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mtstudio.engine.earth.geometry import earliest_arrival_s, inclusive_range
from mtstudio.engine.settings import DEEPEST_KM, StationSettings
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
_HALF_DURATION_S = 1.05e-8  # times the cube root of Mo in dyne-cm (Ekström and others 2012)
_RUPTURE_KM_S = 2.5  # how fast a rupture spreads along its fault
_SLOWEST_KM_S = 2.5  # a whole window lasts until waves of this speed have passed
_MAIN_WAVES_KM_S = 2.9  # a window on a short record must still last until these have
_FIRST_S_KM_S = 4.8  # a window on a late record must still start before these come
_WAVELENGTH_KM_S = 3.2  # the speed of surface waves, for turning a period into a wavelength
_PNL_KM_S = 7.0  # and that of the waves in a Pnl window
MOST_WAVELENGTHS = 25.0  # on a longer path, a layered model cannot predict the phase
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


def bands_for(magnitude: float | None) -> list[Band]:
    """Return the bands to try for an event of this magnitude, the longest periods first.

    They run from the longest that it may lift above the noise to the shortest at which the source
    is still a point.
    """
    size = USUAL_MAGNITUDE if magnitude is None else magnitude
    first = next(i for i, rung in enumerate(LADDER) if size >= rung.least_magnitude)
    longest, *shorter = (rung.band for rung in LADDER[first:])
    duration_s = source_time_for(magnitude).duration_s
    usable = (band for band in shorter if band.high_hz * duration_s <= POINT_SOURCE_PERIODS)
    return [longest, *usable]


def wavelengths(distance_km: float, station: StationSettings) -> float:
    """Return how many of a window's shortest wavelengths fit into a path.

    A model's error in phase grows with that number.
    """
    speed_km_s = _PNL_KM_S if station.body_waves else _WAVELENGTH_KM_S
    return distance_km * station.band.high_hz / speed_km_s


def rupture_km(source_time: SourceTime) -> float:
    """Return the length of a rupture that lasts as long as this source."""
    return _RUPTURE_KM_S * source_time.duration_s


def shift_limit_s(distance_km: float, band: Band) -> float:
    """Return how far a station's traces may be shifted, either way.

    That is what a wrong epicentre and a model 4 % off can cause, short of matching another cycle.
    """
    return min(1.5 + 0.012 * distance_km, 0.3 / band.centre_hz)


def round_step(most: float) -> float:
    """Return the largest of 1, 2, 5, 10 and so on, in any decade, that does not exceed `most`."""
    decade = 10.0 ** math.floor(math.log10(most))
    return float(f"{max(m for m in (1, 2, 5) if m * decade <= most * 1.000001) * decade:.1g}")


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


def search_depths_km(catalogue_km: float, nearest_km: float) -> tuple[float, ...]:
    """Return the depths to try, given the catalogue's depth and the nearest station's distance.

    They run from where a blast would be to well below the catalogue's depth, finest where it
    counts. A catalogue's 10 or 33 km may only mean "shallow", so they go on into the mantle.
    """
    if nearest_km < _LOCAL_KM and catalogue_km < 8:
        spans = [
            inclusive_range(0.5, 6, step=0.5),
            inclusive_range(7, 12, step=1),
            inclusive_range(14, 24, step=2),
        ]
    elif catalogue_km <= 25:
        spans = [
            inclusive_range(1, 12, step=1),
            inclusive_range(14, 30, step=2),
            inclusive_range(34, 50, step=4),
        ]
    elif catalogue_km <= 50:
        spans = [(1.0,), inclusive_range(3, 60, step=3), inclusive_range(65, 80, step=5)]
    else:
        step = 5 if catalogue_km <= 150 else 10
        middle = step * round(catalogue_km / step)
        first, last = max(middle - 10 * step, 10), min(middle + 10 * step, DEEPEST_KM)
        spans = [(1.0, 5.0), inclusive_range(10, 30, step=10), inclusive_range(first, last, step)]
    return tuple(np.unique(np.concatenate(spans)).tolist())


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
    start_s, end_s = None, path_km / _SLOWEST_KM_S + duration_s + 1.5 / band.centre_hz
    main_waves_s = path_km / _MAIN_WAVES_KM_S + duration_s
    recorded_s = _recorded_s(recording, main_waves_s + 0.5 * margin_s, path_km / _FIRST_S_KM_S)
    end_s = min(end_s, max(recorded_s[1] - margin_s, main_waves_s))
    late = recorded_s[0] > max(usual_start_s, earliest_arrival_s(distance_km))
    if late and recorded_s[0] + 0.5 * margin_s <= path_km / _FIRST_S_KM_S:
        start_s = float(f"{min(recorded_s[0] + margin_s, path_km / _FIRST_S_KM_S):.4g}")
    length_s = max(end_s - (usual_start_s if start_s is None else start_s), 1 / band.high_hz)
    # A power of two, as MTINV needs.
    samples = 2 ** min(max(math.ceil(math.log2(length_s * 8 * band.high_hz)), 8), 12)
    dt_s = min(length_s / samples, 0.4 / band.high_hz)
    return replace(station, start_s=start_s, samples=samples, dt_s=float(f"{dt_s:.3g}"))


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
