"""How a station's record is to be processed, and the times of its signal."""

import math
from dataclasses import dataclass

from mtstudio.engine.earth.geometry import RayPath, earliest_arrival_s
from mtstudio.engine.signal.filters import Band, Motion

# The signal, whose size gives the SNR, lies between waves of these speeds.
_FASTEST_SIGNAL_KM_S = 7.0
_SLOWEST_SIGNAL_KM_S = 1.5


@dataclass(frozen=True)
class Processing:
    """A processing holds all that a station's ground motion depends on, besides its recording.

    Its times count from the origin.
    """

    path: RayPath
    band: Band
    motion: Motion
    window_s: tuple[float, float]  # before any shift
    slack_s: float  # how far the window may slide
    depth_km: float = 0.0  # only to time the signal for the SNR
    body_waves: bool = False  # the window ends before the S waves

    @property
    def needed_s(self) -> tuple[float, float]:
        """Return the start and end of the part of the window that a record must cover.

        A record need not hold the quiet before the first arrival.
        """
        start_s, end_s = self.window_s
        return min(max(start_s, earliest_arrival_s(self.path.distance_km)), end_s), end_s

    @property
    def signal_s(self) -> tuple[float, float]:
        """Return the start and end of the event's waves, at least one central period apart."""
        distance_km = math.hypot(self.path.distance_km, self.depth_km)
        start_s, end_s = distance_km / _FASTEST_SIGNAL_KM_S, distance_km / _SLOWEST_SIGNAL_KM_S
        return start_s, max(end_s, start_s + 1 / self.band.centre_hz)

    @property
    def fitted_signal_s(self) -> tuple[float, float]:
        """Return the start and end of the waves that the SNR is of: in a Pnl window, only those."""
        return self.needed_s if self.body_waves else self.signal_s
