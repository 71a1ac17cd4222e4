"""The best fit of every source type, on the lune of Tape and Tape (2012)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mtstudio.engine.inversion.least_squares import require_isotropic_term
from mtstudio.engine.inversion.orientation_search import best_of_shapes
from mtstudio.engine.inversion.result import Inversion
from mtstudio.engine.settings import SourceType
from mtstudio.engine.source.tensor import explosion_angle_deg

LONGITUDES_DEG, LATITUDES_DEG = np.linspace(-30, 30, 25), np.linspace(-90, 90, 81)
# The lune's axes as unit vectors of eigenvalues: a double couple, a CLVD and an explosion.
_FRAME = np.array([[3**0.5, 0, -(3**0.5)], [-1, 2, -1], [2**0.5] * 3]) / 6**0.5


@dataclass(frozen=True, eq=False)
class LuneMap:
    """The map holds the best tensor and its fit at each of LATITUDES_DEG and LONGITUDES_DEG.

    All are at the depth and origin shift of its result.
    """

    tensors: np.ndarray  # [latitude, longitude, element], in dyne-cm
    variance_reduction: np.ndarray  # [latitude, longitude], in per cent

    @property
    def peak(self) -> tuple[int, int]:
        """Return the indices of latitude and longitude at which the VR is highest."""
        row, column = divmod(int(self.variance_reduction.argmax()), len(LONGITUDES_DEG))
        return row, column


def eigenvalues_at(longitude_deg: ArrayLike, latitude_deg: ArrayLike) -> np.ndarray:
    """Return the eigenvalues [..., T N P], of unit length, at points of the lune.

    A double couple lies at its centre, an explosion at latitude 90, and the CLVDs at longitudes -30
    and 30 on the equator (Tape and Tape 2012).
    """
    lon, lat = np.broadcast_arrays(np.radians(longitude_deg), np.radians(latitude_deg))
    return (
        np.stack([np.cos(lon) * np.cos(lat), np.sin(lon) * np.cos(lat), np.sin(lat)], -1) @ _FRAME
    )


def lune_point_deg(eigenvalues: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Return the lune's longitude and latitude (Tape and Tape 2012) of eigenvalues [..., 3].

    The eigenvalues may come in any order.
    """
    x, y, z = np.moveaxis(np.sort(eigenvalues)[..., ::-1] @ _FRAME.T, -1, 0)
    return np.degrees(np.arctan2(y, np.abs(x))), np.degrees(np.arctan2(z, np.hypot(x, y)))


def fit_shapes(result: Inversion, eigenvalues: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the best tensor [..., 6] in dyne-cm, and its VR, for each set of eigenvalues [..., 3].

    Only orientation and size are free. The depth and the origin shift are the result's.
    """
    require_isotropic_term(fit.prepared for fit in result.in_use)
    equations, (depth, shift) = result.equations, result.cell
    gg, gd = equations.gg[depth], equations.gd[depth, shift]
    tensors = best_of_shapes(eigenvalues.reshape(-1, 3), gg, gd).reshape(*eigenvalues.shape[:-1], 6)
    return tensors, 100 * (tensors @ gd) / equations.dd[shift]


def lune_map(result: Inversion) -> LuneMap:
    """Find the tensor that fits best at every point of the lune's grid."""
    return LuneMap(*fit_shapes(result, eigenvalues_at(LONGITUDES_DEG, LATITUDES_DEG[:, None])))


def screening_angle_deg(result: Inversion) -> float | None:
    """Return the solution's angle from the mean explosion, if it is a full or a forward one.

    Otherwise return None, as the source type decides the answer: a deviatoric one can never pass.
    """
    free = result.settings.forward or result.settings.source is SourceType.FULL
    return explosion_angle_deg(result.best.tensor_ned_dyne_cm) if free else None
