"""The small sums from which the fit of any tensor follows without touching a waveform."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mtstudio.engine.greens.synthetics import GreensWindow
from mtstudio.engine.signal.ground_motion import GroundMotion


@dataclass(frozen=True, eq=False)
class StationSums:
    gg: np.ndarray  # [depth, component, element, element]
    gd: np.ndarray  # [component, depth, lag, element]
    dd: np.ndarray  # [component, lag]


@dataclass(frozen=True, eq=False)
class NormalEquations:
    """Weighted and summed over the traces in use."""

    gg: np.ndarray  # [depth, element, element]
    gd: np.ndarray  # [depth, shift, element]
    dd: np.ndarray  # [shift]

    def variance_reduction(self, tensors: np.ndarray) -> np.ndarray:
        """Per cent, for tensors [depth, shift, element]."""
        return 100 * ((2 * self.gd - tensors @ self.gg) * tensors).sum(axis=-1) / self.dd


def station_sums(
    motion: GroundMotion,
    greens: GreensWindow,
    gains: tuple[float, ...],
    lags_s: tuple[float, ...],
    t_offset_s: float = 0.0,
) -> StationSums:
    """A lag moves the window later along the record: the origin shift less the station's shift."""
    data = motion.at(np.add.outer(lags_s, greens.times_s), t_offset_s)
    return sums_of(data * np.reshape(gains, (3, 1, 1)), greens)


def sums_of(data: np.ndarray, greens: GreensWindow) -> StationSums:
    """For data [component, lag, time]."""
    gd = np.empty((3, len(greens.traces), data.shape[1], 6))
    for component, mixing in enumerate(greens.mixing):
        (terms,) = mixing.any(axis=0).nonzero()
        span = slice(terms[0], terms[-1] + 1)
        gd[component] = data[component] @ greens.traces[:, span].swapaxes(1, 2) @ mixing[:, span].T
    return StationSums(greens.gg, gd, (data**2).sum(axis=-1))


def weighted_sum(sums: Sequence[StationSums], row_weights: np.ndarray) -> NormalEquations:
    """row_weights[station, component] multiplies the rows; zero leaves a trace out."""
    gg, gd, dd = (np.zeros_like(x) for x in (sums[0].gg[:, 0], sums[0].gd[0], sums[0].dd[0]))
    for station, squares in zip(sums, row_weights**2, strict=True):
        for component in squares.nonzero()[0]:
            gg += squares[component] * station.gg[:, component]
            gd += squares[component] * station.gd[component]
            dd += squares[component] * station.dd[component]
    return NormalEquations(gg, gd, dd)
