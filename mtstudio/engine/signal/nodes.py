"""Chebyshev's nodes: a few points whose values give all the samples of a smooth signal."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import chebyshev


@dataclass(frozen=True, eq=False)
class Nodes:
    """These points stand for a signal's samples. The arrays are shared, so do not change them."""

    positions: np.ndarray  # in samples from the first
    spread: np.ndarray | None = None  # [node, sample]; None if the nodes are the samples

    def samples_of(self, values: np.ndarray) -> np.ndarray:
        """Interpolate values [..., node] at every sample."""
        return _times(values, self.spread)

    def gathered(self, samples: np.ndarray) -> np.ndarray:
        """Return sums [..., node] that give the samples' dot product with a signal at the nodes."""
        return samples if self.spread is None else _times(samples, self.spread.T)

    def weighted(self, values: np.ndarray) -> np.ndarray:
        """Return what `gathered` would make of the samples of values [..., node]."""
        return _times(values, self._overlaps)

    @cached_property
    def _overlaps(self) -> np.ndarray | None:
        return None if self.spread is None else self.spread @ self.spread.T


def _times(values: np.ndarray, matrix: np.ndarray | None) -> np.ndarray:
    if matrix is None:
        return values
    return (values.reshape(-1, len(matrix)) @ matrix).reshape(*values.shape[:-1], -1)


@lru_cache(maxsize=64)
def nodes_among(samples: int, count: int) -> Nodes:
    """Return `count` nodes for so many samples."""
    points = chebyshev.chebpts1(count)
    at_nodes, at_samples = (
        chebyshev.chebvander(x, count - 1) for x in (points, np.linspace(-1, 1, samples))
    )
    # Over the nodes the polynomials are orthogonal, so no system needs solving.
    spread = at_nodes / np.square(at_nodes).sum(axis=0) @ at_samples.T
    return Nodes((points + 1) * (samples - 1) / 2, spread)


def nodes_for(samples: int, radians_per_sample: float) -> Nodes:
    """Return enough nodes for waves up to this frequency: the samples, if fewer save little."""
    phase = radians_per_sample * (samples - 1) / 2
    count = 8 * math.ceil((phase + 6 * phase ** (1 / 3) + 6) / 8)  # rounded, to be shared
    return Nodes(np.arange(samples)) if 2 * count > samples else nodes_among(samples, count)
