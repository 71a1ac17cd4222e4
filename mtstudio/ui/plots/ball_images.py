"""Images of the sign of the P radiation: lower hemisphere, equal area, north up."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from PySide6.QtGui import QColor, QImage

from mtstudio.engine.source.radiation import (
    BallPatterns,
    ball_patterns,
    element_patterns,
    pixel_centres,
)
from mtstudio.engine.source.tensor import Tensor
from mtstudio.ui.theme import Theme

_PREMULTIPLIED = QImage.Format.Format_ARGB32_Premultiplied
TINT = 0.25
SHADES = 64  # between dilatation and compression
_LINES_FROM_PIXELS = 30  # a smaller ball has no room for the deviatoric part's nodal lines


class _Disc(NamedTuple):
    patterns: np.ndarray  # [element, pixel]
    alpha: np.ndarray  # [pixel], in the top byte


@lru_cache(maxsize=16)
def _disc(pixels: int) -> _Disc:
    east, north = (axis.ravel().astype(np.float32) for axis in pixel_centres(pixels))
    alpha = 255 * _cover((1 - np.sqrt(east * east + north * north)) * pixels / 2)
    return _Disc(element_patterns(east, north), alpha.astype(np.uint32) << 24)


@lru_cache(maxsize=64)
def shades_between(dilatation: str, compression: str) -> np.ndarray:
    """Colours from the one to the other, as 0xRRGGBB."""
    first, last = (np.array(QColor(colour).getRgb())[:3] for colour in (dilatation, compression))
    red, green, blue = np.linspace(first, last, SHADES).round().astype(np.uint32).T
    return red << 16 | green << 8 | blue


def _cover(pixels_inside: np.ndarray) -> np.ndarray:
    """How much of each pixel is in compression. The distance to the nodal line smooths its edge."""
    return np.clip(0.5 + pixels_inside, 0, 1)


def _slopes(fields: np.ndarray) -> np.ndarray:
    """The steepest change from pixel to pixel. NumPy's gradient takes several times as long."""
    squares = np.empty_like(fields)
    down = fields[:, 2:, 1:-1] - fields[:, :-2, 1:-1]
    across = fields[:, 1:-1, 2:] - fields[:, 1:-1, :-2]
    squares[:, 1:-1, 1:-1] = down * down + across * across + 1e-24
    squares[:, 0, 1:-1], squares[:, -1, 1:-1] = squares[:, 1, 1:-1], squares[:, -2, 1:-1]
    squares[..., 0], squares[..., -1] = squares[..., 1], squares[..., -2]
    return np.sqrt(squares) / 2


def _shades(patterns: BallPatterns, pixels: int) -> np.ndarray:
    """Return the shades [ball, pixel], from dilatation to compression.

    A large change of volume would leave one all of a colour, so it shows the deviatoric part as
    well: by its nodal lines, and by a tint where it works against the change.
    """
    units, disc = patterns.units, _disc(pixels)
    amplitude = units.astype(np.float32) @ disc.patterns
    slope = _slopes(amplitude.reshape(-1, pixels, pixels)).reshape(amplitude.shape)
    covers = _cover(amplitude / slope)
    for i in np.flatnonzero(np.isfinite(patterns.levels)):
        level, cover = float(patterns.levels[i]), covers[i]
        inside = (amplitude[i] - level) / slope[i]
        cover += TINT * (_cover(inside) - cover)
        if pixels > _LINES_FROM_PIXELS:
            line = 1 - np.abs(2 * _cover(inside / 2.2) - 1)
            cover += line * ((level < 0) - cover)
    return (covers * (SHADES - 0.5)).astype(np.intp)


@lru_cache(maxsize=1)  # the solution is shown in several sizes
def _patterns_of(tensor: Tensor) -> BallPatterns:
    return ball_patterns([tensor])


@lru_cache(maxsize=256)
def beachball_image(tensor: Tensor, pixels: int, compression: str, dilatation: str) -> QImage:
    shades = _shades(_patterns_of(tensor), pixels)
    argb = shades_between(dilatation, compression).take(shades) | _disc(pixels).alpha
    image = QImage(argb.data, pixels, pixels, QImage.Format.Format_ARGB32)
    return image.convertToFormat(_PREMULTIPLIED)  # a copy, quick to draw


def beachball_strip(patterns: BallPatterns, pixels: int, line: float, colours: Theme) -> QImage:
    """Small beachballs with outlines so many pixels wide, in squares down a column."""
    places = _shades(patterns, pixels) + SHADES * np.arange(pixels * pixels)
    argb = _outlined(pixels, line, colours).take(places)
    return QImage(argb.data, pixels, argb.size // pixels, _PREMULTIPLIED).copy()


@lru_cache(maxsize=8)
def _outlined(pixels: int, line: float, colours: Theme) -> np.ndarray:
    """The colour [pixel, shade] of an outlined ball, as premultiplied 0xAARRGGBB."""
    inside = (1 - np.hypot(*pixel_centres(pixels)).reshape(-1, 1, 1)) * pixels / 2
    within, disc = _cover(inside - line), _cover(inside)
    shades = shades_between(colours.dilatation, colours.compression) | 0xFF000000
    outline = np.array([QColor(colours.muted).rgba()], np.uint32).view(np.uint8)
    channels = within * shades.view(np.uint8).reshape(-1, 4) + (disc - within) * outline
    return channels.round().astype(np.uint8).view(np.uint32)[..., 0]
