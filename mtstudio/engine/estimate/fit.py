"""The one fit: the only way from an event's sums to a tensor.

The robust loss is Cauchy's: the sum over traces of log(1 + residual energy / scale). A trace that
does not fit then counts for little, however large it is. Shifts, weights and tensor are found in
turn (iteratively reweighted least squares). With the squared loss and given shifts, one turn does.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mtstudio.engine.estimate.least_squares import NormalEquations, damped, least_squares
from mtstudio.engine.estimate.polarities import Polarities, steered
from mtstudio.engine.estimate.sums import Products, Sums
from mtstudio.engine.settings import SourceType

SCALE = 0.03  # of a typical station's energy: a trace with this much residual has half its say
_SHIFT_COST = 0.15  # of a trace's synthetic energy, at the limit of its shift
_ROUNDS = 4  # how often shifts, weights and tensor are found in turn
_EXPLOSION = np.array([1.0, 1, 1, 0, 0, 0])


class Fits(NamedTuple):
    """Fits are trial solutions, each in one cell of the grid. Every array starts with [trial]."""

    cells: np.ndarray  # [trial, (depth, origin shift)], as indices
    tensors: np.ndarray  # in dyne-cm
    misfits: np.ndarray  # the loss as a share of that of no source, raised by the first motions
    gg: np.ndarray  # the normal equations, with the shifts and weights that each has found
    gd: np.ndarray
    dd: np.ndarray

    @property
    def equations(self) -> NormalEquations:
        """Return the normal equations [trial, ...]."""
        return NormalEquations(self.gg, self.gd, self.dd)

    def at(self, trials: np.ndarray) -> "Fits":
        """Return the trials with these indices."""
        return Fits(*(values[trials] for values in self))

    def joined(self, others: "Fits") -> "Fits":
        """Return these trials, followed by the others."""
        return Fits(*map(np.concatenate, zip(self, others, strict=True)))


class Weighing(NamedTuple):
    """A weighing is what each window makes of trial tensors. Arrays are [trial, window, ...]."""

    lags: np.ndarray  # [..., component], as indices
    says: np.ndarray  # [..., component]: the squares of the weights that the robust loss adds
    costs: np.ndarray  # its loss
    nulls: np.ndarray  # and that of no source at all
    equations: NormalEquations  # [trial, ...], summed over the windows


def fit(
    sums: Sums,
    source: SourceType | None,
    cells: np.ndarray,
    starts: np.ndarray | None = None,
    counts: np.ndarray | None = None,
    rounds: int = _ROUNDS,
) -> Fits:
    """Find the source's tensor in each of the cells, with the loss and the shifts of the sums.

    The search begins at the tensors `starts` [trial, element], or else with no source. If `source`
    is None they are held. `counts` [trial, site in use] says how often each site counts.
    """
    tensors = np.zeros((len(cells), 6)) if starts is None else starts
    polarities = _polarities(sums, cells, counts)
    votes = sums.votes if counts is None else sums.votes * sums.spread(counts, sums.sites)
    linear = _summed(sums, cells) if sums.is_linear and counts is None else None
    for left in reversed(range(0 if source is None else 1 if sums.is_linear else rounds)):
        assert source is not None
        gg, gd, dd = linear or weighed(sums, cells, tensors, votes).equations
        gg, solve = damped(gg, sums.damping, source), partial(least_squares, source)
        tensors = solve(tensors if tensors.any() else None, gg, gd)
        # While the waves still fit badly, first motions would lead the shifts astray.
        if polarities and left < 2:
            tensors = steered(polarities, tensors, gg, gd, dd, solve, 5 if sums.is_linear else 2)
    if linear:
        equations, misfits = linear, linear.unexplained(tensors)
    else:
        found = weighed(sums, cells, tensors, votes)
        equations = found.equations
        misfits = np.vecdot(found.costs, votes) / np.maximum(np.vecdot(found.nulls, votes), 1e-300)
    if polarities:
        misfits = misfits * polarities.penalty(tensors[:, None])[:, 0]
    return Fits(cells, tensors, misfits, *equations)


def fit_everywhere(sums: Sums, source: SourceType) -> Fits:
    """Fit every cell of the grid, depth by depth, each with weights and shifts of its own.

    The robust misfit has several minima, so some of the origin shifts get several starts.
    """
    cells = every_cell(sums)
    if sums.is_linear:
        return fit(sums, source, cells)
    depths, shifts = len(sums.depths_km), len(sums.shifts_s)
    columns = _thinned(sums)
    some = cells[np.isin(cells[:, 1], columns)]
    found = fit(sums, source, some)
    if source is SourceType.FULL:
        size = np.sqrt(0.5 * found.dd / np.maximum(found.gg @ _EXPLOSION @ _EXPLOSION, 1e-300))
        for sign in (1, -1):
            found = _better(found, fit(sums, source, some, sign * np.outer(size, _EXPLOSION)))
    # A depth that has settled on a poor minimum starts again from the best at its origin shift.
    tensors = found.tensors.reshape(depths, -1, 6)
    leaders = tensors[found.misfits.reshape(depths, -1).argmin(axis=0), np.arange(len(columns))]
    found = _better(found, fit(sums, source, some, np.tile(leaders, (depths, 1)), rounds=3))
    nearest = np.abs(np.subtract.outer(np.arange(shifts), columns)).argmin(axis=1)
    starts = found.tensors.reshape(depths, -1, 6)[:, nearest].reshape(-1, 6)
    return fit(sums, source, cells, starts, rounds=2)


def every_cell(sums: Sums) -> np.ndarray:
    """Return the indices [cell, (depth, origin shift)] of the whole grid, depth by depth."""
    return np.indices((len(sums.depths_km), len(sums.shifts_s))).reshape(2, -1).T


def weighed(sums: Sums, cells: np.ndarray, tensors: np.ndarray, votes: np.ndarray) -> Weighing:
    """Find each window's shifts and weights for these tensors. `votes` are [trial, window]."""
    from mtstudio.engine.estimate.fit_loops import weigh  # numba is slow to import

    products, origins_s = sums.products, np.array(sums.shifts_s, float)
    trials, windows = len(cells), len(sums.weights)
    depths, shifts = np.array(cells.T, np.int64, order="C")
    # Any other layout or type would be compiled anew.
    squares, soft, limits_s, tensors, votes = (
        np.array(values, float, order="C")
        for values in (
            sums.weights**2 / (SCALE if sums.robust else 1.0),
            sums.soft,
            sums.limits_s,
            tensors,
            np.broadcast_to(votes, (trials, windows)),
        )
    )
    lags = np.zeros((trials, windows, 3), np.int64)
    says, losses = np.ones(lags.shape), np.zeros((2, trials, windows))
    totals = np.zeros((trials, 6, 6)), np.zeros((trials, 6)), np.zeros(trials)
    pairs = (tensors[:, :, None] * tensors[:, None]).reshape(-1, 36)
    weigh(
        (products.gg.reshape(windows, 3, -1, 36), products.gd, products.dd, products.lags_s),
        (squares, soft, limits_s, sums.lag_spans),
        (depths, shifts, origins_s[shifts], tensors, pairs, votes),
        _SHIFT_COST if sums.robust else 0.0,
        sums.split,
        (lags, says, *losses),
        (totals[0].reshape(-1, 36), *totals[1:]),
    )
    costs, nulls = np.where(sums.soft, np.log1p(losses), losses)
    return Weighing(lags, says, costs, nulls, NormalEquations(*totals))


def found_shifts_s(sums: Sums, cell: ArrayLike, tensor: ArrayLike) -> np.ndarray:
    """Return the shifts [window, component] that suit one tensor, beyond the given ones.

    A positive one delays the data. A window that is not in use has none.
    """
    cells = np.array([cell])
    lags = weighed(sums, cells, np.array([tensor]), sums.votes).lags[0]
    shifts_s = sums.shifts_s[cells[0, 1]] - np.take_along_axis(sums.products.lags_s, lags, axis=1)
    return (shifts_s * sums.weights.any(axis=1, keepdims=True)).round(6) + 0.0


def prepare_fit() -> None:
    """Load the compiled loop, which the first run after installation has to compile."""
    products = Products(*map(np.ones, ((1, 3, 1, 6, 6), (1, 3, 1, 6, 1), (1, 3, 1), (1, 1))))
    sums = Sums.plain(products, (1.0,), (0.0,))
    weighed(sums, every_cell(sums), np.zeros((1, 6)), sums.votes)


def _summed(sums: Sums, cells: np.ndarray) -> NormalEquations:
    """Add up windows whose lags are the grid's origin shifts. This needs no compiled loop."""
    squares, products = sums.weights**2 * sums.votes[:, None], sums.products
    each = products.gg, products.gd, products.dd
    gg, gd, dd = (np.einsum("wc,wc...->...", squares, values) for values in each)
    depths, shifts = cells.T
    return NormalEquations(gg[depths], gd[depths, :, shifts], dd[shifts])


def _polarities(sums: Sums, cells: np.ndarray, counts: np.ndarray | None) -> Polarities | None:
    if (polarities := sums.polarities) is None:
        return None
    times = 1.0 if counts is None else sums.spread(counts, polarities.sites)[:, None]
    return replace(polarities.at(cells[:, 0]), counts=polarities.counts * times)


def _thinned(sums: Sums) -> np.ndarray:
    """Return the indices of origin shifts that lie about as far apart as a station may shift."""
    count, span_s = len(sums.shifts_s), max(sums.shifts_s) - min(sums.shifts_s)
    reach_s = float(np.median(sums.limits_s[sums.in_use]))
    wanted = min(count, max(3, round(span_s / reach_s) + 1)) if reach_s else count
    return np.unique(np.linspace(0, count - 1, wanted).round().astype(int))


def _better(a: Fits, b: Fits) -> Fits:
    return a.joined(b).at(np.arange(len(a.cells)) + len(a.cells) * (b.misfits < a.misfits))
