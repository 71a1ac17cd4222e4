"""The geometry of the source-type plots, for the window and for paper. Points are x right, y up."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from contourpy import contour_generator
from numpy.typing import ArrayLike

from mtstudio.engine.appraisal.lune import (
    LATITUDES_DEG,
    LONGITUDES_DEG,
    eigenvalues_at,
    lune_point_deg,
)
from mtstudio.engine.appraisal.uncertainty import Uncertainty
from mtstudio.engine.source.radiation import p_radiation, pixel_centres
from mtstudio.engine.source.tensor import eigenvalues_of


class Reference(NamedTuple):
    """A well-known source type that the plots mark."""

    eigenvalues: tuple[float, float, float]  # for a Poisson solid
    label_side: str


REFERENCES = {
    "Explosion": Reference(eigenvalues=(1, 1, 1), label_side="above"),
    "Implosion": Reference(eigenvalues=(-1, -1, -1), label_side="below"),
    "DC": Reference(eigenvalues=(1, 0, -1), label_side="below"),  # deviatoric sources lie beside it
    "+CLVD": Reference(eigenvalues=(2, -1, -1), label_side="left"),
    "-CLVD": Reference(eigenvalues=(1, 1, -2), label_side="right"),
    "Opening": Reference(eigenvalues=(3, 1, 1), label_side="left"),
    "Collapse": Reference(eigenvalues=(-1, -1, -3), label_side="right"),
}
_BELOW_PEAK = np.array([40.0, 20, 10, 5, 2, 1])  # points of VR


def on_lune(eigenvalues: ArrayLike) -> np.ndarray:
    """Hammer's equal-area projection, with the poles at 1 and -1."""
    lon, lat = np.radians(lune_point_deg(eigenvalues))
    shrink = np.sqrt(1 + np.cos(lat) * np.cos(lon / 2))
    return np.stack([2 * np.cos(lat) * np.sin(lon / 2) / shrink, np.sin(lat) / shrink], axis=-1)


def on_hudson(eigenvalues: ArrayLike) -> np.ndarray:
    """u and v of Hudson, Pearce and Rogers (1989)."""
    ordered = np.sort(eigenvalues) / np.abs(eigenvalues).max(axis=-1, keepdims=True)
    low, middle, high = np.moveaxis(ordered, -1, 0)
    return np.stack([2 * (2 * middle - high - low) / 3, (high + middle + low) / 3], axis=-1)


@dataclass(frozen=True)
class Diagram:
    place: Callable[[ArrayLike], np.ndarray]
    half_width: float

    def at(self, longitude_deg: ArrayLike, latitude_deg: ArrayLike) -> np.ndarray:
        return self.place(eigenvalues_at(longitude_deg, latitude_deg))

    @cached_property
    def mesh(self) -> np.ndarray:
        return self.at(LONGITUDES_DEG, LATITUDES_DEG[:, None])

    @property
    def outline(self) -> np.ndarray:
        latitudes = np.linspace(-90, 90, 721)
        return np.concatenate([self.at(-30, latitudes), self.at(30, -latitudes)])

    @property
    def graticule(self) -> list[np.ndarray]:
        parallels = (self.at(LONGITUDES_DEG, latitude) for latitude in range(-60, 61, 30))
        return [self.at(0, LATITUDES_DEG), *parallels]

    def regions(self, fit: np.ndarray) -> list[Any]:
        """For each of `contour_levels`, the point arrays and path codes of all that lies above."""
        x, y = np.moveaxis(self.mesh, -1, 0)
        contours = contour_generator(x, y, fit, fill_type="OuterCode")
        return [contours.filled(level, np.inf) for level in contour_levels(fit)]


LUNE = Diagram(on_lune, half_width=0.37)
HUDSON = Diagram(on_hudson, half_width=4 / 3)


def contour_levels(fit: np.ndarray) -> np.ndarray:
    levels = fit.max() - _BELOW_PEAK
    return levels[levels > 0]


def contour_shade(level: int, levels: int) -> float:
    """A contour level's place on the scale of fit colours, the same in the plot and in the key."""
    return level / max(levels - 1, 1)


def cloud(uncertainty: Uncertainty) -> np.ndarray:
    """The eigenvalues of the bootstrap's draws."""
    return eigenvalues_of(uncertainty.tensors)[:, ::-1]


def compression_shares(uncertainty: Uncertainty, pixels: int) -> np.ndarray:
    """A fuzzy beachball, north up: the share of draws with compression; NaN off the disc."""
    east, north = pixel_centres(pixels)
    tensors = uncertainty.tensors[:400]
    parts = np.array_split(tensors, 1 + len(tensors) // 25)
    shares = sum((p_radiation(part, east, north) > 0).sum(axis=0) for part in parts) / len(tensors)
    return np.where(np.hypot(east, north) <= 1 + 2 / pixels, shares, np.nan)
