"""Beachballs as vector shapes."""

from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from mtstudio.engine.radiation import p_radiation
from mtstudio.report.figures.sheet import INK


def compression_path(tensor: ArrayLike, rings: int) -> Path:
    """The part of the unit disc where the first motion is outwards."""
    radius, angle = np.meshgrid(np.linspace(0, 1, rings), np.linspace(0, 2 * np.pi, 4 * rings + 1))
    east, north = radius * np.sin(angle), radius * np.cos(angle)
    contours = contour_generator(
        east, north, p_radiation(tensor, east, north), fill_type="OuterCode"
    )
    outlines: Any = contours.filled(1e-9, 2)
    return Path.make_compound_path(*map(Path, *outlines))


def draw_beachballs(
    paper: Axes,
    tensors: Any,
    centres: Any,
    radii: Any,
    colours: Any,
    rings: int = 10,
    zorder: float = 3,
) -> None:
    """On axes in millimetres whose y runs down the page."""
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
