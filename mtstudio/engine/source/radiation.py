"""P-wave radiation on the lower focal hemisphere, in equal-area projection."""

import numpy as np
from numpy.typing import ArrayLike

from mtstudio.engine.source.tensor import as_matrix


def project(azimuth_deg: ArrayLike, takeoff_deg: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Return where rays pierce the lower focal hemisphere, as east and north on the unit disc.

    The projection is Lambert's equal-area one. The take-off angle counts from straight down, and a
    ray that leaves upwards is drawn at its opposite.
    """
    takeoff = np.radians(takeoff_deg)
    upwards = takeoff > np.pi / 2
    azimuth = np.radians(azimuth_deg) + np.pi * upwards
    radius = np.sqrt(2) * np.sin(np.where(upwards, np.pi - takeoff, takeoff) / 2)
    return radius * np.sin(azimuth), radius * np.cos(azimuth)


def p_radiation(tensors: ArrayLike, east: ArrayLike, north: ArrayLike) -> np.ndarray:
    """Return the P amplitudes [tensor, point] of tensors [tensor, 6] at points of the unit disc.

    They are those of the far field (Aki and Richards 1980), positive for compression, and relative
    to each tensor's largest in any direction.
    """
    squared = np.square(east) + np.square(north)
    stretch = np.sqrt(np.maximum(2 - squared, 0))
    x, y, z = north * stretch, east * stretch, 1 - squared
    patterns = np.array([x * x, y * y, z * z, 2 * x * y, 2 * x * z, 2 * y * z])
    sizes = np.abs(np.linalg.eigvalsh(as_matrix(tensors))).max(axis=-1, keepdims=True)
    return np.tensordot(tensors / np.where(sizes > 0, sizes, 1), patterns, 1)


def pixel_centres(pixels: int) -> tuple[np.ndarray, np.ndarray]:
    """Return east and north [row, column] for a square picture of the unit disc, with north up."""
    axis = (np.arange(pixels) + 0.5) * 2 / pixels - 1
    east, north = np.meshgrid(axis, -axis)
    return east, north
