"""Making a station ready for the inversion: its ground motion, Green's functions and sums."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from mtstudio.engine.earth.geometry import RayPath
from mtstudio.engine.greens.library import GreensLibrary
from mtstudio.engine.greens.synthetics import GreensWindow, Windowing, window_greens
from mtstudio.engine.inversion.normal_equations import StationSums, station_sums
from mtstudio.engine.settings import Settings, StationSettings
from mtstudio.engine.signal.ground_motion import GroundMotion, ground_motion
from mtstudio.engine.signal.processing import Processing
from mtstudio.engine.signal.recording import Recording

_SLACK_STEP_S = 60.0


@dataclass(frozen=True, eq=False)
class PreparedStation:
    """A station that is ready to be inverted."""

    index: int  # among the settings' stations; one station may stand there twice
    settings: StationSettings
    recording: Recording
    processing: Processing
    library: GreensLibrary
    motion: GroundMotion
    greens: GreensWindow
    sums: StationSums


@dataclass(frozen=True)
class Steps:
    """The three costly steps of a preparation, for a caller to cache or to supply ready-made."""

    motion: Callable[[Recording, Processing], GroundMotion] = ground_motion
    greens: Callable[[GreensLibrary, Windowing], GreensWindow] = window_greens
    sums: Callable[..., StationSums] = station_sums


def prepare_station(
    settings: Settings,
    index: int,
    recording: Recording,
    library: GreensLibrary,
    start_s: float,
    steps: Steps,
) -> PreparedStation:
    """Process a station's data and Green's functions alike, and take their sums at every shift.

    `index` is among the settings' stations, and the window starts `start_s` after the origin.
    Raises `InputError` if the recording cannot be used.
    """
    choice = settings.stations[index]
    lags_s = tuple(shift_s - choice.shift_s for shift_s in settings.shifts_s)
    longest_lag_s = max(map(abs, lags_s)) + abs(choice.t_offset_s)
    processing = processing_of(settings, choice, library.path, start_s, longest_lag_s)
    motion = steps.motion(recording, processing)
    greens = steps.greens(library, windowing_of(settings, choice, start_s))
    sums = steps.sums(motion, greens, gains_of(choice), lags_s, choice.t_offset_s)
    return PreparedStation(index, choice, recording, processing, library, motion, greens, sums)


def gains_of(settings: StationSettings) -> tuple[float, ...]:
    """The analyst's factors on the data of Z, R and T, which correct a wrong response."""
    return tuple(settings.gain * factor for factor in settings.component_gains)


def processing_of(
    settings: Settings, station: StationSettings, path: RayPath, start_s: float, lag_s: float
) -> Processing:
    """How to process a station's record, for a window from `start_s` that slides up to `lag_s`.

    The slide is rounded up, so that a new time shift seldom needs new processing.
    """
    slack_s = _SLACK_STEP_S * (1 + math.floor(lag_s / _SLACK_STEP_S))
    window_s = start_s, start_s + station.length_s
    depth_km = settings.origin.depth_km
    return Processing(
        path, station.band, station.motion, window_s, slack_s, depth_km, station.body_waves
    )


def windowing_of(settings: Settings, station: StationSettings, start_s: float) -> Windowing:
    """How to filter and cut a station's Green's functions, for a window from `start_s`."""
    return Windowing(
        settings.depths_km,
        station.band,
        station.motion,
        station.source_time,
        start_s,
        station.dt_s,
        station.samples,
        station.rotational,
        settings.second_source_s,
    )
