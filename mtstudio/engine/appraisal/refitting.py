"""What the appraisals share: a result's rows, and solving them again."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mtstudio.engine.inversion.grid import Cell, solve_grid
from mtstudio.engine.inversion.normal_equations import NormalEquations
from mtstudio.engine.inversion.orientation_search import best_double_couples
from mtstudio.engine.inversion.result import Inversion
from mtstudio.engine.inversion.weights import row_weight
from mtstudio.engine.settings import Settings, SourceType


class Pick(NamedTuple):
    """A pick is the chosen cell of a grid, with its tensor in dyne-cm and its VR in per cent."""

    cell: Cell
    tensor: np.ndarray
    variance_reduction: float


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
    fixed_km, fixed_s = settings.fixed_depth_km, settings.fixed_shift_s
    if settings.source is not SourceType.DC or settings.forward or settings.damping:
        grid = solve_grid(equations, settings)
        cell = grid.best_cell(settings.rank, fixed_km, fixed_s)
        return Pick(cell, grid.tensors[cell], float(grid.variance_reduction[cell]))
    # No double couple beats the deviatoric tensor of its cell, which rules out most cells.
    grid = solve_grid(equations, replace(settings, source=SourceType.DEVIATORIC))
    bounds = np.nan_to_num(grid.variance_reduction, nan=-np.inf)
    if fixed_km is not None:
        bounds[np.not_equal(grid.depths_km, fixed_km)] = -np.inf
    if fixed_s is not None:
        bounds[:, np.not_equal(grid.shifts_s, fixed_s)] = -np.inf
    best, floor = None, np.sort(bounds, axis=None)[-8:][0]
    while (chosen := np.isfinite(bounds) & (bounds >= floor)).any():
        depths, shifts = chosen.nonzero()
        gd = equations.gd[depths, shifts]
        tensors = best_double_couples(equations.gg[depths], gd)
        fits = 100 * (tensors * gd).sum(axis=1) / equations.dd[shifts]
        i = int(fits.argmax())
        if best is None or fits[i] > best.variance_reduction:
            best = Pick((int(depths[i]), int(shifts[i])), tensors[i], float(fits[i]))
        bounds[chosen], floor = -np.inf, best.variance_reduction
    assert best is not None
    return best
