"""One station's data beside its synthetics."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mtstudio.engine.estimate.preparation import PreparedStation, gains_of
from mtstudio.engine.estimate.sums import Products
from mtstudio.engine.problems import (
    Problem,
)
from mtstudio.engine.signal.components import Flags

T = TypeVar("T")
# What has been cut from the data behind some products, by what it is and by its lag.
_cuts: WeakKeyDictionary[Products, dict[Hashable, Any]] = WeakKeyDictionary()
_MOST_CUTS = 12  # for each station


class Lag(NamedTuple):
    """A further time shift, and the correlation of data and synthetic after it."""

    seconds: float  # to add to the station's shift
    correlation: float


class Powers(NamedTuple):
    """The sums of squares of one trace's data, of its synthetic, and of their difference."""

    data: float
    synthetic: float
    residual: float


class _Window(NamedTuple):
    """The data in the window, which no solution changes."""

    data: np.ndarray  # [component, time]
    powers: list[float]
    peaks: list[float]


class _Slide(NamedTuple):
    """The data of a window that slides along the record."""

    lags_s: list[float]
    data: np.ndarray  # [component, lag, time], as a view of one stretch of the record
    per_size: np.ndarray  # 1 / |d| [component, lag]


@dataclass(frozen=True, eq=False)
class StationFit:
    """How one station's data compare with the synthetics of a solution, in one band.

    Traces are [Z R T, time], in cm or cm/s. Times are seconds after the shifted origin. The
    settings of `prepared` hold the shifts and weights that a robust solution has found.
    """

    prepared: PreparedStation
    row_weights: tuple[float, ...]  # under which least squares gives the solution; 0 if not used
    used: bool  # some trace of the station, in some band, went into the inversion
    veto: Problem | None  # why the data themselves keep it from being used, if they do
    origin_shift_s: float
    depth_km: float
    synthetics: np.ndarray
    solved: bool = True  # without a solution the synthetics are zeros, and nothing has a fit

    @cached_property
    def id(self) -> str:
        """The station as NET.STA.LOC."""
        return str(self.prepared.settings.station)

    @cached_property
    def components_used(self) -> Flags:
        """Which of its traces in this band went into the inversion."""
        return tuple(weight > 0 for weight in self.row_weights)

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
        return self._window.data.copy()

    @cached_property
    def _window(self) -> _Window:
        def cut() -> _Window:
            data = self.data_at(self.times_s)
            return _Window(data, np.vecdot(data, data).tolist(), np.abs(data).max(axis=-1).tolist())

        return self._kept("window", cut)

    def _kept(self, name: Hashable, cut: Callable[[], T]) -> T:
        """What is cut from the data alone. Most edits change only the synthetics."""
        kept, key = (
            _cuts.setdefault(self.prepared.products, {}),
            (name, self.origin_shift_s - self.shift_s, self.prepared.settings.t_offset_s),
        )
        if (found := kept.get(key)) is None:
            if len(kept) >= _MOST_CUTS:
                kept.clear()
            found = kept[key] = cut()
        return found

    def data_at(self, times_s: np.ndarray) -> np.ndarray:
        """The shifted data at any times, also outside the window."""
        choice = self.prepared.settings
        times_s = times_s + self.origin_shift_s - self.shift_s
        values = self.prepared.motion.at(times_s, choice.t_offset_s)
        return values * np.reshape(gains_of(choice), (3, 1))

    @property
    def counted(self) -> Flags:
        """The components that the station's VR is taken over: all it has, if none is used."""
        return self.components_used if any(self.row_weights) else self.prepared.motion.available

    @property
    def shown(self) -> int:
        """How many of Z, R and T are worth drawing: a Pnl window has no T, unless that is used."""
        return 2 if self.prepared.settings.body_waves and not self.components_used[2] else 3

    @cached_property
    def powers(self) -> tuple[Powers, ...]:
        """The sums over the window, for each of Z, R and T, from which its fit follows."""
        window, synthetics = self._window, self.synthetics
        own, left = (np.vecdot(x, x).tolist() for x in (synthetics, window.data - synthetics))
        return tuple(map(Powers, window.powers, own, left))

    @cached_property
    def peaks(self) -> list[list[float]]:
        """The largest amplitudes of Z, R and T: of the data, and of the synthetics."""
        return [[*self._window.peaks], np.abs(self.synthetics).max(axis=-1).tolist()]

    @cached_property
    def variance_reduction(self) -> float | None:
        """100 (1 - sum (d - s)^2 / sum d^2) over the counted components, unweighted."""
        return _variance_reduction([*compress(self.powers, self.counted)]) if self.solved else None

    @cached_property
    def component_variance_reductions(self) -> tuple[float | None, ...]:
        """The variance reductions of Z, R and T in per cent; None for a trace without data."""
        if not self.solved:
            return None, None, None
        return tuple(_variance_reduction([powers]) for powers in self.powers)

    @cached_property
    def amplitude_ratios(self) -> tuple[float | None, ...]:
        """The RMS of the data over that of the synthetic, for Z, R and T; None if either is 0."""
        return tuple(math.sqrt(d / s) if d and s else None for d, s, _ in self.powers)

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
        stride = self.prepared.settings.smooth_stride
        step_s, synthetics = stride * self.prepared.settings.dt_s, self.synthetics[:, ::stride]
        synthetics, steps = np.ascontiguousarray(synthetics), math.ceil(limit_s / step_s)
        slide = self._kept(steps, lambda: self._slide(steps, step_s, synthetics.shape[1]))
        curves = np.vecdot(slide.data, synthetics[:, None]) * slide.per_size
        return tuple(_peaks(slide.lags_s, curves, np.vecdot(synthetics, synthetics)))

    def _slide(self, most: int, step_s: float, count: int) -> _Slide:
        # A shift delays the data, so the largest one reads the record earliest.
        data = self.data_at(self.times_s[0] + step_s * np.arange(-most, count + most))
        windows = sliding_window_view(data, count, axis=-1)
        lags_s = [step * step_s for step in range(most, -most - 1, -1)]
        power = np.vecdot(windows, windows)
        return _Slide(lags_s, windows, 1 / np.sqrt(np.where(power > 0, power, np.nan)))


def _variance_reduction(traces: Sequence[Powers]) -> float | None:
    power = sum(trace.data for trace in traces)
    return 100 * (1 - sum(trace.residual for trace in traces) / power) if power > 0 else None


def _peaks(lags_s: list[float], curves: np.ndarray, own: np.ndarray) -> Iterator[Lag | None]:
    """The highest correlation in each row, placed between samples by a parabola.

    The curves are d.s / |d| [row, lag], and `own` is s.s [row].
    """
    rows = zip(curves.tolist(), curves.argmax(axis=1).tolist(), own.tolist(), strict=True)
    for curve, i, power in rows:
        if math.isnan(curve[i]) or not power > 0:  # `argmax` takes NaN for the highest
            yield None
        elif not 0 < i < len(curve) - 1:
            yield Lag(lags_s[i], curve[i] / math.sqrt(power))
        else:
            before, top, after = curve[i - 1 : i + 2]
            offset = 0.5 * (before - after) / (before - 2 * top + after)
            height = (top - 0.25 * (before - after) * offset) / math.sqrt(power)
            yield Lag(lags_s[i] + offset * (lags_s[i + 1] - lags_s[i]), min(height, 1.0))
