"""The fit over the grid of depth and origin shift, the depth's probability, and the best cell."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mtstudio.engine.errors import UnderdeterminedError
from mtstudio.engine.estimate.fit import Fits, every_cell, fit, fit_everywhere
from mtstudio.engine.estimate.least_squares import (
    BASES,
    NormalEquations,
    condition_numbers,
    damped,
)
from mtstudio.engine.estimate.sums import Sums
from mtstudio.engine.settings import NEAR_SURFACE_KM, SURFACE_KM, Rank, Settings, SourceType
from mtstudio.engine.source.decomposition import Shares, shares_of_eigenvalues
from mtstudio.engine.source.radiation import BallPatterns, ball_patterns
from mtstudio.engine.source.tensor import eigenvalues_of

# The likelihood is 1 over the misfit, to the power of this times the root of the number of traces.
# Traces share much of their error, so what they know grows more slowly than their number.
_SHARPNESS = 13.0
MOST_INDEPENDENT_SITES = 12  # more stations than these add little but paths that are already known
_BLAST_DEPTH_KM = 0.7  # over which blasts and collapses grow e times rarer
LEAST_MISFIT = 1e-4  # fits that leave less are alike: Green's functions are no more exact
_PLACEHOLDERS_KM = (10, 33, 35)  # what catalogues list where they could not find the depth

Cell = tuple[int, int]
"""Indices of depth and shift."""


@dataclass(frozen=True, eq=False)
class Grid:
    """A grid holds the best tensor, in dyne-cm, and its fit for every depth and origin shift.

    The fits are in per cent, and are NaN at a depth that is under-determined.
    """

    depths_km: tuple[float, ...]
    shifts_s: tuple[float, ...]
    tensors: np.ndarray  # [depth, shift, element]
    variance_reduction: np.ndarray  # [depth, shift], each with its own weights and station shifts
    condition_numbers: np.ndarray  # [depth], of G
    source: SourceType
    merit: np.ndarray  # [depth, shift]: what is removed of the loss, less for first motions
    equations: NormalEquations  # [depth, shift, ...]
    sharpness: float  # the power of 1 over the misfit that is the likelihood
    log_prior: np.ndarray  # [depth, shift]; minus infinity at a shift or depth that is ruled out

    @cached_property
    def _eigenvalues(self) -> np.ndarray:
        return eigenvalues_of(self.tensors)

    @cached_property
    def shares(self) -> Shares:
        """Return the moment and the percentages of DC, CLVD and ISO, each as [depth, shift]."""
        return shares_of_eigenvalues(self._eigenvalues)

    @cached_property
    def ball_patterns(self) -> BallPatterns:
        """Return what the beachballs [depth, shift] are drawn from."""
        return ball_patterns(self.tensors, self._eigenvalues)

    @property
    def total_fit(self) -> np.ndarray:
        """Return MTINV's measure of fit [depth, shift], which favours double couples.

        It is VR / (101 - %DC) for a deviatoric source, and VR for any other.
        """
        return total_fit(self.variance_reduction, self.shares.percent_dc, self.source)

    @property
    def log_misfits(self) -> np.ndarray:
        """Return the log of the share of the loss that each cell leaves; 0 without a solution."""
        return np.log(np.maximum(1 - np.nan_to_num(self.merit) / 100, LEAST_MISFIT))

    @cached_property
    def log_odds(self) -> np.ndarray:
        """Return each cell's log likelihood plus its log prior [depth, shift]."""
        return self.log_prior - self.sharpness * self.log_misfits

    def log_odds_at(self, depth: int | None) -> np.ndarray:
        """Return `log_odds`; or, if a depth is pinned by its index, those of its cells alone."""
        if depth is None:
            return self.log_odds
        odds, allowed = np.full(self.merit.shape, -np.inf), np.isfinite(self.log_prior).any(axis=0)
        odds[depth, allowed] = -self.sharpness * self.log_misfits[depth, allowed]
        return odds

    @cached_property
    def depth_probability(self) -> np.ndarray:
        """Return the chance [depth] that the source lies nearest to each of the grid's depths."""
        odds = np.exp(self.log_odds.max(axis=1) - self.log_odds.max())
        return odds / odds.sum()

    @property
    def median_depth_km(self) -> float:
        """Return the depth above which the source lies with an even chance."""
        below = np.cumsum([0, *self.depth_probability])
        return float(np.interp(0.5, below, depth_edges_km(self.depths_km)))

    @property
    def median_cell(self) -> Cell:
        """Return the likeliest cell at the depth that holds the median."""
        depth = int(np.searchsorted(self.depth_probability.cumsum(), 0.5))
        return depth, int(self.log_odds[depth].argmax())

    def near_the_surface(self) -> "Grid":
        """Return the grid with a blast's prior, which rules out all but the least depths."""
        depths_km = np.array(self.depths_km)[:, None]
        deepest_km = max(NEAR_SURFACE_KM, depths_km[np.isfinite(self.condition_numbers)].min())
        rarity = np.where(depths_km > deepest_km, np.inf, depths_km / _BLAST_DEPTH_KM)
        return replace(self, log_prior=self.log_prior - rarity)

    def on_edge(self, cell: Cell) -> tuple[bool, ...]:
        """Tell whether a cell lies at an end of the depths, and whether at an end of the shifts.

        One or two values are a choice, not a search, and so have no edge. Nor is the surface one.
        """
        axes = zip((self.depths_km, self.shifts_s), cell, strict=True)
        depth, shift = (len(values) > 2 and i in (0, len(values) - 1) for values, i in axes)
        return depth and self.depths_km[cell[0]] > SURFACE_KM, shift

    def reported_cell(self, settings: Settings) -> Cell:
        """Return the cell that these settings report. A robust one lies at the median depth."""
        depth_km = settings.fixed_depth_km
        if depth_km is None and settings.robust and settings.rank is Rank.VR:
            return self.median_cell
        merit = self.merit
        if depth_km is None:
            merit = np.where(np.isfinite(self.log_prior).any(axis=1)[:, None], merit, np.nan)
        return self._best_by(merit, settings.rank, depth_km, settings.fixed_shift_s)

    def _best_by(
        self, merit: np.ndarray, rank: Rank, depth_km: float | None, shift_s: float | None
    ) -> Cell:
        """Choose the best depth at each shift by `rank`, and then the shift of highest merit."""
        score = merit
        if rank is Rank.TOOLKIT and self.source is SourceType.DEVIATORIC:
            score = total_fit(merit, self.shares.percent_dc, self.source)
        depths = np.nanargmax(score, axis=0)
        if depth_km is not None:
            depths[:] = self.depths_km.index(depth_km)
        if shift_s is None:
            shift = int(merit[depths, np.arange(len(depths))].argmax())
        else:
            shift = self.shifts_s.index(shift_s)
        return int(depths[shift]), shift

    def best_waveform_cell(
        self, rank: Rank, depth_km: float | None = None, shift_s: float | None = None
    ) -> Cell:
        """Choose the best cell by VR alone. A depth or a shift that is given is kept."""
        return self._best_by(self.variance_reduction, rank, depth_km, shift_s)


def total_fit(
    variance_reduction: ArrayLike, percent_dc: ArrayLike, source: SourceType
) -> np.ndarray:
    """Return MTINV's total fit; see `Grid.total_fit`."""
    divisor = np.subtract(101, percent_dc) if source is SourceType.DEVIATORIC else 1.0
    return np.divide(variance_reduction, divisor)


def peak_depth_km(depths_km: tuple[float, ...], fits: np.ndarray, index: int) -> float:
    """Return the top of the parabola through the fit at one depth and at its two neighbours.

    It is that depth itself at an end of the grid, or where a neighbour fits better.
    """
    if not 0 < index < len(depths_km) - 1 or not fits[index] >= fits[index - 1 : index + 2].max():
        return depths_km[index]
    above, below = np.diff(depths_km[index - 1 : index + 2]).tolist()
    rise, fall = (fits[index] - fits[index - 1]) / above, (fits[index] - fits[index + 1]) / below
    offset_km = (rise * below - fall * above) / (2 * (rise + fall)) if rise + fall else 0.0
    return depths_km[index] + float(offset_km)


def depth_edges_km(depths_km: tuple[float, ...]) -> np.ndarray:
    """Return the bounds of what each depth stands for: all that is nearer to it than to others."""
    return np.interp(np.arange(len(depths_km) + 1) - 0.5, range(len(depths_km)), depths_km)


def depth_log_density(depths_km: tuple[float, ...], catalogue_km: float) -> np.ndarray:
    """Return the log of how likely each depth is before any fit, which is 0 at the catalogue's.

    It is Cauchy's distribution, so that any depth stays possible.
    """
    spread_km = 5 + 0.2 * catalogue_km + 8 * (catalogue_km in _PLACEHOLDERS_KM)
    return -np.log1p((np.subtract(depths_km, catalogue_km) / spread_km) ** 2)


def solve_grid(sums: Sums, settings: Settings) -> Grid:
    """Fit the settings' source at every depth and origin shift.

    A forward calculation takes the trial tensor everywhere instead. UnderdeterminedError is raised
    if the data are zero, or if they cannot constrain the source at any depth or at the fixed one.
    """
    shape, squares = (len(sums.depths_km), len(sums.shifts_s)), sums.weights**2
    dd = np.tensordot(squares, sums.products.dd, 2)
    if not (dd > 0).all() if sums.is_linear else not dd.any():
        raise UnderdeterminedError("the data in use are zero at some origin shift of the grid")
    if settings.forward:
        cells, conditions = every_cell(sums), np.ones(shape[0])
        found = fit(sums, None, cells, np.tile(settings.trial_tensor or (), (len(cells), 1)))
    else:
        conditions = _conditions(np.tensordot(squares, sums.products.gg, 2), settings)
        found = fit_everywhere(sums, settings.source)
    found = Fits(*(values.reshape(*shape, *values.shape[1:]) for values in found))
    unsolved = np.isinf(conditions)
    fits = 100 * (1 - found.equations.unexplained(found.tensors)), 100 * (1 - found.misfits)
    found.tensors[unsolved], fits[0][unsolved], fits[1][unsolved] = 0.0, np.nan, np.nan
    widths_km = np.maximum(np.abs(np.diff(depth_edges_km(sums.depths_km))), 1e-3)
    prior = depth_log_density(sums.depths_km, settings.origin.depth_km) + np.log(widths_km)
    prior = prior[:, None].repeat(shape[1], axis=1)
    prior[unsolved] = -np.inf
    if settings.fixed_shift_s is not None:
        prior[:, np.not_equal(sums.shifts_s, settings.fixed_shift_s)] = -np.inf
    grid = Grid(
        sums.depths_km,
        sums.shifts_s,
        found.tensors,
        fits[0],
        conditions,
        settings.source,
        fits[1],
        found.equations,
        _SHARPNESS * min(sums.traces, 3 * MOST_INDEPENDENT_SITES) ** 0.5,
        prior,
    )
    return grid.near_the_surface() if settings.is_near_surface else grid


def _conditions(gg: np.ndarray, settings: Settings) -> np.ndarray:
    """Return each depth's condition number, or raise if no depth that may be reported has one."""
    source, fixed = settings.source, settings.fixed_depth_km
    conditions, ranks = condition_numbers(damped(gg, settings.damping, source), source)
    rank = ranks.max() if fixed is None else ranks[settings.depths_km.index(fixed)]
    if rank < len(BASES[source]):
        hint = "use more stations or components, or a source with fewer terms"
        if max(settings.depths_km if fixed is None else [fixed]) < 0.01:
            hint = "Mxz and Myz radiate nothing from the free surface, so use a greater depth"
        raise UnderdeterminedError(
            f"the problem is under-determined: the traces in use constrain {rank} of the "
            f"{len(BASES[source])} terms of the {source} source; {hint}"
        )
    return conditions
