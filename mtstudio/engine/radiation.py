"""P-wave radiation on the lower focal hemisphere, in equal-area projection."""

import numpy as np
from numpy.typing import ArrayLike

from mtstudio.engine.tensor import Tensor, as_matrix


def project(azimuth_deg: ArrayLike, takeoff_deg: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """East and north on the unit disc. A ray that leaves upwards is drawn at its opposite."""
    takeoff = np.radians(takeoff_deg)
    upwards = takeoff > np.pi / 2
    azimuth = np.radians(azimuth_deg) + np.pi * upwards
    radius = np.sqrt(2) * np.sin(np.where(upwards, np.pi - takeoff, takeoff) / 2)
    return radius * np.sin(azimuth), radius * np.cos(azimuth)


def p_radiation(tensor: Tensor, east: np.ndarray, north: np.ndarray) -> np.ndarray:
    """Amplitude at points of the disc, positive for compression, relative to the largest."""
    squared = east**2 + north**2
    stretch = np.sqrt(np.maximum(2 - squared, 0))
    ray = np.stack([north * stretch, east * stretch, 1 - squared], axis=-1)
    matrix = as_matrix(tensor)
    size = np.abs(np.linalg.eigvalsh(matrix)).max() or 1.0
    return ((ray @ matrix) * ray).sum(axis=-1) / size
