"""Bands, windows, depths and shifts that suit an event's size and its stations' distances."""

import math
from dataclasses import replace

import numpy as np

from mtstudio.engine.earth.geometry import earliest_arrival_s, inclusive_range
from mtstudio.engine.settings import DEEPEST_KM, StationSettings
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.recording import Recording
from mtstudio.engine.source.source_time import SourceTime
from mtstudio.engine.source.tensor import moment_of_magnitude

USUAL_MAGNITUDE = 4.3  # where nothing gives one
# Each band, with the magnitude from which it is the longest worth trying: a smaller event seldom
# lifts those periods above the noise.
_LADDER = (
    (7.7, Band(0.003, 0.008)),
    (6.8, Band(0.005, 0.0125)),
    (6.1, Band(0.007, 0.02)),
    (5.0, Band(0.01, 0.03)),
    (4.4, Band(0.015, 0.04)),
    (3.6, Band(0.02, 0.05)),
    (3.0, Band(0.03, 0.07)),
    (2.6, Band(0.04, 0.1)),
    (2.2, Band(0.06, 0.15)),
    (-math.inf, Band(0.1, 0.25)),
    (-math.inf, Band(0.2, 0.5)),
    (-math.inf, Band(0.4, 1.0)),
    (-math.inf, Band(0.7, 2.0)),
    (-math.inf, Band(1.0, 3.0)),
    (-math.inf, Band(2.0, 5.0)),
)
_HALF_DURATION_S = 1.05e-8  # times the cube root of Mo in dyne-cm (Ekström and others 2012)
_RUPTURE_KM_S = 2.5
_SLOWEST_KM_S, _MAIN_WAVES_KM_S, _FIRST_S_KM_S = 2.5, 2.9, 4.8
_WAVELENGTH_KM_S, MOST_WAVELENGTHS = 3.2, 25.0
_LOCAL_KM = 30.0  # within this, depths are resolved to a fraction of a kilometre


def source_time_for(magnitude: float | None) -> SourceTime:
    """A triangle of the duration that earthquakes of this size usually have."""
    if magnitude is None:
        return SourceTime()
    half_s = _HALF_DURATION_S * moment_of_magnitude(magnitude) ** (1 / 3)
    return SourceTime(float(f"{half_s:.2g}"))


def bands_for(magnitude: float | None) -> list[Band]:
    """From the longest periods worth trying to the shortest at which the source is a point."""
    size = USUAL_MAGNITUDE if magnitude is None else magnitude
    first = next(i for i, (least, _) in enumerate(_LADDER) if size >= least)
    duration_s = source_time_for(magnitude).duration_s
    shorter = (band for _, band in _LADDER[first + 1 :] if band.high_hz * duration_s <= 0.65)
    return [_LADDER[first][1], *shorter]


def wavelengths(distance_km: float, band: Band) -> float:
    """How many of the band's shortest fit into a path. A model's error in phase grows with it."""
    return distance_km * band.high_hz / _WAVELENGTH_KM_S


def rupture_km(source_time: SourceTime) -> float:
    return _RUPTURE_KM_S * source_time.duration_s


def shift_limit_s(distance_km: float, band: Band) -> float:
    """What a wrong epicentre and a model 4 % off can cause, short of matching another cycle."""
    return min(1.5 + 0.012 * distance_km, 0.3 / band.centre_hz)


def round_step(most: float) -> float:
    """The largest of 1, 2, 5, 10 and so on, in any decade, that is at most this."""
    decade = 10.0 ** math.floor(math.log10(most))
    return float(f"{max(m for m in (1, 2, 5) if m * decade <= most * 1.000001) * decade:.1g}")


def origin_shifts_s(band: Band, source_time: SourceTime) -> tuple[float, ...]:
    """For a catalogue time that is a little off, and a rupture that is shorter or longer.

    They never span half a period, over which the opposite source would fit as well.
    """
    step_s, doubt_s = round_step(1 / (20 * band.high_hz)), min(4.0, 0.15 / band.centre_hz)
    early_s = max(doubt_s, 0.3 * source_time.duration_s)
    late_s = doubt_s + 0.6 * source_time.duration_s
    first, last = math.ceil(early_s / step_s - 1e-6), math.ceil(late_s / step_s - 1e-6)
    return inclusive_range(round(-first * step_s, 9), round(last * step_s, 9), step_s)


def search_depths_km(catalogue_km: float, nearest_km: float) -> tuple[float, ...]:
    """From where a blast would be to well below the catalogue's depth, finest where it counts.

    A catalogue's 10 or 33 km may only mean "shallow", so the search goes on into the mantle.
    """
    if nearest_km < _LOCAL_KM / 2 and catalogue_km < 8:
        spans = [(0.5, 6, 0.5), (7, 12, 1), (14, 24, 2)]
    elif catalogue_km <= 25:
        spans = [(1, 12, 1), (14, 30, 2), (34, 50, 4)]
    elif catalogue_km <= 50:
        spans = [(1, 1, 1), (3, 60, 3), (65, 80, 5)]
    else:
        step = 5 if catalogue_km <= 150 else 10
        middle = step * round(catalogue_km / step)
        first, last = max(middle - 10 * step, 10), min(middle + 10 * step, DEEPEST_KM)
        spans = [(1, 1, 1), (5, 5, 1), (10, 30, 10), (first, last, step)]
    return tuple(np.unique(np.concatenate([inclusive_range(*span) for span in spans])).tolist())


def with_window(
    station: StationSettings,
    distance_km: float,
    depth_km: float,
    usual_start_s: float,
    recording: Recording | None,
) -> StationSettings:
    """Through the surface waves and the filter's tail, as far as the record allows.

    A record that lacks the surface waves gets the whole window, and is set aside for that.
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
    """What those channels share that hold the main waves. The others are left out later."""
    spans_s = []
    for channel in recording.channels if recording else ():
        near = [p for p in channel.pieces if p.end_s > 0 and p.start_s < least_end_s]
        if near and near[0].start_s <= latest_start_s and near[-1].end_s >= least_end_s:
            spans_s.append((near[0].start_s, near[-1].end_s))
    if not spans_s:
        return -math.inf, math.inf
    return max(start_s for start_s, _ in spans_s), min(end_s for _, end_s in spans_s)
