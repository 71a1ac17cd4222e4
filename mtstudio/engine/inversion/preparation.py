"""Making a station ready for the inversion: its ground motion, Green's functions and sums."""

import math
from dataclasses import dataclass

from mtstudio.engine.earth.geometry import RayPath
from mtstudio.engine.greens.library import GreensLibrary
from mtstudio.engine.greens.synthetics import GreensWindow, Windowing
from mtstudio.engine.inversion.normal_equations import StationSums
from mtstudio.engine.settings import Settings, StationSettings
from mtstudio.engine.signal.ground_motion import GroundMotion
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


def gains_of(settings: StationSettings) -> tuple[float, ...]:
    return tuple(settings.gain * factor for factor in settings.component_gains)


def processing_of(
    settings: Settings, station: StationSettings, path: RayPath, start_s: float, lag_s: float
) -> Processing:
    """For windows that slide up to `lag_s`, rounded up so that a shift seldom needs new work."""
    slack_s = _SLACK_STEP_S * (1 + math.floor(lag_s / _SLACK_STEP_S))
    window_s = start_s, start_s + station.length_s
    return Processing(
        path, station.band, station.motion, window_s, slack_s, settings.origin.depth_km
    )


def windowing_of(settings: Settings, station: StationSettings, start_s: float) -> Windowing:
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
