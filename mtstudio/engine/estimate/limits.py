"""How far a point source in a layered model reaches, and how far its waves may be out of time."""

import math

from mtstudio.engine.settings import LeftOut, StationSettings
from mtstudio.engine.signal.filters import Band

MOST_WAVELENGTHS = 25.0  # on a longer path, a layered model cannot predict the phase
_WAVELENGTH_KM_S = 3.2  # the speed of surface waves, for turning a period into a wavelength
_PNL_KM_S = 7.0  # and that of the waves in a Pnl window
_RUPTURE_KM_S = 2.5  # how fast a rupture spreads along its fault


def wavelengths(distance_km: float, station: StationSettings) -> float:
    """Return how many of a window's shortest wavelengths fit into a path.

    A model's error in phase grows with that number.
    """
    speed_km_s = _PNL_KM_S if station.body_waves else _WAVELENGTH_KM_S
    return distance_km * station.band.high_hz / speed_km_s


def out_of_reach(station: StationSettings, distance_km: float, depth_km: float) -> LeftOut | None:
    """Return why a point source in a layered model cannot explain a station, or None if it can.

    The station is too far, or lies within the rupture's length, whatever it recorded.
    """
    if wavelengths(distance_km, station) > MOST_WAVELENGTHS:
        return LeftOut.FAR
    if math.hypot(distance_km, depth_km) < _RUPTURE_KM_S * station.source_time.duration_s:
        return LeftOut.NEAR
    return None


def shift_limit_s(distance_km: float, band: Band) -> float:
    """Return how far a station's traces may be shifted, either way.

    That is what a wrong epicentre and a model 4 % off can cause, short of matching another cycle.
    """
    return min(1.5 + 0.012 * distance_km, 0.3 / band.centre_hz)


def round_step(most: float) -> float:
    """Return the largest of 1, 2, 5, 10 and so on, in any decade, that does not exceed `most`."""
    decade = 10.0 ** math.floor(math.log10(most))
    return float(f"{max(m for m in (1, 2, 5) if m * decade <= most * 1.000001) * decade:.1g}")
