"""The outlines of a beachball's compressive parts."""

from typing import Any

import numpy as np
from contourpy import contour_generator
from numpy.typing import ArrayLike

from mtstudio.engine.source.radiation import p_radiation


def compression_outlines(tensor: ArrayLike, rings: int) -> Any:
    """The outlines on the unit disc: a list of point arrays, and one of matplotlib path codes."""
    return _contours(tensor, rings).filled(1e-9, 2)


def nodal_lines(tensor: ArrayLike, rings: int, level: float) -> Any:
    """The lines, as point arrays, on which the relative P amplitude has this level."""
    return _contours(tensor, rings).lines(level)


def _contours(tensor: ArrayLike, rings: int) -> Any:
    radius, angle = np.meshgrid(np.linspace(0, 1, rings), np.linspace(0, 2 * np.pi, 4 * rings + 1))
    east, north = radius * np.sin(angle), radius * np.cos(angle)
    amplitude = p_radiation(tensor, east, north)
    return contour_generator(east, north, amplitude, fill_type="OuterCode", line_type="Separate")
