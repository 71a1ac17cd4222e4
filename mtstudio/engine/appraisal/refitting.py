"""What the appraisals share: a result's rows, and solving them again."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mtstudio.engine.inversion.grid import Cell, Grid, peak_depth_km, solve_grid, with_first_motions
from mtstudio.engine.inversion.normal_equations import NormalEquations
from mtstudio.engine.inversion.orientation_search import best_double_couples
from mtstudio.engine.inversion.result import Inversion
from mtstudio.engine.inversion.weights import row_weight
from mtstudio.engine.settings import Rank, Settings, SourceType

_TURNED_CELLS = 12  # the best by the waves alone, and as many with the first motions


class Pick(NamedTuple):
    """A pick is the chosen cell of a grid, with its tensor in dyne-cm and its VR in per cent."""

    cell: Cell
    tensor: np.ndarray
    variance_reduction: float
    depth_km: float  # at which the fit peaks, between the grid's depths


def row_weights(result: Inversion) -> np.ndarray:
    """Return what multiplies each trace's rows [station in use, component]; 0 if it is not used."""
    return np.array(
        [
            row_weight(fit.prepared, result.settings) * np.array(fit.components_used)
            for fit in result.in_use
        ]
    )


def independent_samples(result: Inversion) -> float:
    """Estimate how many independent samples the traces in use hold.

    That is twice their bandwidth times their duration, however finely they are sampled. It is fewer
    where the misfit gathers at some frequencies or in some traces (Satterthwaite 1946).
    """
    most, powers = 0.0, []
    for fit, weights in zip(result.in_use, row_weights(result), strict=True):
        choice = fit.prepared.settings
        width_hz = choice.band.high_hz - choice.band.low_hz
        most += sum(fit.components_used) * 2 * width_hz * choice.length_s
        lines = np.fft.rfft(weights[:, None] * (fit.data - fit.synthetics), norm="ortho")
        powers.append(np.abs(lines.ravel()) ** 2)
    power = np.concatenate(powers)
    # A line holds two samples, and the square of a noisy line is on average twice too large.
    return min(most, float(4 / ((power / power.sum()) ** 2).sum())) if power.any() else most


def best_of(equations: NormalEquations, settings: Settings) -> Pick:
    """Solve the equations, and return the pick that an inversion with these settings reports."""
    couple = settings.source is SourceType.DC
    if couple and not (settings.forward or settings.damping or equations.polarities):
        return _best_double_couple(equations, settings)
    if equations.polarities and settings.rank is Rank.VR and not settings.forward:
        grid = _with_first_motions(equations, settings)
    else:
        grid = solve_grid(equations, settings)
    cell = grid.best_cell(settings.rank, settings.fixed_depth_km, settings.fixed_shift_s)
    depth_km = (
        grid.peak_depth_km(cell) if settings.fixed_depth_km is None else settings.fixed_depth_km
    )
    return Pick(cell, grid.tensors[cell], float(grid.variance_reduction[cell]), depth_km)


def _reportable(grid: Grid, fits: np.ndarray, settings: Settings) -> np.ndarray:
    """Return the fits [depth, shift], with minus infinity in cells that cannot be reported."""
    fits = np.where(np.isnan(grid.variance_reduction), -np.inf, fits)
    if settings.fixed_depth_km is not None:
        fits[np.not_equal(grid.depths_km, settings.fixed_depth_km)] = -np.inf
    if settings.fixed_shift_s is not None:
        fits[:, np.not_equal(grid.shifts_s, settings.fixed_shift_s)] = -np.inf
    return fits


def _with_first_motions(equations: NormalEquations, settings: Settings) -> Grid:
    """Return the grid with first motions turning only the tensors of the cells that may win."""
    grid = solve_grid(replace(equations, polarities=None), settings)
    merit = _reportable(grid, equations.merit(grid.tensors), settings)
    waves = _reportable(grid, grid.variance_reduction, settings)
    cells = waves >= max(merit.max(), np.sort(waves, axis=None)[-_TURNED_CELLS:][0])
    cells |= np.isfinite(merit) & (merit >= np.sort(merit, axis=None)[-_TURNED_CELLS:][0])
    tensors, solved = grid.tensors.copy(), ~np.isnan(grid.variance_reduction)
    tensors[cells] = with_first_motions(equations, settings, tensors, cells)
    fit, merit = equations.variance_reduction(tensors), equations.merit(tensors)
    fit[~solved] = merit[~solved] = np.nan
    return replace(grid, tensors=tensors, variance_reduction=fit, merit=merit)


def _best_double_couple(equations: NormalEquations, settings: Settings) -> Pick:
    """No double couple beats the deviatoric tensor of its cell, which rules out most cells."""
    grid = solve_grid(equations, replace(settings, source=SourceType.DEVIATORIC))
    bounds = _reportable(grid, grid.variance_reduction, settings)
    tensors, fits = np.zeros_like(grid.tensors), np.full(bounds.shape, -np.inf)

    def solve(cells: np.ndarray) -> None:
        depths, shifts = cells.nonzero()
        tensors[cells] = best_double_couples(equations.gg[depths], equations.gd[cells])
        fits[cells] = 100 * (tensors * equations.gd)[cells].sum(axis=1) / equations.dd[shifts]
        bounds[cells] = -np.inf

    floor = np.sort(bounds, axis=None)[-8:][0]
    while (chosen := np.isfinite(bounds) & (bounds >= floor)).any():
        solve(chosen)
        floor = fits.max()
    depth, shift = divmod(int(fits.argmax()), len(grid.shifts_s))
    beside = np.zeros(fits.shape, bool)
    beside[max(depth - 1, 0) : depth + 2, shift] = True
    if (beside := beside & np.isfinite(bounds)).any():
        solve(beside)
    profile = np.where(np.isfinite(fits.max(axis=1)), fits.max(axis=1), np.nan)
    depth_km = peak_depth_km(grid.depths_km, profile, depth)
    return Pick((depth, shift), tensors[depth, shift], float(fits[depth, shift]), depth_km)
