"""The source that most traces agree on, with each station free to shift a little.

The misfit is Cauchy's: the sum over traces of log(1 + residual energy / scale). A trace that does
not fit then counts for little, however large it is. Tensor, shifts and weights are found in turn
(iteratively reweighted least squares), from several starts at every depth.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mtstudio.engine.automatic.trace_sums import TraceSums
from mtstudio.engine.inversion.grid import BASES, damped
from mtstudio.engine.inversion.orientation_search import (
    best_double_couples,
    coarse_double_couples,
    refined,
)
from mtstudio.engine.settings import SourceType

SCALE = 0.03  # of a typical station's energy: a trace with this much residual has half its weight
DAMPING = 0.02  # of what a shallow source hardly radiates; see `damped`
_SHIFT_COST = 0.15  # of a trace's synthetic energy, at the limit of its shift
_ROUNDS = 5  # how often tensor, shifts and weights are found in turn
_EXPLOSION = np.array([1.0, 1, 1, 0, 0, 0])  # as a tensor: xx, yy, zz, xy, xz, yz


class Trials(NamedTuple):
    """Trials are solutions in the making. Every array starts with the axes [depth, trial]."""

    tensors: np.ndarray  # [..., element], in the sums' `unit_dyne_cm`
    origins_s: np.ndarray  # origin shifts
    lags: np.ndarray  # [..., station, component], indices into the sums' `lags_s`
    residuals: np.ndarray  # [..., station, component], energies, with the cost of the shifts
    pick_costs: np.ndarray  # [..., pick], of the first motions

    def costs(self, counts: np.ndarray | float = 1.0) -> np.ndarray:
        """Return the robust misfits [depth, trial], each station counting `counts` times."""
        waves = (np.log1p(self.residuals / SCALE).sum(axis=-1) * counts).sum(axis=-1)
        return waves + self.pick_costs.sum(axis=-1)

    def picked(self, trial_of_depth: np.ndarray) -> "Trials":
        """Keep one trial at each depth, given by its index. The trial axis stays, of length 1."""
        at = np.arange(len(trial_of_depth))[:, None], trial_of_depth[:, None]
        return Trials(*(values[at] for values in self))


@dataclass(frozen=True, eq=False)
class RobustFit:
    """A robust fit is the best solution of one source type, and how well each trace agrees.

    Stations are those of its `TraceSums`, and energies count in that of a typical station.
    """

    source: SourceType
    depth_km: float
    origin_shift_s: float
    tensor: np.ndarray  # in dyne-cm
    shifts_s: np.ndarray  # [station, component]; positive delays the data
    residuals: np.ndarray  # [station, component], energies, with the cost of the shifts
    energies: np.ndarray  # [station, component], of the data
    pick_costs: np.ndarray  # [pick], of the first motions

    @property
    def cost(self) -> float:
        """Return the whole robust misfit, of the waves and the first motions."""
        return float(self.station_costs.sum() + self.pick_costs.sum())

    @property
    def station_costs(self) -> np.ndarray:
        """Return each station's part of the robust misfit."""
        return np.log1p(self.residuals / SCALE).sum(axis=1)

    @property
    def percent(self) -> float:
        """Return the robust fit in per cent.

        Like VR, it is how much the solution removes of the misfit of no source at all.
        """
        return float(100 * (1 - self.station_costs.sum() / np.log1p(self.energies / SCALE).sum()))

    @property
    def weights(self) -> np.ndarray:
        """Return row weights [station, component] under which least squares gives this solution.

        They apply on top of the screening's weights.
        """
        return (1 + self.residuals / SCALE) ** -0.5


def search(sums: TraceSums, source: SourceType, sign: int = 0) -> Trials:
    """Find the robust solution at each depth from several starts, and return one trial for each.

    A `sign` of 1 starts from expansion and prefers it; -1 does the same for contraction.
    """
    sums = _narrowed(sums)
    count, span_s = len(sums.depths_km), sums.origin_span_s
    origins_s = np.broadcast_to(np.linspace(*span_s, 3), (count, 3))
    if sign:
        unit = np.broadcast_to(sign * _EXPLOSION, (count, 3, 6))
        starts = [(unit, origins_s), (unit * [1, 1, 2, 0, 0, 0], origins_s)]
    else:
        coarse = _coarse_starts(sums)
        starts = [
            (_unshifted(sums, origins_s), origins_s),
            (coarse, np.full(coarse.shape[:2], np.clip(0, *span_s))),
        ]
    tensors, origins_s = (np.concatenate(part, axis=1) for part in zip(*starts, strict=True))
    best = _best_at_each_depth(improved(sums, source, tensors, origins_s), sign)
    # A depth that settled on a poor minimum gets a second start from the best of all.
    lead = best.costs().argmin()
    tensors, origins_s = (
        np.concatenate([own, np.broadcast_to(own[lead], own.shape)], axis=1)
        for own in (best.tensors, best.origins_s)
    )
    return _best_at_each_depth(improved(sums, source, tensors, origins_s), sign)


def fit_at(sums: TraceSums, source: SourceType, trials: Trials, depth: int) -> RobustFit:
    """Return the first trial at the depth with index `depth` as a fit, its tensor in dyne-cm."""
    tensor, origin_s, lags, residuals, pick_costs = (values[depth, 0] for values in trials)
    return RobustFit(
        source,
        float(sums.depths_km[depth]),
        float(origin_s),
        tensor * sums.unit_dyne_cm,
        origin_s - sums.lags_s[lags],
        residuals,
        np.take_along_axis(sums.dd, lags[..., None], -1)[..., 0],
        pick_costs,
    )


def best_fit(sums: TraceSums, source: SourceType, trials: Trials, catalogue_km: float) -> RobustFit:
    """Return the fit at the depth of least misfit, with the catalogue's depth breaking ties."""
    costs = trials.costs()[:, 0] * depth_preference(sums.depths_km, catalogue_km)
    return fit_at(sums, source, trials, int(costs.argmin()))


def fit_of_tensor(sums: TraceSums, source: SourceType, tensor: ArrayLike, depth: int) -> RobustFit:
    """Return how well a given tensor, in dyne-cm, fits at the depth with index `depth`.

    The tensor is held, while the origin and the stations find their shifts.
    """
    one = sums.at_depths(np.array([depth]))
    origins_s = np.linspace(*sums.origin_span_s, 9)[None]
    tensors = np.broadcast_to(np.divide(tensor, sums.unit_dyne_cm), (1, 9, 6))
    weights = np.ones((1, 9, *sums.heard.shape))
    for _ in range(2):
        trials = _aligned(one, tensors, origins_s, weights)
        weights = 1 / (1 + trials.residuals / SCALE)
    return fit_at(one, source, _best_at_each_depth(trials, 0), 0)


def depth_preference(depths_km: np.ndarray, catalogue_km: float) -> np.ndarray:
    """Return factors [depth] on the misfit by which the catalogue's depth breaks ties.

    They are 1 at that depth and grow slowly away from it. A catalogue depth of zero means that none
    is known, and makes them all 1.
    """
    if catalogue_km <= 0:
        return np.ones(len(depths_km))
    apart = (depths_km - catalogue_km) / (5 + 0.3 * catalogue_km)
    return 1 + 0.04 * np.log1p(apart**2)


def improved(
    sums: TraceSums,
    source: SourceType,
    tensors: np.ndarray,
    origins_s: np.ndarray,
    counts: np.ndarray | float = 1.0,
    rounds: int = _ROUNDS,
    sized: bool = False,
) -> Trials:
    """Improve starts by finding shifts, weights and tensor in turn, `rounds` times.

    The starts are `tensors` [depth, trial, element] and `origins_s` [depth, trial]. `counts`
    [trial, station] says how often each station counts. Starts that are not `sized` give only a
    shape, so the first round weighs every trace alike.
    """
    weights = np.ones((*origins_s.shape, *sums.heard.shape))
    trials = _aligned(sums, tensors, origins_s, weights, sized)
    for number in range(rounds):
        if number > 0 or sized:
            weights = 1 / (1 + trials.residuals / SCALE)
        counted = weights * np.expand_dims(counts, -1)
        near = trials.tensors if number > 0 else None
        tensors = _solved(sums, source, trials.lags, counted, near)
        # The origin time takes up what the stations' shifts share, the nearest having most say.
        say = counted * sums.dd.mean(axis=-1) / sums.limits_s[:, None] ** 2
        shared_s = (sums.lags_s[trials.lags] * say).sum(axis=(2, 3)) / say.sum(axis=(2, 3))
        step_s = sums.lags_s[1] - sums.lags_s[0]
        origins_s = np.clip(step_s * np.rint(shared_s / step_s), *sums.origin_span_s)
        trials = _aligned(sums, tensors, origins_s, weights)
    return trials


def _aligned(
    sums: TraceSums,
    tensors: np.ndarray,
    origins_s: np.ndarray,
    weights: np.ndarray,
    sized: bool = True,
) -> Trials:
    """Find each station's best lags for these tensors."""
    from mtstudio.engine.automatic.lag_search import find_lags  # numba is slow to import

    depths, trials = origins_s.shape
    pairs = (tensors[..., None] * tensors[..., None, :]).reshape(depths, trials, 36)
    powers = (pairs @ sums.gg.reshape(depths, -1, 36).swapaxes(1, 2)).reshape(weights.shape)
    lags, residuals = np.empty(weights.shape, np.int64), np.empty(weights.shape)
    given = sums.dd, sums.lags_s, sums.limits_s, tensors, origins_s, weights, powers
    # Any other layout or type would be compiled anew.
    plain = (np.array(values, float, order="C") for values in given)
    find_lags(sums.gd, *plain, _SHIFT_COST if sized else 0.0, lags, residuals)
    pick_costs = sums.polarities.costs(tensors) if sums.polarities else tensors[..., :0]
    return Trials(tensors, origins_s, lags, np.maximum(residuals, 0), pick_costs)


def _solved(
    sums: TraceSums,
    source: SourceType,
    lags: np.ndarray,
    weights: np.ndarray,
    near: np.ndarray | None = None,
) -> np.ndarray:
    """Solve weighted least squares at the given lags. First motions need a start, `near`.

    A double couple is sought from there too.
    """
    depths, trials = lags.shape[:2]
    flat = weights.reshape(depths, trials, -1)
    gg = damped(
        (flat @ sums.gg.reshape(depths, -1, 36)).reshape(depths, trials, 6, 6), DAMPING, source
    )
    station, component = np.indices(sums.heard.shape)
    rows = sums.gd[np.arange(depths)[:, None, None, None], station, component, lags]
    gd = (flat[:, :, None] @ rows.reshape(depths, trials, -1, 6))[:, :, 0]
    if sums.polarities and near is not None:
        bending, push = sums.polarities.pull(near)
        gg, gd = gg + SCALE * bending, gd + SCALE * push
    if source is SourceType.DC:
        problems = gg.reshape(-1, 6, 6), gd.reshape(-1, 6)
        if near is None:
            return best_double_couples(*problems).reshape(gd.shape)
        return refined(near.reshape(-1, 1, 6), *problems).reshape(gd.shape)
    basis = BASES[source]
    # A trace or two cannot fix every element; the rest then stay near zero.
    ridge = 1e-7 * np.einsum("...ee->...", gg)[..., None, None] * np.eye(len(basis))
    return np.linalg.solve(basis @ gg @ basis.T + ridge, (gd @ basis.T)[..., None])[..., 0] @ basis


def _narrowed(sums: TraceSums) -> TraceSums:
    """Narrow the span of origin shifts to the best cycle: the starts are too few for several."""
    first_s, last_s = sums.origin_span_s
    if last_s - first_s <= sums.period_s:
        return sums
    gg = damped(sums.gg.sum(axis=(1, 2)), DAMPING, SourceType.FULL)
    gd = sums.gd.sum(axis=(1, 2), dtype=float)
    explained = ((gd @ np.linalg.pinv(gg, hermitian=True)) * gd).sum(axis=-1).max(axis=0)
    allowed = (sums.lags_s >= first_s) & (sums.lags_s <= last_s)
    best_s, half_s = float(sums.lags_s[(explained * allowed).argmax()]), sums.period_s / 2
    return replace(
        sums, origin_span_s=(max(best_s - half_s, first_s), min(best_s + half_s, last_s))
    )


def _unshifted(sums: TraceSums, origins_s: np.ndarray) -> np.ndarray:
    nearest = np.abs(sums.lags_s - origins_s[..., None]).argmin(axis=-1)
    lags = np.broadcast_to(nearest[..., None, None], (*origins_s.shape, *sums.heard.shape))
    return _solved(sums, SourceType.DEVIATORIC, lags, np.ones(lags.shape))


def _coarse_starts(sums: TraceSums) -> np.ndarray:
    """Return starts [depth, start, element] from a grid where each orientation has its shifts."""
    units = coarse_double_couples()[::7].astype(np.float32)
    sectors = np.array_split(np.arange(len(units)), 3)
    first_s, last_s = sums.origin_span_s
    low_s, high_s = first_s - sums.limits_s, last_s + sums.limits_s
    trial_s = np.linspace(low_s, high_s, 9).T
    lags = np.abs(sums.lags_s - trial_s[..., None]).argmin(axis=-1)[:, None, :, None]
    starts = []
    for gg, gd in zip(sums.gg.sum(axis=(1, 2)), sums.gd, strict=True):
        rows = np.take_along_axis(gd, lags, 2)
        groups = np.concatenate([rows[:, 0] + rows[:, 1], rows[:, 2]])
        along = np.maximum((groups @ units.T).max(axis=1).sum(axis=0), 0)
        merit = along**2 / ((units @ damped(gg, DAMPING, SourceType.DC)) * units).sum(axis=1)
        starts.append([units[sector[merit[sector].argmax()]] for sector in sectors])
    return np.array(starts, float)


def _best_at_each_depth(trials: Trials, sign: int) -> Trials:
    astray = sign * (trials.tensors @ _EXPLOSION) < 0
    return trials.picked((trials.costs() + 1e6 * astray).argmin(axis=1))
