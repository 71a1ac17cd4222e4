"""P-wave radiation on the lower focal hemisphere, in equal-area projection."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mtstudio.engine.source.tensor import eigenvalues_of

_VOLUMETRIC = 0.3  # the isotropic part, against the largest eigenvalue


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


def ray_patterns(azimuth_deg: ArrayLike, takeoff_deg: ArrayLike) -> np.ndarray:
    """Return what a tensor is multiplied by to give its P amplitude, as [element, ray...]."""
    return element_patterns(*project(azimuth_deg, takeoff_deg))


def element_patterns(east: ArrayLike, north: ArrayLike) -> np.ndarray:
    """Return the P amplitude [element, point] of each element, at points of the unit disc."""
    squared = np.square(east) + np.square(north)
    stretch = np.sqrt(np.maximum(2 - squared, 0))
    x, y, z = north * stretch, east * stretch, 1 - squared
    return np.array([x * x, y * y, z * z, 2 * x * y, 2 * x * z, 2 * y * z])


def p_radiation(tensors: ArrayLike, east: ArrayLike, north: ArrayLike) -> np.ndarray:
    """Return the P amplitudes [tensor, point] of tensors [tensor, 6] at points of the unit disc.

    They are those of the far field (Aki and Richards 1980), positive for compression, and relative
    to each tensor's largest in any direction.
    """
    return np.tensordot(ball_patterns(tensors).units, element_patterns(east, north), 1)


def pixel_centres(pixels: int) -> tuple[np.ndarray, np.ndarray]:
    """Return east and north [row, column] for a square picture of the unit disc, with north up."""
    axis = (np.arange(pixels) + 0.5) * 2 / pixels - 1
    east, north = np.meshgrid(axis, -axis)
    return east, north


class BallPatterns(NamedTuple):
    """All that beachballs need of their tensors.

    A level is the value of `p_radiation` on the nodal lines of a tensor's deviatoric part. It is
    NaN where those lines are not worth drawing: without a large change of volume they lie near the
    tensor's own, and without a deviatoric part there are none.
    """

    units: np.ndarray  # [..., 6], each but a zero one divided by its largest eigenvalue's size
    levels: np.ndarray  # [...]

    def at(self, where: Any) -> "BallPatterns":
        """Return those that an index picks out."""
        return BallPatterns(self.units[where], self.levels[where])


def ball_patterns(tensors: ArrayLike, eigenvalues: np.ndarray | None = None) -> BallPatterns:
    """Return the patterns of tensors [..., 6], whose eigenvalues may be known already."""
    eigenvalues = eigenvalues_of(tensors) if eigenvalues is None else eigenvalues
    largest = np.abs(eigenvalues).max(axis=-1, keepdims=True)
    largest = np.where(largest > 0, largest, 1)
    level = (eigenvalues / largest).mean(axis=-1)
    worth_drawing = (np.abs(level) >= _VOLUMETRIC) & (np.abs(level) < 0.99)
    return BallPatterns(tensors / largest, np.where(worth_drawing, level, np.nan))
