"""Beachballs as vector shapes."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from mtstudio.engine.source.radiation import ball_patterns
from mtstudio.report.figures.sheet import INK, MUTED
from mtstudio.report.outlines import compression_outlines, nodal_lines


def compression_path(tensor: ArrayLike, rings: int) -> Path:
    return Path.make_compound_path(*map(Path, *compression_outlines(tensor, rings)))


def draw_beachballs(
    paper: Axes,
    tensors: Any,
    centres: Any,
    radii: Any,
    colours: Any,
    rings: int = 10,
    zorder: float = 3,
) -> None:
    """Draw a beachball for each tensor, on axes in millimetres whose y runs down the page.

    One with a large change of volume also has the nodal lines of its deviatoric part.
    """
    places = [Affine2D().scale(r, -r).translate(*at) for at, r in zip(centres, radii, strict=True)]
    discs = [place.transform_path(Path.unit_circle()) for place in places]
    pairs = zip(places, tensors, strict=True)
    parts = [place.transform_path(compression_path(tensor, rings)) for place, tensor in pairs]
    for paths, style in (
        (discs, {"facecolors": "white", "linewidths": 0}),
        # A hairline closes the seam that the polar mesh leaves at north.
        (parts, {"facecolors": colours, "edgecolors": colours, "linewidths": 0.15}),
        (
            discs,
            {
                "facecolors": "none",
                "edgecolors": INK if len(discs) == 1 else colours,
                "linewidths": 0.6,
            },
        ),
    ):
        shapes = PathCollection(paths, transform=paper.transData, zorder=zorder, clip_on=False)
        shapes.set(**style)
        paper.add_collection(shapes, autolim=False)
    lines, inks = [], []
    for place, tensor, level in zip(places, tensors, ball_patterns(tensors).levels, strict=True):
        for points in nodal_lines(tensor, rings, level) if math.isfinite(level) else ():
            lines.append(place.transform(points))
            inks.append("white" if level > 0 else MUTED)
    width = min(max(radii) / 8, 0.8)
    paper.add_collection(
        LineCollection(
            lines, colors=inks, linewidths=max(width, 0.35), zorder=zorder, clip_on=False
        ),
        autolim=False,
    )
