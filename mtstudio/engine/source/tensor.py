"""Moment tensors.

The one basis inside MT Studio is x north, y east, z down, in dyne-cm, as a vector in the order
xx, yy, zz, xy, xz, yz. Every other convention is a named conversion from this.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_AS_MATRIX = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])
_ROWS, _COLUMNS = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
# Published as a unit vector (xx, yy, zz, r yz, r xz, r xy), with r the root of 2.
_MEAN_EXPLOSION = (0.45026, 0.523815, 0.71339, *np.array([-0.112334, 0.024514, 0.0271901]) / 2**0.5)
EXPLOSION_LIMIT_DEG = 30.4


class Tensor(NamedTuple):
    """North, east, down; dyne-cm."""

    mxx: float
    myy: float
    mzz: float
    mxy: float
    mxz: float
    myz: float


class Plane(NamedTuple):
    """Degrees, as in Aki and Richards."""

    strike: float
    dip: float
    rake: float


def as_tensor(vector: ArrayLike) -> Tensor:
    return Tensor(*np.asarray(vector, float).tolist())


def as_matrix(vectors: ArrayLike) -> np.ndarray:
    return np.asarray(vectors, float)[..., _AS_MATRIX]


def as_vector(matrices: np.ndarray) -> np.ndarray:
    return matrices[..., _ROWS, _COLUMNS]


def up_south_east(m: Tensor) -> dict[str, float]:
    """The spherical elements of the Global CMT catalogue, still in dyne-cm."""
    return {"mrr": m.mzz, "mtt": m.mxx, "mpp": m.myy, "mrt": m.mxz, "mrp": -m.myz, "mtp": -m.mxy}


def moment_magnitude(moment_dyne_cm: ArrayLike) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return np.log10(moment_dyne_cm) / 1.5 - 10.73


def moment_of_magnitude(mw: float) -> float:
    return 10 ** (1.5 * (mw + 10.73))


def normal_and_slip(
    strike: ArrayLike, dip: ArrayLike, rake: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """Unit vectors [..., 3]. The normal points up, into the hanging wall, whose slip is given."""
    s, d, r = np.broadcast_arrays(np.radians(strike), np.radians(dip), np.radians(rake))
    normal = np.stack([-np.sin(d) * np.sin(s), np.sin(d) * np.cos(s), -np.cos(d)], axis=-1)
    along = np.stack([np.cos(s), np.sin(s), np.zeros_like(s)], axis=-1)
    return normal, np.cos(r)[..., None] * along + np.sin(r)[..., None] * np.cross(normal, along)


def couple(normal: np.ndarray, slip: np.ndarray) -> np.ndarray:
    """The tensors [..., 6] of unit slip on faults."""
    outer = normal[..., :, None] * slip[..., None, :]
    return as_vector(outer + outer.swapaxes(-1, -2))


def double_couple(plane: Plane, moment_dyne_cm: float) -> Tensor:
    return as_tensor(moment_dyne_cm * couple(*normal_and_slip(*plane)))


def plane_of(normal: np.ndarray, slip: np.ndarray) -> Plane:
    if normal[2] > 0:
        normal, slip = -normal, -slip
    strike = math.atan2(-normal[0], normal[1])
    along = np.array([math.cos(strike), math.sin(strike), 0.0])
    dip = math.atan2(math.hypot(normal[0], normal[1]), -normal[2])
    rake = math.atan2(slip @ np.cross(normal, along), slip @ along)
    return Plane(compass_deg(strike), math.degrees(dip), math.degrees(rake))


def compass_deg(radians: float) -> float:
    """At least 0 and under 360, which one modulo does not ensure for a tiny negative angle."""
    return math.degrees(radians) % 360 % 360


def angle_between_deg(a: ArrayLike, b: ArrayLike) -> float:
    """Between tensors as vectors of nine elements: 0 for the same shape, 180 for its opposite."""
    m, n = as_matrix(a), as_matrix(b)
    cosine = (m * n).sum() / (np.linalg.norm(m) * np.linalg.norm(n) or 1.0)
    return math.degrees(math.acos(np.clip(cosine, -1, 1)))


def kagan_angle_deg(a: ArrayLike, b: ArrayLike) -> float:
    """The least rotation that takes the axes of one tensor to those of the other: 0 to 120."""
    first, second = (np.linalg.eigh(as_matrix(tensor))[1] for tensor in (a, b))
    x, y, z = (first * second).sum(axis=0) * np.linalg.det(first) * np.linalg.det(second)
    trace = max(x + y + z, x - y - z, y - x - z, z - x - y)
    return math.degrees(math.acos(np.clip((trace - 1) / 2, -1, 1)))


def explosion_angle_deg(tensor: ArrayLike) -> float:
    """From the mean of explosions, by Ford, Kraft and Ichinose (2020)."""
    return angle_between_deg(tensor, _MEAN_EXPLOSION)
