"""Ground rotation at the free surface, in radians, right-handed about each axis.

With no shear traction there, tilt follows from the vertical displacement alone: about T it is
dZ/dr, and about R it is -dZ/dphi / r. Rotation about the vertical is half the curl of R and T.
"""

import numpy as np

from mtstudio.engine.earth.geometry import RayPath

_CM_PER_KM = 1e5
_RSS, _RDS, _ZSS, _ZDS, _TSS, _TDS = 0, 1, 4, 5, 8, 9  # places among a library's TERMS


def _towards_t(path: RayPath) -> tuple[float, float]:
    """Return the north and east parts of the unit vector along T."""
    back = np.radians(path.back_azimuth_deg)
    return np.sin(back), -np.cos(back)


def rotation_traces(traces: np.ndarray, slopes: np.ndarray, path: RayPath) -> np.ndarray:
    """Return a library's rotations [depth, (w3, w2, w1) x (ss, ds, dd, ex), time], in radians.

    `traces` is displacement [depth, term, time] in cm, and `slopes` its derivative with distance in
    cm/km. w3 combines like T and is about the downward axis. w2 and w1 combine like Z, and are the
    north and east parts of the tilt about T.
    """
    r_km, (north, east) = max(path.distance_km, 1e-3), _towards_t(path)
    rotations = np.zeros((len(traces), 12, traces.shape[-1]), np.float32)
    rotations[:, 0] = (slopes[:, _TSS] + (traces[:, _TSS] + 2 * traces[:, _RSS]) / r_km) / 2
    rotations[:, 1] = (slopes[:, _TDS] + (traces[:, _TDS] + traces[:, _RDS]) / r_km) / 2
    rotations[:, 4:8], rotations[:, 8:] = north * slopes[:, 4:8], east * slopes[:, 4:8]
    return rotations / np.float32(_CM_PER_KM)


def rotation_terms(
    traces: np.ndarray, rotations: np.ndarray, path: RayPath, mixing: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the terms [depth, term, time] of rotation in radians, and how they are mixed.

    The mixing [component, element, term] gives rotation about Z (up), R and T, and follows from
    `mixing`, that of displacement. A library has no place for the tilt about R, which is a
    near-field term; zss and zds give it.
    """
    r_cm, (north, east) = max(path.distance_km, 1e-3) * _CM_PER_KM, _towards_t(path)
    w3, w2, w1 = rotations[:, :2], rotations[:, 4:8], rotations[:, 8:]
    twist = traces[:, [_ZSS, _ZDS]] * (np.array([[2], [1]]) / r_cm)
    # R lies 90 degrees anticlockwise from T.
    along_r, along_t = east * w2 - north * w1, north * w2 + east * w1
    like_z, like_t = mixing[0, :, 4:8], mixing[2, :, 8:]
    turning = np.zeros((3, 6, 12))
    turning[0, :, :2], turning[1, :, 2:4] = like_t, like_t
    turning[1, :, 4:8], turning[2, :, 8:] = like_z, like_z
    return np.concatenate([-w3, twist, along_r, along_t], axis=1), turning
