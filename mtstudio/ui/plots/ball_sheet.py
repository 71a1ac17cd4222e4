"""Hundreds of small beachballs in one image, sized and coloured by their merit."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PySide6.QtGui import QImage

from mtstudio.engine.source.radiation import BallPatterns, element_patterns, pixel_centres
from mtstudio.ui.plots.ball_images import SHADES, TINT, shades_between
from mtstudio.ui.theme import Theme, fit_colour, theme

_STEPS = 12  # of size and colour
_DARKEST = SHADES - 1


class _Stencil(NamedTuple):
    """A ball of some diameter. Its arrays have a value for every pixel of its square."""

    span: slice  # of the rows and columns that it takes in a whole square
    # At this size a typical slope smooths the nodal lines as well as each one's own.
    shades_per_unit: float
    patterns: np.ndarray  # [element, pixel], in shades
    rim: np.ndarray  # the least shade; those beyond the darkest fade out
    darkest: np.ndarray  # as NumPy limits by an array three times as fast as by a number


@lru_cache(maxsize=4 * _STEPS)
def _stencil(pixels: int, diameter: float) -> _Stencil:
    zoom, margin = pixels / diameter, max(int((pixels - diameter) / 2), 0)
    span = slice(margin, pixels - margin)
    east, north = (zoom * axis[span, span].ravel() for axis in pixel_centres(pixels))
    inside = (1 - np.hypot(east, north)) * diameter / 2  # pixels from the rim
    rim = np.clip(1.5 - inside, 0, 2)
    slope = SHADES * diameter / 4
    patterns = (slope * element_patterns(east, north)).astype(np.float32)
    darkest = np.full(len(rim), _DARKEST, np.float32)
    return _Stencil(span, slope, patterns, (_DARKEST * rim).astype(np.float32), darkest)


@lru_cache(maxsize=4 * _STEPS)
def _palette(colours: Theme, step: int) -> np.ndarray:
    """The shades, and then the darkest ever more transparent, as premultiplied 0xAARRGGBB."""
    shades = shades_between(colours.grid_dilatation, fit_colour(step / _STEPS)) | 0xFF000000
    fading = np.linspace(1, 0, SHADES)[1:, None] * shades[-1:].view(np.uint8)
    return np.append(shades, fading.round().astype(np.uint8).view(np.uint32))


def beachball_sheet(
    patterns: BallPatterns, merits: np.ndarray, largest: float, corners: np.ndarray, pixels: int
) -> QImage:
    """Each ball stands in a square of so many pixels, whose top left is in corners[ball, (x, y)].

    Merits run from 0 to 1, which has the `largest` diameter. A ball without a merit is left out.
    """
    width, height = (corners.max(axis=0) + pixels).tolist()
    image = QImage(width, height, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(0)
    argb = np.frombuffer(image.bits(), np.uint32).reshape(height, width)
    squares = sliding_window_view(argb, (pixels, pixels), writeable=True)
    units, levels = patterns.units.astype(np.float32), patterns.levels
    steps, colours = np.where(np.isnan(merits), -1, np.rint(merits * _STEPS)).astype(int), theme()
    for step in set(steps.tolist()) - {-1}:
        (members,) = (steps == step).nonzero()
        stencil = _stencil(pixels, max(round(2 * largest * (0.4 + 0.6 * step / _STEPS)), 1) / 2)
        shade = _shades(units[members], levels[members], stencil)
        (x, y), span, side = corners[members].T, stencil.span, pixels - 2 * stencil.span.start
        # "wrap" is quicker, but would never end on a shade that is not a number.
        balls = _palette(colours, step).take(shade.astype(np.intp), mode="clip")
        squares[y, x, span, span] = balls.reshape(-1, side, side)
    return image


def _shades(units: np.ndarray, levels: np.ndarray, stencil: _Stencil) -> np.ndarray:
    shade = units @ stencil.patterns
    (volumetric,) = np.isfinite(levels).nonzero()
    if len(volumetric):
        sides = _DARKEST * (shade[volumetric] > stencil.shades_per_unit * levels[volumetric, None])
    shade += SHADES / 2
    np.minimum(shade, stencil.darkest, out=shade)
    if len(volumetric):
        plain = np.maximum(shade[volumetric], 0)
        shade[volumetric] = plain + TINT * (sides - plain)
    return np.maximum(shade, stencil.rim, out=shade)
