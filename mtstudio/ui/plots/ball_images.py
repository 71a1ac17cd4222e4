"""Images of the sign of the P radiation: lower hemisphere, equal area, north up."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtGui import QColor, QImage

from mtstudio.engine.source.radiation import (
    deviatoric_levels,
    of_unit_size,
    p_radiation,
    pixel_centres,
)
from mtstudio.engine.source.tensor import Tensor
from mtstudio.ui.theme import fit_colour, theme

_TINT = 0.25
_STEPS = 12  # of size and colour on a sheet
_SHADES = 64  # between dilatation and compression
_LINES_FROM_PIXELS = 30  # a smaller ball has no room for the deviatoric part's nodal lines


class _Disc(NamedTuple):
    patterns: np.ndarray  # [element, (amplitude, its slope down, and across), pixel]
    alpha: np.ndarray  # [pixel], in the top byte


@lru_cache(maxsize=16)
def _disc(pixels: int) -> _Disc:
    east, north = pixel_centres(pixels)
    each = p_radiation(np.eye(6), east, north)
    patterns = np.stack([each, *np.gradient(each, axis=(1, 2))], axis=1, dtype=np.float32)
    alpha = 255 * np.clip(0.5 + (1 - np.hypot(east, north)) * pixels / 2, 0, 1)
    return _Disc(patterns.reshape(6, -1), alpha.ravel().astype(np.uint32) << 24)


@lru_cache(maxsize=64)
def _shades(dilatation: str, compression: str) -> np.ndarray:
    """Colours from the one to the other, as 0xRRGGBB."""
    first, last = (np.array(QColor(colour).getRgb())[:3] for colour in (dilatation, compression))
    red, green, blue = np.linspace(first, last, _SHADES).round().astype(np.uint32).T
    return red << 16 | green << 8 | blue


def _image(argb: np.ndarray, width: int) -> QImage:
    image = QImage(argb.data, width, argb.size // width, QImage.Format.Format_ARGB32)
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)  # a copy, quick to draw


def _cover(pixels_inside: np.ndarray) -> np.ndarray:
    """How much of each pixel is in compression. The distance to the nodal line smooths its edge."""
    return np.clip(0.5 + pixels_inside, 0, 1)


def beachball_images(
    tensors: ArrayLike, pixels: int, compression: str, dilatation: str
) -> list[QImage]:
    """A beachball for each of the tensors [tensor, 6].

    A large change of volume would leave one all of a colour, so it shows the deviatoric part as
    well: by its nodal lines, and by a tint where it works against the change.
    """
    units, disc = np.array(tensors, float), _disc(pixels)
    units /= np.maximum(np.abs(units).max(axis=1, keepdims=True), 1e-300)
    fields = (units.astype(np.float32) @ disc.patterns).reshape(len(units), 3, -1)
    amplitude, down, across = fields.swapaxes(0, 1)
    slope = np.sqrt(down * down + across * across + 1e-24)
    covers = _cover(amplitude / slope)
    for i in np.flatnonzero(np.isfinite(deviatoric_levels(units))):
        level, cover = float(units[i, :3].mean()), covers[i]
        inside = (amplitude[i] - level) / slope[i]
        cover += _TINT * (_cover(inside) - cover)
        if pixels > _LINES_FROM_PIXELS:
            line = 1 - np.abs(2 * _cover(inside / 2.2) - 1)
            cover += line * ((level < 0) - cover)
    shades = (covers * (_SHADES - 0.5)).astype(np.intp)
    balls = _shades(dilatation, compression).take(shades) | disc.alpha
    return [_image(ball, pixels) for ball in balls]


@lru_cache(maxsize=256)
def beachball_image(tensor: Tensor, pixels: int, compression: str, dilatation: str) -> QImage:
    return beachball_images([tensor], pixels, compression, dilatation)[0]


class _Stencil(NamedTuple):
    """A small ball of some diameter. Each array has a value for every pixel of its square."""

    span: slice  # of the rows and columns that this square takes in the sheet's
    patterns: np.ndarray  # [element, pixel]
    rim: np.ndarray  # the least shade
    alpha: np.ndarray


@lru_cache(maxsize=4 * _STEPS)
def _stencil(pixels: int, diameter: float) -> _Stencil:
    zoom, margin = pixels / diameter, max(int((pixels - diameter) / 2) - 1, 0)
    span = slice(margin, pixels - margin)
    east, north = (zoom * axis[span, span].ravel() for axis in pixel_centres(pixels))
    inside = (1 - np.hypot(east, north)) * diameter / 2  # pixels from the rim
    return _Stencil(
        span,
        p_radiation(np.eye(6), east, north).astype(np.float32),
        ((_SHADES - 1) * np.clip(1.3 - inside, 0, 1)).astype(np.float32),
        (255 * np.clip(0.5 + inside, 0, 1)).astype(np.uint32) << 24,
    )


def beachball_sheet(
    tensors: np.ndarray, diameters: np.ndarray, merits: np.ndarray, pixels: int
) -> QImage:
    """Draw many small beachballs, coloured by merit, in squares down one column of an image."""
    argb = np.zeros((len(tensors), pixels, pixels), np.uint32)
    units, levels = of_unit_size(tensors).astype(np.float32), deviatoric_levels(tensors)
    steps, darkest = np.where(diameters > 0, np.rint(merits * _STEPS), -1), _SHADES - 1
    for step in set(steps.tolist()) - {-1}:
        (members,) = (steps == step).nonzero()
        diameter = max(round(2 * float(diameters[members].mean())), 1) / 2
        stencil = _stencil(pixels, diameter)
        shade, (volumetric,) = (
            units[members] @ stencil.patterns,
            np.isfinite(levels[members]).nonzero(),
        )
        sides = darkest * (shade[volumetric] > levels[members[volumetric], None])
        # At this size a typical slope smooths the nodal lines as well as each one's own.
        shade *= _SHADES * diameter / 4
        shade += _SHADES / 2
        shade.clip(0, darkest, out=shade)
        shade[volumetric] += _TINT * (sides - shade[volumetric])
        colours = _shades(theme().grid_dilatation, fit_colour(step / _STEPS).name())
        balls = colours.take(np.maximum(shade, stencil.rim, out=shade).astype(np.uint8))
        balls |= stencil.alpha
        side = stencil.span.stop - stencil.span.start
        argb[members, stencil.span, stencil.span] = balls.reshape(-1, side, side)
    return _image(argb, pixels)
