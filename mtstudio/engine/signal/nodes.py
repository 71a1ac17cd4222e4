"""Chebyshev's nodes: a few points whose values give all the samples of a smooth signal."""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev


@lru_cache(maxsize=32)
def nodes_among(samples: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return `count` nodes, in samples from the first, and what interpolates them [node, sample].

    The arrays are shared, so do not change them.
    """
    points = chebyshev.chebpts1(count)
    at_nodes, at_samples = (
        chebyshev.chebvander(x, count - 1) for x in (points, np.linspace(-1, 1, samples))
    )
    # Over the nodes the polynomials are orthogonal, so no system needs solving.
    spread = at_nodes / np.square(at_nodes).sum(axis=0) @ at_samples.T
    return (points + 1) * (samples - 1) / 2, spread


def nodes_for(samples: int, radians_per_sample: float) -> tuple[np.ndarray, np.ndarray | None]:
    """Return enough nodes for waves up to this frequency, as `nodes_among` does.

    Where that would save little, they are the samples themselves, and there is no matrix.
    """
    phase = radians_per_sample * (samples - 1) / 2
    count = 8 * math.ceil((phase + 6 * phase ** (1 / 3) + 6) / 8)  # rounded, to be shared
    return (np.arange(samples), None) if 2 * count > samples else nodes_among(samples, count)
