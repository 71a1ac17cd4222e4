"""Making a station ready for the inversion: its ground motion, Green's functions and sums."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from mtstudio.engine.earth.geometry import RayPath
from mtstudio.engine.estimate.limits import round_step, shift_limit_s
from mtstudio.engine.estimate.sums import Products, window_products
from mtstudio.engine.greens.library import GreensLibrary
from mtstudio.engine.greens.synthetics import GreensWindow, Windowing, window_greens
from mtstudio.engine.settings import Settings, StationSettings
from mtstudio.engine.signal.ground_motion import GroundMotion, ground_motion
from mtstudio.engine.signal.processing import Processing
from mtstudio.engine.signal.recording import Recording

_SLACK_STEP_S = 60.0
_LAGS_PER_PERIOD = 24  # the fewest shifts that are tried in the length of the shortest period


@dataclass(frozen=True, eq=False)
class PreparedStation:
    """A station's window in one band, ready to be inverted."""

    index: int  # among the settings' stations; one station may stand there twice
    settings: StationSettings
    recording: Recording
    processing: Processing
    library: GreensLibrary
    motion: GroundMotion
    greens: GreensWindow
    products: Products
    depths_km: tuple[float, ...]  # of those two
    limit_s: float = 0.0  # how far a fit may shift it
    band_number: int = 0  # 0 in the station's own band, and from 1 in the event's further bands


@dataclass(frozen=True)
class Steps:
    """The three costly steps of a preparation, for a caller to cache or to supply ready-made."""

    motion: Callable[[Recording, Processing], GroundMotion] = ground_motion
    greens: Callable[[GreensLibrary, Windowing], GreensWindow] = window_greens
    products: Callable[..., Products] = window_products


def prepare_station(
    settings: Settings,
    index: int,
    choice: StationSettings,
    recording: Recording,
    library: GreensLibrary,
    start_s: float,
    steps: Steps,
    band_number: int = 0,
) -> PreparedStation:
    """Process a station's data and Green's functions alike, and take their sums at every shift.

    `choice` is the station at `index` in this band. Its window starts `start_s` after the origin.
    Raises `InputError` if the recording cannot be used.
    """
    free = settings.robust and not choice.has_fixed_shift
    limit_s = shift_limit_s(library.path.distance_km, choice.band) if free else 0.0
    lags_s = _lags_s(settings.shifts_s, limit_s, _LAGS_PER_PERIOD * choice.band.high_hz)
    longest_lag_s = max(abs(lag_s - choice.shift_s) for lag_s in lags_s) + abs(choice.t_offset_s)
    processing = processing_of(settings, choice, library.path, start_s, longest_lag_s)
    motion = steps.motion(recording, processing)
    greens = steps.greens(library, windowing_of(settings, choice, start_s))
    shifts_s = choice.shift_s, choice.t_offset_s
    products = steps.products(motion, greens, gains_of(choice), lags_s, shifts_s)
    made = processing, library, motion, greens, products, settings.depths_km
    return PreparedStation(index, choice, recording, *made, limit_s, band_number)


def redone(
    window: PreparedStation,
    settings: Settings,
    choice: StationSettings,
    library: GreensLibrary,
    limit_s: float,
) -> PreparedStation:
    """Return the window with another grid, library, gains or shifts. What still holds is kept."""
    windowing = windowing_of(settings, choice, window.processing.window_s[0])
    same = library is window.library and settings.depths_km == window.depths_km
    lags_s = _lags_s(settings.shifts_s, limit_s, _LAGS_PER_PERIOD * choice.band.high_hz)
    if same and (choice, limit_s, lags_s) == (
        window.settings,
        window.limit_s,
        tuple(window.products.lags_s[0].tolist()),
    ):
        return window
    greens = window.greens if same else window_greens(library, windowing)
    window = replace(window, settings=choice, library=library, greens=greens)
    return with_free_shift(
        replace(window, depths_km=settings.depths_km), settings.shifts_s, limit_s
    )


def with_free_shift(
    window: PreparedStation,
    origin_shifts_s: tuple[float, ...],
    limit_s: float,
    lags_per_period: float = _LAGS_PER_PERIOD,
) -> PreparedStation:
    """Return the window with its products taken anew, for a fit that may shift it by `limit_s`."""
    choice = window.settings
    lags_s = _lags_s(origin_shifts_s, limit_s, lags_per_period * choice.band.high_hz)
    shifts_s = choice.shift_s, choice.t_offset_s
    products = window_products(window.motion, window.greens, gains_of(choice), lags_s, shifts_s)
    return replace(window, products=products, limit_s=limit_s)


def _lags_s(
    origin_shifts_s: tuple[float, ...], limit_s: float, rate_hz: float
) -> tuple[float, ...]:
    if not limit_s:
        return origin_shifts_s
    step_s = round_step(1 / rate_hz)
    first, last = min(origin_shifts_s) - limit_s, max(origin_shifts_s) + limit_s
    return tuple(
        step_s * n for n in range(math.floor(first / step_s), math.ceil(last / step_s) + 1)
    )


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
