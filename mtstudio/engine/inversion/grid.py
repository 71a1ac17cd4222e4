"""Least squares over the grid of depth and origin shift, and the choice of its best cell."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mtstudio.engine.errors import UnderdeterminedError
from mtstudio.engine.inversion.normal_equations import NormalEquations
from mtstudio.engine.inversion.orientation_search import best_double_couples, turned_to_fit
from mtstudio.engine.inversion.polarities import Solve, steered
from mtstudio.engine.settings import Rank, Settings, SourceType
from mtstudio.engine.source.decomposition import Shares, shares_of_eigenvalues
from mtstudio.engine.source.radiation import BallPatterns, ball_patterns
from mtstudio.engine.source.tensor import eigenvalues_of

# Orthonormal as tensors, so that the condition number does not depend on the axes.
_ORTHONORMAL = np.array(
    [
        np.array([1, 1, 1, 0, 0, 0]) / np.sqrt(3),
        np.array([1, -1, 0, 0, 0, 0]) / np.sqrt(2),
        np.array([1, 1, -2, 0, 0, 0]) / np.sqrt(6),
        *np.eye(6)[3:] / np.sqrt(2),
    ]
)
# The tensors [term, element] that each source is a sum of. Double couples are among the deviatoric.
BASES = {
    SourceType.FULL: _ORTHONORMAL,
    SourceType.DEVIATORIC: _ORTHONORMAL[1:],
    SourceType.DC: _ORTHONORMAL[1:],
    SourceType.ISOTROPIC: _ORTHONORMAL[:1],
}
# A combination of elements that radiates this much less than another is lost in any noise.
_LEAST_AMPLITUDE_RATIO = 1e-4
_CLVD_DAMPING = 2.0  # the damping of the vertical CLVD at the surface, over that of Mxz and Myz

Cell = tuple[int, int]
"""Indices of depth and shift."""


@dataclass(frozen=True, eq=False)
class Grid:
    """A grid holds the best tensor, in dyne-cm, and its fit for every depth and origin shift.

    The variance reduction is in per cent, and is NaN at a depth that is under-determined.
    """

    depths_km: tuple[float, ...]
    shifts_s: tuple[float, ...]
    tensors: np.ndarray  # [depth, shift, element]
    variance_reduction: np.ndarray  # [depth, shift]
    condition_numbers: np.ndarray  # [depth], of G
    source: SourceType
    merit: np.ndarray  # [depth, shift]: the VR, lowered where first motions disagree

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

    def on_edge(self, cell: Cell) -> tuple[bool, ...]:
        """Tell whether a cell lies at an end of the depths, and whether at an end of the shifts.

        One or two values are a choice, not a search, and so have no edge.
        """
        axes = zip((self.depths_km, self.shifts_s), cell, strict=True)
        return tuple(len(values) > 2 and i in (0, len(values) - 1) for values, i in axes)

    def best_cell(
        self, rank: Rank, depth_km: float | None = None, shift_s: float | None = None
    ) -> Cell:
        """Choose the best depth at each shift by `rank`, and then the shift of highest merit.

        A `depth_km` or `shift_s` is taken in place of the best, and must be on the grid.
        """
        return self._best_by(self.merit, rank, depth_km, shift_s)

    def _best_by(
        self, merit: np.ndarray, rank: Rank, depth_km: float | None, shift_s: float | None
    ) -> Cell:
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
        """Choose the best cell as if there were no first motions."""
        return self._best_by(self.variance_reduction, rank, depth_km, shift_s)

    def peak_depth_km(self, cell: Cell) -> float:
        """Return the depth near a cell at which the fit peaks, between the grid's depths."""
        return peak_depth_km(self.depths_km, self.merit.max(axis=1), cell[0])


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


def solve_grid(equations: NormalEquations, settings: Settings) -> Grid:
    """Find the tensor of least squares at every depth and origin shift.

    A forward calculation takes the trial tensor everywhere instead. UnderdeterminedError is raised
    if the data are zero, or if they cannot constrain the source at any depth or at the fixed one.
    """
    if not (equations.dd > 0).all():
        raise UnderdeterminedError("the data in use are zero at some origin shift of the grid")
    tensors = np.zeros_like(equations.gd)
    if settings.forward:
        tensors[:] = settings.trial_tensor
        conditions = np.ones(len(tensors))
    else:
        conditions = _least_squares(equations, settings, tensors)
        if equations.polarities:
            solved = np.broadcast_to(np.isfinite(conditions)[:, None], tensors.shape[:2])
            tensors[solved] = with_first_motions(equations, settings, tensors, solved)
    fit, merit = equations.variance_reduction(tensors), equations.merit(tensors)
    fit[np.isinf(conditions)] = merit[np.isinf(conditions)] = np.nan
    axes = settings.depths_km, settings.shifts_s
    return Grid(*axes, tensors, fit, conditions, settings.source, merit)


def with_first_motions(
    equations: NormalEquations, settings: Settings, tensors: np.ndarray, cells: np.ndarray
) -> np.ndarray:
    """Return the tensors of the cells in a mask [depth, shift], moved to suit the first motions."""
    assert equations.polarities is not None
    depths, shifts = cells.nonzero()
    gg = damped(equations.gg, settings.damping, settings.source)[depths]
    sums = gg, equations.gd[cells], equations.dd[shifts]
    return steered(
        equations.polarities.at(depths), tensors[cells], *sums, solver_of(settings.source)
    )


def solver_of(source: SourceType) -> Solve:
    """Return the function that finds this source's tensors of least squares, from nearby ones."""
    if source is SourceType.DC:
        return turned_to_fit
    return lambda near, gg, gd: (gd[:, None] @ constrained_inverse(gg, source))[:, 0]


def damped(gg: np.ndarray, damping: float, source: SourceType) -> np.ndarray:
    """Return G'G [..., element, element] with a penalty on what a shallow source hardly radiates.

    Near the free surface Mxz and Myz radiate next to nothing, and so take up noise. Their diagonal
    elements are raised by `damping` times the mean of the other four. At depth they radiate as the
    others do, and the same penalty hardly touches them. A horizontal crack is as silent, which lets
    a full tensor grow without bound along it; there a penalty on the vertical CLVD leaves the
    isotropic part to explain what both could.
    """
    if not damping:
        return gg
    others = np.einsum("...ee->...", gg[..., :4, :4])[..., None, None] / 4
    penalty = others * np.diag([0.0, 0, 0, 0, 1, 1])
    if source is SourceType.FULL:
        dip_slip = np.einsum("...ee->...", gg[..., 4:, 4:])[..., None, None] / 2
        shallowness = np.maximum(others - 4 * dip_slip, 0)
        penalty = penalty + _CLVD_DAMPING * shallowness * np.outer(*_ORTHONORMAL[[2, 2]])
    return gg + damping * penalty


def constrained_inverse(gg: np.ndarray, source: SourceType) -> np.ndarray:
    """Invert G'G [..., element, element] among the tensors that the source allows.

    The result times G'd is the tensor of least squares. A double couple counts as deviatoric here.
    """
    basis = BASES[source]
    return basis.T @ np.linalg.inv(basis @ gg @ basis.T) @ basis


def condition_numbers(gg: np.ndarray, source: SourceType) -> tuple[np.ndarray, np.ndarray]:
    """Return the condition number and the rank of G at each depth, from G'G [depth, 6, 6].

    Both are taken over the source's terms. The rank says how many of those the traces constrain,
    and the condition number is infinite where that is not all of them.
    """
    basis = BASES[source]
    powers = np.linalg.eigvalsh(basis @ gg @ basis.T)
    strongest = np.linalg.eigvalsh(_ORTHONORMAL @ gg @ _ORTHONORMAL.T)[:, -1:]
    ranks = (powers > _LEAST_AMPLITUDE_RATIO**2 * strongest).sum(axis=1)
    solvable, conditions = ranks == len(basis), np.full(len(gg), np.inf)
    conditions[solvable] = np.sqrt(powers[solvable, -1] / powers[solvable, 0])
    return conditions, ranks


def _least_squares(equations: NormalEquations, settings: Settings, out: np.ndarray) -> np.ndarray:
    """Fill in the tensors at the depths that have a solution; return the condition numbers."""
    basis = BASES[settings.source]
    gg = damped(equations.gg, settings.damping, settings.source)
    conditions, ranks = condition_numbers(gg, settings.source)
    fixed = settings.fixed_depth_km
    rank = ranks.max() if fixed is None else ranks[settings.depths_km.index(fixed)]
    if rank < len(basis):
        hint = "use more stations or components, or a source with fewer terms"
        if max(settings.depths_km if fixed is None else [fixed]) < 0.01:
            hint = "Mxz and Myz radiate nothing from the free surface, so use a greater depth"
        raise UnderdeterminedError(
            f"the problem is under-determined: the traces in use constrain {rank} of the "
            f"{len(basis)} terms of the {settings.source} source; {hint}"
        )
    solvable = np.isfinite(conditions)
    gg, gd = gg[solvable], equations.gd[solvable]
    if settings.source is SourceType.DC:
        tensors = best_double_couples(gg.repeat(gd.shape[1], axis=0), gd.reshape(-1, 6))
        out[solvable] = tensors.reshape(gd.shape)
    else:
        out[solvable] = gd @ constrained_inverse(gg, settings.source)
    return conditions
