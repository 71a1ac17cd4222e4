"""One station's data beside its synthetics."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from mtstudio.engine.inversion.normal_equations import StationSums
from mtstudio.engine.inversion.preparation import PreparedStation, gains_of
from mtstudio.engine.problems import (
    Problem,
)
from mtstudio.engine.signal.components import Flags

# The last window cut from the data behind some sums. Most edits leave it as it is.
_windows: WeakKeyDictionary[StationSums, tuple[float, np.ndarray]] = WeakKeyDictionary()


class Lag(NamedTuple):
    """A further time shift, and the correlation of data and synthetic after it."""

    seconds: float  # to add to the station's shift
    correlation: float


@dataclass(frozen=True, eq=False)
class StationFit:
    """How one station's data compare with the synthetics of a solution.

    Traces are [Z R T, time], in cm or cm/s. Times are seconds after the shifted origin.
    """

    prepared: PreparedStation
    components_used: Flags
    veto: Problem | None  # why the data themselves keep it from being used, if they do
    origin_shift_s: float
    depth_km: float
    synthetics: np.ndarray
    solved: bool = True  # without a solution the synthetics are zeros, and nothing has a fit

    @property
    def id(self) -> str:
        """The station as NET.STA.LOC."""
        return str(self.prepared.settings.station)

    @property
    def used(self) -> bool:
        """Whether any of its traces went into the inversion. If none did, it is only predicted."""
        return any(self.components_used)

    @property
    def shift_s(self) -> float:
        """The station's time shift. Positive delays the data."""
        return self.prepared.settings.shift_s

    @property
    def distance_km(self) -> float:
        """The epicentral distance."""
        return self.prepared.library.path.distance_km

    @property
    def azimuth_deg(self) -> float:
        """The azimuth from the source to the station, clockwise from north."""
        return self.prepared.library.path.azimuth_deg

    @property
    def takeoff_deg(self) -> float | None:
        """The first P wave's take-off angle from the downward vertical, if the library has it."""
        return self.prepared.library.takeoff_deg(self.depth_km)

    @property
    def arrivals_s(self) -> dict[str, float]:
        """The times of the model's first "P" and first "S", as far as the library knows them."""
        library = self.prepared.library
        if (index := library.depth_index(self.depth_km)) is None:
            return {}
        s_s = library.s_times_s[index] if library.s_times_s else 0.0
        times_s = {"P": library.p_arrivals[index].time_s, "S": s_s}
        return {phase: time_s for phase, time_s in times_s.items() if time_s > 0}

    @property
    def snr(self) -> tuple[float | None, ...]:
        """The signal-to-noise ratios of Z, R and T; None where no noise was recorded."""
        return self.prepared.motion.snr

    @property
    def best_snr(self) -> float | None:
        """The highest of the three signal-to-noise ratios."""
        return max(filter(None, self.snr), default=None)

    @property
    def times_s(self) -> np.ndarray:
        """The times of the window's samples."""
        return self.prepared.greens.times_s

    @cached_property
    def data(self) -> np.ndarray:
        """The data in the window, shifted and multiplied by the station's gain."""
        sums, lag_s = self.prepared.sums, self.origin_shift_s - self.shift_s
        if (kept := _windows.get(sums)) is None or kept[0] != lag_s:
            kept = _windows[sums] = lag_s, self.data_at(self.times_s)
        return kept[1].copy()

    def data_at(self, times_s: np.ndarray) -> np.ndarray:
        """The shifted data at any times, also outside the window."""
        choice = self.prepared.settings
        times_s = times_s + self.origin_shift_s - self.shift_s
        values = self.prepared.motion.at(times_s, choice.t_offset_s)
        return values * np.reshape(gains_of(choice), (3, 1))

    @property
    def counted(self) -> Flags:
        """The components that the station's VR is taken over: all it has, if none is used."""
        return self.components_used if self.used else self.prepared.motion.available

    @property
    def shown(self) -> int:
        """How many of Z, R and T are worth drawing: a Pnl window has no T, unless that is used."""
        return 2 if self.prepared.settings.body_waves and not self.components_used[2] else 3

    @cached_property
    def variance_reduction(self) -> float | None:
        """100 (1 - sum (d - s)^2 / sum d^2) over the counted components, unweighted."""
        rows = list(self.counted)
        return _variance_reduction(self.data[rows], self.synthetics[rows]) if self.solved else None

    @cached_property
    def component_variance_reductions(self) -> tuple[float | None, ...]:
        """The variance reductions of Z, R and T in per cent; None for a trace without data."""
        if not self.solved:
            return None, None, None
        return tuple(map(_variance_reduction, self.data, self.synthetics))

    @cached_property
    def amplitude_ratios(self) -> tuple[float | None, ...]:
        """The RMS of the data over that of the synthetic, for Z, R and T; None if either is 0."""
        sizes = (np.linalg.norm(x, axis=1).tolist() for x in (self.data, self.synthetics))
        return tuple(d / s if d and s else None for d, s in zip(*sizes, strict=True))

    @property
    def lag_limit_s(self) -> float:
        """Half the shortest period: a larger lag may match the wrong cycle."""
        return 0.5 / self.prepared.settings.band.high_hz

    @cached_property
    def component_lags(self) -> tuple[Lag | None, ...]:
        """The shift that would suit each trace best."""
        return self.lags_within(self.lag_limit_s)

    def lags_within(self, limit_s: float) -> tuple[Lag | None, ...]:
        """For each of Z, R and T, the lag of highest correlation within plus or minus the limit."""
        lags_s, cross, power = self._correlations(-limit_s, limit_s)
        return tuple(_peak(lags_s, cross[c], power[0, c] * power[1, c]) for c in range(3))

    def best_lag(self, least_s: float, most_s: float) -> Lag | None:
        """The shift within limits that would suit the counted components best, together."""
        lags_s, cross, power = self._correlations(least_s, most_s)
        rows = list(self.counted)
        lag = _peak(lags_s, cross[rows].sum(axis=0), power[:, rows].sum(axis=1).prod(axis=0))
        if lag is None:
            return None
        return Lag(min(max(lag.seconds, least_s), most_s), lag.correlation)

    def _correlations(self, least_s: float, most_s: float) -> tuple[np.ndarray, ...]:
        """Lags; d.s [component, lag]; d.d and s.s [which, component, lag]. The window slides."""
        settings = self.prepared.settings
        stride = settings.smooth_stride
        step_s, synthetics = stride * settings.dt_s, self.synthetics[:, ::stride]
        # A shift delays the data, so the largest one reads the record earliest.
        steps = np.arange(math.ceil(most_s / step_s), math.floor(least_s / step_s) - 1, -1)
        count = synthetics.shape[1]
        times_s = self.times_s[0] + step_s * (np.arange(count + len(steps) - 1) - steps[0])
        windows = np.lib.stride_tricks.sliding_window_view(self.data_at(times_s), count, axis=1)
        cross = np.einsum("clt,ct->cl", windows, synthetics)
        own = np.broadcast_to((synthetics**2).sum(axis=1)[:, None], cross.shape)
        return steps * step_s, cross, np.stack([np.einsum("clt,clt->cl", windows, windows), own])


def _variance_reduction(data: np.ndarray, synthetics: np.ndarray) -> float | None:
    power = (data**2).sum()
    return float(100 * (1 - ((data - synthetics) ** 2).sum() / power)) if power > 0 else None


def _peak(lags_s: np.ndarray, cross: np.ndarray, power: np.ndarray) -> Lag | None:
    """The highest correlation, placed between samples by a parabola."""
    if not (power > 0).all():
        return None
    curve = cross / np.sqrt(power)
    i = int(curve.argmax())
    if not 0 < i < len(curve) - 1:
        return Lag(float(lags_s[i]), float(curve[i]))
    before, top, after = curve[i - 1 : i + 2].tolist()
    offset = 0.5 * (before - after) / (before - 2 * top + after)
    height = min(top - 0.25 * (before - after) * offset, 1.0)
    return Lag(float(lags_s[i] + offset * (lags_s[i + 1] - lags_s[i])), height)
