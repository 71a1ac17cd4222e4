"""A sketch as a JPEG picture. `mtinv` makes one on every call, so matplotlib is not loaded."""

import io
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageChops, ImageDraw, ImageFont

from mtstudio.io.files import write_file
from mtstudio.io.text import printable
from mtstudio.toolkit.sketch import HEIGHT, WIDTH, Sketch

_PIXELS = 4  # to a point; the picture is then halved, which smooths its lines
_DASH, _GAP = 3 * _PIXELS, 2 * _PIXELS
_ANCHORS = {0.0: "ls", 0.5: "ms", 1.0: "rs"}


def write_page(stem: str, sketch: Sketch) -> None:
    write_file(Path(f"{stem}.ps"), sketch.postscript())
    write_file(Path(f"{stem}.jpg"), jpeg(sketch))


def jpeg(sketch: Sketch) -> bytes:
    page = Image.new("RGB", (WIDTH * _PIXELS, HEIGHT * _PIXELS), "white")
    draw = ImageDraw.Draw(page)
    for rings, colour, style in sketch.shapes:
        ink = tuple(round(255 * part) for part in colour)
        paths = [(ring * (1, -1) + (0, HEIGHT)) * _PIXELS for ring in rings]
        if style == "filled":
            _fill(page, paths, ink)
            continue
        for path in paths:
            for piece in _dashes(path) if style == "dashed" else [path]:
                draw.line(piece.ravel().tolist(), ink, width=3)
    for x, y, text, size, anchor in sketch.texts:
        at, font = (x * _PIXELS, (HEIGHT - y) * _PIXELS), _font(0.9 * size * _PIXELS)
        draw.text(at, printable(text), "black", font, _ANCHORS[anchor])
    page.reduce(2).save(buffer := io.BytesIO(), "JPEG", quality=88)
    return buffer.getvalue()


def _fill(page: Image.Image, rings: list[np.ndarray], ink: tuple[int, ...]) -> None:
    """A ring within another is a hole."""
    points = np.concatenate(rings)
    corner = np.floor(points.min(axis=0)).astype(int)
    width, height = (np.ceil(points.max(axis=0)).astype(int) - corner + 1).tolist()
    mask = Image.new("1", (width, height))
    for ring in rings:
        own = Image.new("1", mask.size)
        ImageDraw.Draw(own).polygon((ring - corner).ravel().tolist(), 1)
        mask = ImageChops.logical_xor(mask, own)
    page.paste(ink, (int(corner[0]), int(corner[1])), mask)


def _dashes(path: np.ndarray) -> Iterator[np.ndarray]:
    along = np.r_[0, np.hypot(*np.diff(path, axis=0).T).cumsum()]
    for start in np.arange(0, along[-1], _DASH + _GAP):
        at = start + np.linspace(0, _DASH, 3)
        yield np.column_stack([np.interp(at, along, axis) for axis in path.T])


@cache
def _font(pixels: float) -> ImageFont.FreeTypeFont:
    spec = find_spec("matplotlib")
    assert spec is not None and spec.origin is not None
    return ImageFont.truetype(
        Path(spec.origin).parent / "mpl-data/fonts/ttf/DejaVuSans.ttf", pixels
    )
