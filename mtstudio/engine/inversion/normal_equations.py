"""The small sums from which the fit of any tensor follows without touching a waveform.

The data d are modelled as G m. Here m is the tensor in dyne-cm, and G has a column of synthetics
for one dyne-cm of each element. `gg`, `gd` and `dd` are G'G, G'd and d'd, summed over time, and
least squares solves G'G m = G'd (Jost and Herrmann 1989).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from mtstudio.engine.greens.synthetics import GreensWindow
from mtstudio.engine.inversion.polarities import Polarities
from mtstudio.engine.signal.ground_motion import GroundMotion


@dataclass(frozen=True, eq=False)
class StationSums:
    """These are one station's G'G, G'd and d'd for each component, before any weighting."""

    gg: np.ndarray  # [depth, component, element, element]
    gd: np.ndarray  # [component, depth, lag, element]
    dd: np.ndarray  # [component, lag]

    @cached_property
    def greens_power(self) -> np.ndarray:
        """Return the power of the Green's functions [component], over all depths and elements."""
        return np.einsum("zcee->c", self.gg)


@dataclass(frozen=True, eq=False)
class NormalEquations:
    """These are G'G, G'd and d'd, weighted and summed over the traces in use."""

    gg: np.ndarray  # [depth, element, element]
    gd: np.ndarray  # [depth, shift, element]
    dd: np.ndarray  # [shift]
    polarities: Polarities | None = None  # where the first motions constrain the solution

    def variance_reduction(self, tensors: np.ndarray) -> np.ndarray:
        """Return the VR [depth, shift], in per cent, of tensors [depth, shift, element] in dyne-cm.

        VR = 100 (1 - |d - G m|^2 / |d|^2), so a perfect fit has 100 and no source at all has 0.
        """
        return 100 * ((2 * self.gd - tensors @ self.gg) * tensors).sum(axis=-1) / self.dd

    def merit(self, tensors: np.ndarray) -> np.ndarray:
        """Return the VR [depth, shift] with its misfit raised by the first motions' penalty."""
        fit = self.variance_reduction(tensors)
        return 100 - (100 - fit) * self.polarities.penalty(tensors) if self.polarities else fit


_weighted: WeakKeyDictionary[StationSums, tuple[bytes, NormalEquations]] = WeakKeyDictionary()


def station_sums(
    motion: GroundMotion,
    greens: GreensWindow,
    gains: tuple[float, ...],
    lags_s: tuple[float, ...],
    t_offset_s: float = 0.0,
) -> StationSums:
    """Return a station's sums with its data read at each lag, and multiplied by `gains` [Z R T].

    A lag moves the window later along the record: it is the origin shift less the station's shift.
    `t_offset_s` delays T by that much more than Z and R.
    """
    data = motion.at(np.add.outer(lags_s, greens.times_s), t_offset_s)
    data *= np.reshape(gains, (3, 1, 1))
    return sums_of(data, greens)


def sums_of(data: np.ndarray, greens: GreensWindow) -> StationSums:
    """Return the sums for data [component, lag, time] that are sampled like the window."""
    gathered, depths = greens.nodes.gathered(data), len(greens.values)
    gd = np.empty((3, depths, data.shape[1], 6))
    for component, mixing in enumerate(greens.mixing):
        (terms,) = mixing.any(axis=0).nonzero()
        span = slice(terms[0], terms[-1] + 1)
        # One large product is quicker than one for each depth.
        values = greens.values[:, span].reshape(-1, gathered.shape[-1])
        by_term = (values @ gathered[component].T).reshape(depths, -1, data.shape[1])
        np.matmul(by_term.swapaxes(1, 2), mixing[:, span].T, out=gd[component])
    return StationSums(greens.gg, gd, np.vecdot(data, data))


def weighted_sum(sums: Sequence[StationSums], row_weights: np.ndarray) -> NormalEquations:
    """Add up the stations' sums, each of whose lags stands for one origin shift of the grid.

    row_weights[station, component] multiplies the rows of G and d, so it enters the sums squared.
    Zero leaves a trace out.
    """
    gg, gd, dd = (np.zeros_like(x) for x in (sums[0].gg[:, 0], sums[0].gd[0], sums[0].dd[0]))
    for station, squares in zip(sums, np.square(row_weights, dtype=float), strict=True):
        if squares.any():
            own = _over_components(station, squares)
            gg += own.gg
            gd += own.gd
            dd += own.dd
    return NormalEquations(gg, gd, dd)


def _over_components(station: StationSums, squares: np.ndarray) -> NormalEquations:
    """Return one station's weighted sums. They are kept, as an edit seldom changes its weights."""
    key = squares.tobytes()
    if (kept := _weighted.get(station)) is None or kept[0] != key:
        gd = (squares @ station.gd.reshape(3, -1)).reshape(station.gd.shape[1:])
        gg = np.einsum("c,zcef->zef", squares, station.gg)
        kept = _weighted[station] = key, NormalEquations(gg, gd, squares @ station.dd)
    return kept[1]
