"""The double-couple, deviatoric and full solutions of the traces in use, side by side."""

from dataclasses import dataclass, replace

import numpy as np

from mtstudio.engine.appraisal.verdict import NAMED, contest, false_gains, free_grid
from mtstudio.engine.errors import require
from mtstudio.engine.estimate.draws import DRAWS, costs_of, site_counts
from mtstudio.engine.estimate.fit import found_shifts_s
from mtstudio.engine.estimate.grid import Cell, Grid
from mtstudio.engine.estimate.limits import shift_limit_s
from mtstudio.engine.estimate.preparation import with_free_shift
from mtstudio.engine.estimate.result import Inversion
from mtstudio.engine.estimate.screening import screen
from mtstudio.engine.estimate.sums import Sums
from mtstudio.engine.estimate.weights import sums_of
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Rank, SourceType
from mtstudio.engine.source.decomposition import Mechanism, decompose
from mtstudio.engine.source.tensor import as_tensor

LONGEST_SHIFT_S = 30.0  # the highest limit that may be set on the stations' shifts
_CLVD_P = 0.05  # under this p-value, a double couple is not enough


@dataclass(frozen=True)
class Candidate:
    """A candidate is the robust solution of one source type, with the shifts that it found."""

    source: SourceType
    mechanism: Mechanism
    depth_km: float
    variance_reduction: float
    robust_fit: float  # in per cent
    shifts_s: tuple[tuple[float, float], ...]  # the totals for Z and R, and for T, of each station
    p_value: float | None  # the chance that its gain over the double couple is only error


@dataclass(frozen=True)
class Comparison:
    """A comparison holds the double-couple, deviatoric and full candidates, in that order."""

    limit_s: float  # the furthest that a station could move from its given shift
    split: bool  # T could shift apart from Z and R
    sites: int  # that were resampled
    candidates: tuple[Candidate, ...]  # as far as the traces constrain them

    @property
    def preferred(self) -> SourceType:
        """Return the richest source that is needed. For a full one, that is the verdict's rule."""
        most = {SourceType.DEVIATORIC: _CLVD_P, SourceType.FULL: 1 - NAMED}
        return [c for c in self.candidates if (c.p_value or 0) <= most.get(c.source, 0)][-1].source


def compare_sources(
    result: Inversion,
    limit_s: float | None = None,
    split: bool = False,
    progress: Progress = quietly,
) -> Comparison:
    """Fit each source type robustly, and test the richer ones as the verdict does.

    Every station may move by `limit_s` from its given shift; by default, as far as in a new event.
    With `split`, or in a robust solution, T shifts apart from Z and R.
    """
    require(
        0 <= (limit_s or 0) <= LONGEST_SHIFT_S,
        f"the shift limit must be 0 to {LONGEST_SHIFT_S:g} s",
    )
    progress("Comparing sources", 0.0)
    settings = replace(result.settings, robust=True, rank=Rank.VR)
    sums = _robust_sums(result, limit_s, split or result.settings.robust)
    found = contest(
        sums, settings, not any(f.prepared.library.deviatoric_only for f in result.in_use)
    )
    progress("Comparing sources", 0.7)
    couples, deviatoric = found.couples, free_grid(sums, settings, SourceType.DEVIATORIC)
    full = found.full.near_the_surface() if found.full and settings.is_near_surface else found.full
    cells = {grid: grid.reported_cell(settings) for grid in (couples, deviatoric, full) if grid}
    random = np.random.default_rng(0)
    counts, gains = site_counts(sums, DRAWS, random), false_gains(DRAWS, random)
    simple, richer = (
        costs_of(sums, grid, np.array([cells[grid]])).log_misfits(counts)
        for grid in (couples, deviatoric)
    )
    clvd_p = float(np.mean(richer[:, 0] + gains >= simple[:, 0]))
    tested = zip(cells.items(), (None, clvd_p, 1 - found.volume_chance), strict=False)
    candidates = tuple(_candidate(result, sums, *each, p_value) for each, p_value in tested)
    return Comparison(float(sums.limits_s.max()), sums.split, len(sums.sites_in_use), candidates)


def _robust_sums(result: Inversion, limit_s: float | None, split: bool) -> Sums:
    settings, windows = result.settings, list(result.prepared)
    if settings.robust and limit_s is None:
        return result.sums
    for i, window in enumerate(windows):
        usual_s = shift_limit_s(window.library.path.distance_km, window.settings.band)
        windows[i] = with_free_shift(
            window, settings.shifts_s, usual_s if limit_s is None else limit_s
        )
    weights = screen(windows).weights * (result.sums.weights > 0)
    sums = sums_of(windows, replace(settings, robust=True), weights)
    return replace(sums, soft=np.ones(len(windows), bool), split=split)


def _candidate(
    result: Inversion, sums: Sums, grid: Grid, cell: Cell, p_value: float | None
) -> Candidate:
    extra_s = found_shifts_s(sums, cell, grid.tensors[cell])
    shifts_s = tuple(
        tuple(np.add(window.settings.component_shifts_s, by_s)[1:].round(6).tolist())
        for fit, window, by_s in zip(result.stations, result.prepared, extra_s, strict=False)
        if fit.used
    )
    mechanism, depth_km = decompose(as_tensor(grid.tensors[cell])), grid.depths_km[cell[0]]
    fits = float(grid.variance_reduction[cell]), float(grid.merit[cell])
    return Candidate(grid.source, mechanism, depth_km, *fits, shifts_s, p_value)
