"""The numbers by which a moment tensor is reported."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mtstudio.engine.source.tensor import (
    Plane,
    Tensor,
    as_matrix,
    as_tensor,
    as_vector,
    compass_deg,
    eigenvalues_of,
    moment_magnitude,
    moment_of_magnitude,
    normal_and_slip,
    plane_of,
)

_NEGLIGIBLE = 1e-9  # of the scalar moment: a part this small is rounding error


class Axis(NamedTuple):
    """A principal axis has a trend clockwise from north, and a plunge down from the horizontal."""

    eigenvalue_dyne_cm: float
    trend_deg: float
    plunge_deg: float


class DoubleCouple(NamedTuple):
    """A double couple has a scalar moment and two nodal planes, the one of lesser dip first."""

    moment_dyne_cm: float
    planes: tuple[Plane, Plane]


class Shares(NamedTuple):
    """The shares of tensors are their moments and percentages, as arrays with a value for each."""

    moment_dyne_cm: np.ndarray
    percent_dc: np.ndarray
    percent_clvd: np.ndarray
    percent_iso: np.ndarray


@dataclass(frozen=True)
class Mechanism:
    """A mechanism is a tensor and all that follows from it alone.

    Below, iso is a third of the trace, and big and small are the deviatoric eigenvalues of largest
    and least size. An isotropic tensor has no axes or planes.
    """

    tensor_ned_dyne_cm: Tensor
    moment_dyne_cm: float
    mw: float
    percent_dc: float
    percent_clvd: float
    percent_iso: float
    epsilon: float  # -small / |big|: 0 for a double couple, and 0.5 or -0.5 for a CLVD
    k: float  # iso / Mo: 1 for an explosion, and -1 for an implosion
    f_factor: float | None  # |big / iso|; None without an isotropic part
    lune_latitude_deg: float
    lune_longitude_deg: float
    eigenvalues_dyne_cm: tuple[float, ...]  # T, N, P
    axes: tuple[Axis, ...]  # T, N, P
    nodal_planes: tuple[Plane, ...]
    major_double_couple: DoubleCouple | None
    minor_double_couple: DoubleCouple | None


def _parts(eigenvalues: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return a third of the trace, and the deviatoric eigenvalues of largest and least size."""
    iso = eigenvalues.sum(axis=-1) / 3
    low, middle, high = (eigenvalues[..., i] - iso for i in range(3))
    return iso, np.where(high >= -low, high, low), middle


def shares(tensors: ArrayLike) -> Shares:
    """Split tensors [..., 6], in dyne-cm, into their double-couple, CLVD and isotropic shares.

    With iso, big and small as in `Mechanism`, the moment is Mo = |iso| + |big| (Bowers and Hudson
    1999). The isotropic share is |iso| / Mo, the CLVD's is 2 |small| / Mo, and the double couple's
    is the rest.
    """
    return shares_of_eigenvalues(eigenvalues_of(tensors))


def shares_of_eigenvalues(eigenvalues: np.ndarray) -> Shares:
    """Return `shares` from the tensors' eigenvalues [..., 3], in ascending order."""
    iso, big, small = _parts(eigenvalues)
    moment = np.abs(iso) + np.abs(big)
    percent = 100 / np.where(moment > 0, moment, np.inf)
    dc = np.maximum(np.abs(big) - 2 * np.abs(small), 0.0)
    return Shares(moment, dc * percent, 2 * np.abs(small) * percent, np.abs(iso) * percent)


def decompose(tensor: Tensor) -> Mechanism:
    """Work out a tensor's moment, magnitude, shares, principal axes and nodal planes.

    The lune's latitude and longitude are those of Tape and Tape (2012).
    """
    values, vectors = np.linalg.eigh(as_matrix(tensor))
    moment, dc, clvd, percent_iso = map(float, shares(tensor))
    iso, big, small = (
        float(part) if abs(part) > _NEGLIGIBLE * moment else 0.0 for part in _parts(values)
    )
    p, n, t = (axis if axis[2] >= 0 else -axis for axis in vectors.T)
    low, middle, high = values.tolist()
    deviatoric_size = float(np.linalg.norm(values - iso)) if big else 0.0
    # The deviatoric part is (T's eigenvalue) (tt - pp) + (N's) (nn - pp), as in MTINV's bulletin.
    major = DoubleCouple(high - iso, _planes(t, p)) if big else None
    minor = DoubleCouple(abs(small), _planes(n, p) if small > 0 else _planes(p, n))
    return Mechanism(
        tensor_ned_dyne_cm=tensor,
        moment_dyne_cm=moment,
        mw=float(moment_magnitude(moment)),
        percent_dc=dc if big else 0.0,
        percent_clvd=clvd if small else 0.0,
        percent_iso=percent_iso if iso else 0.0,
        epsilon=-small / abs(big) if small and big else 0.0,
        k=iso / moment if iso else 0.0,
        f_factor=abs(big / iso) if iso else None,
        lune_latitude_deg=math.degrees(math.atan2(math.sqrt(3) * iso, deviatoric_size)),
        lune_longitude_deg=math.degrees(math.atan2(math.sqrt(3) * small, high - low)),
        eigenvalues_dyne_cm=(high, middle, low),
        axes=(_axis(high, t), _axis(middle, n), _axis(low, p)) if big else (),
        nodal_planes=major.planes if major else (),
        major_double_couple=major,
        minor_double_couple=minor if small else None,
    )


def _axis(eigenvalue: float, direction: np.ndarray) -> Axis:
    north, east, down = direction
    plunge = math.degrees(math.atan2(down, math.hypot(north, east)))
    return Axis(eigenvalue, compass_deg(math.atan2(east, north)), plunge + 0.0)


def _planes(tension: np.ndarray, pressure: np.ndarray) -> tuple[Plane, Plane]:
    """Return the nodal planes of these T and P axes, the one of lesser dip first."""
    a, b = (tension + pressure) / math.sqrt(2), (tension - pressure) / math.sqrt(2)
    first, second = sorted((plane_of(a, b), plane_of(b, a)), key=lambda plane: plane.dip)
    return first, second


def compose(plane: Plane, mw: float, k: float = 0.0, epsilon: float = 0.0) -> Tensor:
    """Build the tensor that `decompose` reports with this nodal plane, Mw, k and epsilon."""
    normal, slip = normal_and_slip(*plane)
    axes = np.array(
        [(normal + slip) / math.sqrt(2), np.cross(normal, slip), (normal - slip) / math.sqrt(2)]
    )
    deviatoric = [1, -epsilon, epsilon - 1] if epsilon >= 0 else [1 + epsilon, -epsilon, -1]
    values = moment_of_magnitude(mw) * (k + (1 - abs(k)) * np.array(deviatoric))
    return as_tensor(as_vector(axes.T @ (values[:, None] * axes)))
