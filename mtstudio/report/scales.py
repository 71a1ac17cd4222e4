"""Scales of plots, in the window and on paper."""

import math
from collections.abc import Sequence

import numpy as np

from mtstudio.engine.estimate.grid import Grid, depth_edges_km

_SHOWN_VR_RANGE = 30.0
_LEAST_VR_RANGE = 1.0  # less than this is not worth making look like a peak


def round_step(least: float) -> float:
    """The next 1, 2 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least)


def round_ticks(first: float, last: float, most: float) -> list[float]:
    if last <= first:
        return [first]
    step = round_step((last - first) / max(most, 1))
    return [round(n * step, 9) for n in range(math.ceil(first / step), math.floor(last / step) + 1)]


def fit_merits(fits: np.ndarray) -> tuple[np.ndarray, float, float]:
    """Place each cell from 0 to 1 on a scale of VR that ends at the best.

    Returns those places, and the VR at the low and the high end of the scale.
    """
    low, high = _fit_range(fits)
    if high <= low:
        return np.ones_like(fits), low, high
    return np.clip((np.nan_to_num(fits, nan=low) - low) / (high - low), 0, 1), low, high


def _fit_range(fits: np.ndarray) -> tuple[float, float]:
    known = fits[~np.isnan(fits)]
    return max(float(known.min()), float(known.max()) - _SHOWN_VR_RANGE), float(known.max())


def fit_axis(fits: np.ndarray) -> tuple[float, float]:
    """The ends of an axis of VR that shows how a curve bends around its peak."""
    low, high = _fit_range(fits)
    span = max(high - low, _LEAST_VR_RANGE)
    return high - 1.12 * span, high + 0.12 * span


def spaced(places: Sequence[float], first: int, apart: float) -> list[int]:
    """The indices of as many ascending places as stay this far apart, `first` among them."""
    chosen = [first]
    for way in (range(first + 1, len(places)), range(first - 1, -1, -1)):
        last = first
        for i in way:
            if abs(places[i] - places[last]) >= apart:
                chosen.append(last := i)
    return sorted(chosen)


def probability_outline(grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """The corners of a histogram of the depth's probability: depths in km, and heights up to 1."""
    edges_km = depth_edges_km(grid.depths_km)
    density = grid.depth_probability / np.maximum(np.abs(np.diff(edges_km)), 1e-3)
    return edges_km.repeat(2), np.pad((density / density.max()).repeat(2), 1)
