"""Moment tensors.

The one basis inside MT Studio is x north, y east, z down, in dyne-cm, as a vector in the order
xx, yy, zz, xy, xz, yz. Every other convention is a named conversion from this.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

NEWTON_METRES_PER_DYNE_CM = 1e-7

# Which element of the vector stands at each place of the matrix, and the other way round.
_AS_MATRIX = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])
_ROWS, _COLUMNS = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
EXPLOSION_LIMIT_DEG = 30.4  # up to this `explosion_angle_deg`, a tensor may be an explosion's


class Tensor(NamedTuple):
    """A moment tensor has six elements, in dyne-cm, with x north, y east and z down."""

    mxx: float
    myy: float
    mzz: float
    mxy: float
    mxz: float
    myz: float


# Published as a unit vector (xx, yy, zz, r yz, r xz, r xy), with r the root of 2.
MEAN_EXPLOSION = Tensor(
    mxx=0.45026,
    myy=0.523815,
    mzz=0.71339,
    mxy=-0.112334 / 2**0.5,
    mxz=0.024514 / 2**0.5,
    myz=0.0271901 / 2**0.5,
)


CLOSING_CRACK = Tensor(-1.0, -1.0, -3.0, 0.0, 0.0, 0.0)  # horizontal, in a Poisson solid


class Plane(NamedTuple):
    """A fault plane and its slip are three angles in degrees, as in Aki and Richards (1980).

    The strike is clockwise from north, and the plane dips to its right. The rake is the direction
    in which the hanging wall slips: 0 is left-lateral, 90 reverse and -90 normal.
    """

    strike: float
    dip: float
    rake: float


def as_tensor(vector: ArrayLike) -> Tensor:
    """Return six numbers in the order xx, yy, zz, xy, xz, yz as a `Tensor`."""
    return Tensor(*np.asarray(vector, float).tolist())


def as_matrix(vectors: ArrayLike) -> np.ndarray:
    """Return tensors [..., 6] as symmetric matrices [..., 3, 3]."""
    return np.asarray(vectors, float)[..., _AS_MATRIX]


def as_vector(matrices: np.ndarray) -> np.ndarray:
    """Return symmetric matrices [..., 3, 3] as tensors [..., 6]."""
    return matrices[..., _ROWS, _COLUMNS]


def eigenvalues_of(tensors: ArrayLike) -> np.ndarray:
    """Return the ascending eigenvalues [..., 3] of tensors [..., 6].

    For an array of them the cubic is solved by cosines, which is ten times quicker on a grid. That
    errs by 1e-8 of the largest where two are equal, and by far less elsewhere. Short arrays go the
    same way, so that a row of a grid agrees with the whole.
    """
    vectors = np.asarray(tensors, float)
    if vectors.ndim == 1:
        return np.linalg.eigvalsh(as_matrix(vectors))
    xx, yy, zz, xy, xz, yz = np.moveaxis(vectors, -1, 0)
    mean = (xx + yy + zz) / 3
    xx, yy, zz = xx - mean, yy - mean, zz - mean
    radius = np.sqrt((xx * xx + yy * yy + zz * zz + 2 * (xy * xy + xz * xz + yz * yz)) / 1.5)
    determinant = xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz)
    angle = np.arccos(np.clip(4 * determinant / np.maximum(radius**3, 1e-300), -1, 1)) / 3
    turns = np.array([1, -1, 0]) * math.tau / 3
    return mean[..., None] + radius[..., None] * np.cos(angle[..., None] + turns)


def up_south_east(m: Tensor) -> dict[str, float]:
    """Convert a tensor to the spherical elements of the Global CMT catalogue, still in dyne-cm.

    Their axes are r up, t (theta) south and p (phi) east.
    """
    return {"mrr": m.mzz, "mtt": m.mxx, "mpp": m.myy, "mrt": m.mxz, "mrp": -m.myz, "mtp": -m.mxy}


def moment_magnitude(moment_dyne_cm: ArrayLike) -> np.ndarray:
    """Return Mw = log10(Mo) / 1.5 - 10.73 (Kanamori 1977). A moment of zero gives -inf."""
    with np.errstate(divide="ignore"):
        return np.log10(moment_dyne_cm) / 1.5 - 10.73


def moment_of_magnitude(mw: float) -> float:
    """Return the scalar moment in dyne-cm of a moment magnitude; it undoes `moment_magnitude`."""
    return 10 ** (1.5 * (mw + 10.73))


def normal_and_slip(
    strike: ArrayLike, dip: ArrayLike, rake: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """Return the unit normals and slip vectors [..., 3] of faults whose angles are in degrees.

    The normal points up, into the hanging wall, and the slip is that of the hanging wall. Both are
    north, east and down (Aki and Richards 1980).
    """
    s, d, r = np.broadcast_arrays(np.radians(strike), np.radians(dip), np.radians(rake))
    normal = np.stack([-np.sin(d) * np.sin(s), np.sin(d) * np.cos(s), -np.cos(d)], axis=-1)
    along = np.stack([np.cos(s), np.sin(s), np.zeros_like(s)], axis=-1)
    return normal, np.cos(r)[..., None] * along + np.sin(r)[..., None] * np.cross(normal, along)


def couple(normal: np.ndarray, slip: np.ndarray) -> np.ndarray:
    """Return the double couples [..., 6] of faults with these normals and slip vectors [..., 3].

    M_ij = n_i s_j + n_j s_i, so unit vectors give a moment of 1 (Aki and Richards 1980).
    """
    outer = normal[..., :, None] * slip[..., None, :]
    return as_vector(outer + outer.swapaxes(-1, -2))


def double_couple(plane: Plane, moment_dyne_cm: float) -> Tensor:
    """Return the tensor of pure slip on a plane, with this scalar moment."""
    return as_tensor(moment_dyne_cm * couple(*normal_and_slip(*plane)))


def plane_of(normal: np.ndarray, slip: np.ndarray) -> Plane:
    """Return the strike, dip and rake of a fault from its unit normal and slip vector.

    Both are north, east and down. If the normal points down, both are reversed first.
    """
    if normal[2] > 0:
        normal, slip = -normal, -slip
    north, east, down = normal.tolist()
    strike = math.atan2(-north, east)
    cos, sin = math.cos(strike), math.sin(strike)
    along, up_dip = (cos, sin, 0.0), (-down * sin, down * cos, north * sin - east * cos)
    dip = math.atan2(math.hypot(north, east), -down)
    rake = math.atan2(slip @ up_dip, slip @ along)
    return Plane(compass_deg(strike), math.degrees(dip), math.degrees(rake))


def compass_deg(radians: float) -> float:
    """Convert an angle in radians to degrees that are at least 0 and under 360.

    One modulo does not ensure that: it turns a tiny negative angle into 360.
    """
    return math.degrees(radians) % 360 % 360


def angle_between_deg(a: ArrayLike, b: ArrayLike) -> float:
    """Return the angle between two tensors, taken as vectors of nine elements.

    It is 0 for tensors that differ only in size, and 180 for a tensor and its opposite.
    """
    return float(angles_between_deg(a, b))


def angles_between_deg(a: ArrayLike, b: ArrayLike) -> np.ndarray:
    """Return `angle_between_deg` for tensors [..., 6]."""
    m, n = as_matrix(a), as_matrix(b)
    mn, mm, nn = ((x * y).sum(axis=(-2, -1)) for x, y in ((m, n), (m, m), (n, n)))
    sizes = np.sqrt(mm) * np.sqrt(nn)
    return np.degrees(np.arccos((mn / np.where(sizes > 0, sizes, 1.0)).clip(-1, 1)))


def kagan_angle_deg(a: ArrayLike, b: ArrayLike) -> float:
    """Return the least rotation that takes one tensor's principal axes to the other's.

    This is the angle of Kagan (1991). It runs from 0 to 120 degrees.
    """
    return float(kagan_angles_deg(a, b))


def kagan_angles_deg(a: ArrayLike, b: ArrayLike) -> np.ndarray:
    """Return `kagan_angle_deg` for tensors [..., 6]."""
    first, second = (np.linalg.eigh(as_matrix(tensor))[1] for tensor in (a, b))
    hands = np.linalg.det(first) * np.linalg.det(second)
    x, y, z = np.moveaxis((first * second).sum(axis=-2), -1, 0) * hands
    trace = np.max([x + y + z, x - y - z, y - x - z, z - x - y], axis=0)
    return np.degrees(np.arccos(np.clip((trace - 1) / 2, -1, 1)))


def explosion_angle_deg(tensor: ArrayLike) -> float:
    """Return the angle between a tensor and the mean tensor of explosions.

    This is the screening test of Ford, Kraft and Ichinose (2020); see `EXPLOSION_LIMIT_DEG`.
    """
    return angle_between_deg(tensor, MEAN_EXPLOSION)


def collapse_angle_deg(tensor: ArrayLike) -> float:
    """Return the angle between a tensor and a horizontal crack that closes, in a Poisson solid."""
    return angle_between_deg(tensor, CLOSING_CRACK)
