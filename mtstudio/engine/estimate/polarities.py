"""How likely a tensor makes the first motions, and moving it to where both they and the waves fit.

A pick agrees with a tensor with a chance that rises smoothly with the P amplitude along its ray,
and never reaches 0 or 1 (Brillinger, Udías and Bolt 1980). So a pick near a nodal line says little,
and a wrong one costs no more than a fixed amount.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

WRONG_SHARE = 0.05  # of picks, through a reversed sensor or a missed first swing
# The P amplitude, where a double couple's peak is 1, at which the odds are e to 1. It stands for
# the error of a take-off angle, which in a layered model jumps from one depth to the next.
_SOFTNESS = 0.2
SAY = 0.5  # of the first motions' log likelihood, where each trace's log misfit counts once
_METRIC = np.array([0.5, 0.5, 0.5, 1, 1, 1])  # under which a double couple's size is its moment

Solve = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]
"""Gives the tensors [problem, element] of least squares from nearby ones, G'G and G'd."""


@dataclass(frozen=True, eq=False)
class Polarities:
    """These are an event's first motions, as the inversion needs them.

    The first axis of `rays` goes with the first axis of the tensors that are given: depth at first,
    and whatever `at` picks after that.
    """

    rays: np.ndarray  # [depth, pick, element]: times a tensor, the P amplitude in the pick's sense
    sites: tuple[tuple[str, str], ...]
    counts: np.ndarray  # [pick] or [depth, 1, pick], how often each counts
    traces: float = 1.0  # how many waveforms they are weighed against

    def at(self, depths: np.ndarray) -> "Polarities":
        """Return them at the depths with these indices, which may repeat."""
        return replace(self, rays=self.rays[depths])

    def costs(self, tensors: np.ndarray) -> np.ndarray:
        """Return each pick's cost [depth, trial, pick] for tensors [depth, trial, element].

        It is minus the log likelihood, counted from 0 for a pick that could not agree better.
        """
        chances = _chance(_agreement(self._amplitudes(tensors)))
        return SAY * self.counts * np.log((1 - WRONG_SHARE) / chances)

    def penalty(self, tensors: np.ndarray) -> np.ndarray:
        """Return the factors [depth, trial], of 1 or more, by which they raise the misfit."""
        return np.exp(self.costs(tensors).sum(axis=-1) / self.traces)

    def pull(self, tensors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return what their summed cost adds to G'G and G'd, near tensors [depth, trial, element].

        This is a Gauss-Newton approximation. It turns a tensor, and leaves its size to the waves.
        """
        sizes, amplitudes = _sizes(tensors), self._amplitudes(tensors)
        units = (tensors * _METRIC / sizes)[:, :, None]
        slopes = (self.rays[:, None] - amplitudes[..., None] * units) / sizes[..., None]
        agreement = _agreement(amplitudes)
        doubt = agreement * (1 - agreement)
        gains = (1 - 2 * WRONG_SHARE) * doubt / _chance(agreement) / _SOFTNESS
        weighted = slopes * (SAY / 2 * self.counts)[..., None]
        bending = weighted * (np.maximum(doubt / _SOFTNESS**2, gains**2))[..., None]
        return bending.swapaxes(2, 3) @ slopes, (gains[:, :, None] @ weighted)[:, :, 0]

    def _amplitudes(self, tensors: np.ndarray) -> np.ndarray:
        return tensors @ self.rays.swapaxes(1, 2) / _sizes(tensors)


def steered(
    polarities: Polarities,
    tensors: np.ndarray,
    gg: np.ndarray,
    gd: np.ndarray,
    dd: np.ndarray,
    solve: Solve,
    steps: int,
) -> np.ndarray:
    """Move tensors [problem, element] of least squares to where the penalised misfit is least.

    The other arguments have one entry for each problem too. No tensor ends worse than it started.
    """

    def misfit(m: np.ndarray) -> np.ndarray:
        left = dd - ((2 * gd - (m[:, None] @ gg)[:, 0]) * m).sum(axis=1)
        return np.maximum(left, 1e-9 * dd)

    def penalised(m: np.ndarray) -> np.ndarray:
        return misfit(m) * polarities.penalty(m[:, None])[:, 0]

    least, stride = penalised(tensors), np.ones(len(tensors))
    for _ in range(steps):
        bending, push = (term[:, 0] for term in polarities.pull(tensors[:, None]))
        # Without a source there is no direction to turn.
        price = misfit(tensors) / polarities.traces * tensors.any(axis=1)
        stiffness = (price / stride)[:, None, None] * bending
        trial = solve(tensors, gg + stiffness, gd + price[:, None] * push)
        found = penalised(trial)
        better = found < least
        tensors, least = np.where(better[:, None], trial, tensors), np.minimum(found, least)
        stride = np.where(better, stride, stride / 4)
    return tensors


def _sizes(tensors: np.ndarray) -> np.ndarray:
    sizes = np.sqrt(tensors**2 @ _METRIC)[..., None]
    return np.where(sizes > 0, sizes, np.inf)


def _agreement(amplitudes: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-amplitudes / _SOFTNESS))


def _chance(agreement: np.ndarray) -> np.ndarray:
    return WRONG_SHARE + (1 - 2 * WRONG_SHARE) * agreement
