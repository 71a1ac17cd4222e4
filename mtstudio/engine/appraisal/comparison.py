"""Double-couple, deviatoric and full solutions in which every station finds its own time shift."""

import math
from dataclasses import dataclass

import numpy as np

from mtstudio.engine.appraisal.refitting import independent_samples, row_weights
from mtstudio.engine.errors import UnderdeterminedError, require
from mtstudio.engine.inversion.grid import condition_numbers, constrained_inverse, damped, solver_of
from mtstudio.engine.inversion.normal_equations import NormalEquations, station_sums
from mtstudio.engine.inversion.orientation_search import (
    best_double_couples,
    coarse_double_couples,
    refined,
)
from mtstudio.engine.inversion.polarities import Polarities, steered
from mtstudio.engine.inversion.preparation import gains_of
from mtstudio.engine.inversion.result import Inversion
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Settings, SourceType
from mtstudio.engine.source.decomposition import Mechanism, decompose
from mtstudio.engine.source.tensor import as_tensor

# The free parameters of each source, from the simplest to the richest.
_UNKNOWNS = {SourceType.DC: 4, SourceType.DEVIATORIC: 5, SourceType.FULL: 6}
LONGEST_SHIFT_S = 30.0  # the highest limit that may be set on the stations' shifts
_STEPS_PER_PERIOD = 60  # shifts that are tried in the length of the shortest period
_ROUNDS = 12  # the most times that shifts and tensor are found in turn


@dataclass(frozen=True)
class Candidate:
    """A candidate is the best solution of one source type, with the shifts that it found."""

    source: SourceType
    mechanism: Mechanism
    depth_km: float
    variance_reduction: float
    shifts_s: tuple[tuple[float, float], ...]  # the totals for Z and R, and for T, of each station
    p_value: float | None  # of so large a gain over the candidate before, were that one true


@dataclass(frozen=True)
class Comparison:
    """A comparison holds the double-couple, deviatoric and full candidates, in that order."""

    limit_s: float  # how far a station could move from its present shift
    split: bool  # T could shift apart from Z and R
    independent_samples: float
    candidates: tuple[Candidate, ...]  # as far as the traces constrain them

    @property
    def preferred(self) -> SourceType:
        """Return the richest source whose last term is significant at 1 %, or else the simplest."""
        needed = (c for c in self.candidates if c.p_value is None or c.p_value < 0.01)
        return [*needed][-1].source


@dataclass(frozen=True, eq=False)
class _Groups:
    """These are the weighted sums for each group of traces that shift together."""

    gg: np.ndarray  # [depth, element, element], of all groups
    gd: np.ndarray  # [depth, group, shift, element]
    dd: np.ndarray  # [group, shift]
    polarities: Polarities | None

    def at(self, depths: np.ndarray) -> "_Groups":
        polarities = self.polarities.at(depths) if self.polarities else None
        return _Groups(self.gg[depths], self.gd[depths], self.dd, polarities)

    def picks(self, tensors: np.ndarray) -> np.ndarray:
        """Return the index of each group's best shift [depth, start, group].

        It is chosen by correlation, as the least misfit would slide waves out of view.
        """
        return (tensors[:, None] @ self.gd.swapaxes(2, 3)).argmax(axis=-1).swapaxes(1, 2)

    def summed(self, picks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        depths, groups = np.arange(len(self.gg))[:, None, None], np.arange(len(self.dd))
        return self.gd[depths, groups, picks].sum(axis=2), self.dd[groups, picks].sum(axis=2)


def compare_sources(
    result: Inversion,
    limit_s: float | None = None,
    split: bool = False,
    progress: Progress = quietly,
) -> Comparison:
    """Solve for a double-couple, a deviatoric and a full tensor, and F-test each extra term.

    Each is sought over the grid's depths, or at the fixed one, at the result's origin shift. Every
    station may move by `limit_s` from its present shift, by default a quarter of the shortest
    period. With `split`, T shifts apart from Z and R.
    """
    fits, settings = result.in_use, result.settings
    extra_s = _extra_shifts_s(result, limit_s)
    every, limit_s = _groups(result, extra_s, split, progress), float(extra_s[-1])
    allowed = np.array([settings.fixed_depth_km in (None, z) for z in settings.depths_km])
    samples, candidates = independent_samples(result), list[Candidate]()
    weights = row_weights(result) > 0
    shifts = (weights[:, :2].any(axis=1).sum() + weights[:, 2].sum()) if split else len(fits)
    # Besides the tensor, each shift that is free and the depth count as parameters.
    fitted = int(shifts) if limit_s > 0 else 0
    if allowed.sum() > 1:
        fitted += 1
    # Each source starts from the shifts that the simpler one ended with, among others.
    known = np.zeros((len(allowed), 0, len(every.dd)), int)
    for number, source in enumerate(_UNKNOWNS):
        progress("Comparing sources", (number + 1) / 4)
        depths = _solvable_depths(every, source, settings)
        blind = source is SourceType.FULL and any(f.prepared.library.deviatoric_only for f in fits)
        if blind or not len(depths):
            break
        tensors, picks, fit, merit = _search(every.at(depths), source, known[depths], settings)
        known = np.zeros((len(allowed), 1, len(every.dd)), int)
        known[depths, 0] = picks
        i = int(merit.argmax())
        freedom = samples - fitted - _UNKNOWNS[source]
        candidates.append(
            Candidate(
                source,
                decompose(as_tensor(tensors[i])),
                settings.depths_km[depths[i]],
                float(fit[i]),
                _total_shifts_s(result, extra_s[picks[i]], split),
                _p_value(candidates[-1].variance_reduction, fit[i], freedom) if number else None,
            )
        )
    if not candidates:
        raise UnderdeterminedError("the traces in use cannot constrain even a double couple")
    return Comparison(limit_s, split, samples, tuple(candidates))


def refitted_shifts_s(result: Inversion, split: bool) -> tuple[tuple[float, float], ...]:
    """Return the shifts of Z and R, and of T, that suit the result's own source type best."""
    extra_s, settings = _extra_shifts_s(result, None), result.settings
    every = _groups(result, extra_s, split, quietly)
    depths = _solvable_depths(every, settings.source, settings)
    if not len(depths):
        raise UnderdeterminedError("the traces in use cannot constrain the source")
    present = np.full((len(depths), 1, len(every.dd)), len(extra_s) // 2)
    _, picks, _, merit = _search(every.at(depths), settings.source, present, settings)
    return _total_shifts_s(result, extra_s[picks[merit.argmax()]], split)


def _extra_shifts_s(result: Inversion, limit_s: float | None) -> np.ndarray:
    period_s = 1 / max(fit.prepared.settings.band.high_hz for fit in result.in_use)
    limit_s = min(round(period_s / 4, 1), LONGEST_SHIFT_S) if limit_s is None else limit_s
    require(0 <= limit_s <= LONGEST_SHIFT_S, f"the shift limit must be 0 to {LONGEST_SHIFT_S:g} s")
    steps = min(math.ceil(limit_s / period_s * _STEPS_PER_PERIOD), 60)
    return np.linspace(-limit_s, limit_s, 2 * steps + 1)


def _solvable_depths(groups: _Groups, source: SourceType, settings: Settings) -> np.ndarray:
    allowed = np.array([settings.fixed_depth_km in (None, z) for z in settings.depths_km])
    conditions, _ = condition_numbers(damped(groups.gg, settings.damping, source), source)
    return np.flatnonzero(allowed & np.isfinite(conditions))


def _total_shifts_s(
    result: Inversion, extra_s: np.ndarray, split: bool
) -> tuple[tuple[float, float], ...]:
    """Add each group's extra shift to its station's, except in a group that is not in use."""
    fits, used = result.in_use, row_weights(result) > 0
    pairs = np.broadcast_to(extra_s.reshape(len(fits), -1), (len(fits), 2))
    if split:
        pairs = pairs * np.column_stack([used[:, :2].any(axis=1), used[:, 2]])
    return tuple(
        (fit.shift_s + z_r, fit.prepared.settings.component_shifts_s[2] + t)
        for fit, (z_r, t) in zip(fits, pairs.tolist(), strict=True)
    )


def _groups(result: Inversion, extra_s: np.ndarray, split: bool, progress: Progress) -> _Groups:
    members = np.array([[1, 1, 0], [0, 0, 1]] if split else [[1, 1, 1]])
    gd, dd = [], []
    for fit, weights in zip(result.in_use, row_weights(result), strict=True):
        progress("Comparing sources", 0.0)
        station, lags_s = fit.prepared, fit.origin_shift_s - fit.shift_s - extra_s
        gains, t_offset_s = gains_of(station.settings), station.settings.t_offset_s
        sums = station_sums(station.motion, station.greens, gains, (*lags_s,), t_offset_s)
        gd.append(np.tensordot(members * weights**2, sums.gd, 1))
        dd.append(members * weights**2 @ sums.dd)
    gg, polarities = result.equations.gg, result.equations.polarities
    return _Groups(gg, np.concatenate(gd).swapaxes(0, 1), np.concatenate(dd), polarities)


def _search(
    groups: _Groups, source: SourceType, known: np.ndarray, settings: Settings
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return each depth's tensor, picks of shift, VR and merit, finding shifts and tensor in turn.

    The damping and the first motions count as they do in the result.
    """
    count, size, shifts = groups.gd.shape[:3]
    common = np.unique(np.linspace(0, shifts - 1, 5).round().astype(int))
    together = np.broadcast_to(common[:, None], (count, len(common), size))
    if not known.size:
        known = groups.picks(_coarse_starts(groups))
    picks = np.concatenate([known, together], axis=1)
    stiff = damped(groups.gg, settings.damping, source)
    gg, inverse = stiff.repeat(picks.shape[1], axis=0), constrained_inverse(stiff, source)
    best, best_fit = np.full(count, -np.inf), np.zeros(count)
    tensors: np.ndarray = np.empty(0)
    best_tensors, best_picks = np.zeros((count, 6)), picks[:, 0].copy()
    for _ in range(_ROUNDS):
        gd, dd = groups.summed(picks)
        if source is not SourceType.DC:
            tensors = gd @ inverse
        elif tensors.size:
            tensors = refined(tensors.reshape(-1, 1, 6), gg, gd.reshape(-1, 6)).reshape(gd.shape)
        else:
            tensors = best_double_couples(gg, gd.reshape(-1, 6)).reshape(gd.shape)
        if groups.polarities:
            each = groups.polarities.at(np.arange(count).repeat(picks.shape[1]))
            problems = tensors.reshape(-1, 6), gg, gd.reshape(-1, 6), dd.ravel()
            tensors = steered(each, *problems, solver_of(source), 3).reshape(gd.shape)
        equations = NormalEquations(groups.gg, gd, dd, groups.polarities)
        fit, merit = equations.variance_reduction(tensors), equations.merit(tensors)
        (gained,) = (merit.max(axis=1) > best).nonzero()
        at = gained, merit[gained].argmax(axis=1)
        best[gained], best_fit[gained] = merit[at], fit[at]
        best_tensors[gained], best_picks[gained] = tensors[at], picks[at]
        before, picks = picks, groups.picks(tensors)
        if (picks == before).all():
            break
    return best_tensors, best_picks, best_fit, best


def _coarse_starts(groups: _Groups) -> np.ndarray:
    """Return starts [depth, start, element] from a grid where each orientation has its shifts."""
    units, starts = coarse_double_couples()[::3], []
    stride = max(groups.gd.shape[2] // 10, 1)
    for gg, gd in zip(groups.gg, groups.gd[:, :, ::stride], strict=True):
        along = np.maximum((gd @ units.T).max(axis=1).sum(axis=0), 0)
        merit = (along**2 / ((units @ gg) * units).sum(axis=1)).reshape(4, -1)
        starts.append(units.reshape(4, -1, 6)[np.arange(4), merit.argmax(axis=1)])
    return np.array(starts)


def _p_value(simpler: float, richer: float, freedom: float) -> float:
    """Return the p-value of the F test for one more term, from the two VRs in per cent."""
    from scipy.special import fdtrc

    if freedom < 1 or richer <= simpler + 1e-6:
        return 1.0
    return float(fdtrc(1, freedom, freedom * (richer - simpler) / max(100 - richer, 1e-9)))
