"""Turning channels into Z, R and T, and settling by the waves which way the channels point."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mtstudio.engine.earth.geometry import RayPath
from mtstudio.engine.errors import require
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.signal.components import Flags
from mtstudio.engine.signal.recording import Channel, Orientation

# The way that a channel points, by the last letter of its code.
LETTERED = {
    "Z": Orientation(azimuth_deg=0, dip_deg=-90),
    "N": Orientation(azimuth_deg=0, dip_deg=0),
    "E": Orientation(azimuth_deg=90, dip_deg=0),
    "R": Orientation(azimuth_deg=0, dip_deg=0, from_radial=True),
    "T": Orientation(azimuth_deg=90, dip_deg=0, from_radial=True),
}
# A sensor may be set up crooked, but a rotated record points exactly.
_CROOKED_DEG, _ROTATED_DEG = 45.0, 5.0
# Rotated for an epicentre a few km from ours, a near station's R is off by up to this.
_OTHER_EPICENTRE_DEG = 30.0
_CLEAR_SCORE, _CLEAR_LEAD = 0.4, 0.3


class Waves(NamedTuple):
    """Two stretches of ground motion, each [channel, time], whose polarisation is known."""

    p_waves: np.ndarray  # up to the first S wave, at short periods
    surface_waves: np.ndarray


def rotation_to_zrt(
    codes: Sequence[str], ways: Sequence[Orientation], path: RayPath
) -> tuple[np.ndarray, Flags]:
    """The matrix from the channels to Z, R and T, and which of those the channels determine."""
    stated = ", ".join(
        f"{code} azimuth {way.azimuth_deg:g} dip {way.dip_deg:g}"
        for code, way in zip(codes, ways, strict=True)
    )
    require(
        _are_independent(ways, path),
        warning(
            Code.PARALLEL_CHANNELS,
            f"its channels cannot point as stated, nearly along each other ({stated})",
            channels=codes,
        ),
    )
    sensors, back = _vectors(ways, path), math.radians(path.back_azimuth_deg)
    cos, sin = math.cos(back), math.sin(back)
    wanted = np.array([[1, 0, 0], [0, -cos, -sin], [0, sin, -cos]])
    rotation = wanted @ np.linalg.pinv(sensors)
    available = np.linalg.norm(rotation @ sensors - wanted, axis=1) < 0.02
    return rotation * available[:, None], tuple(available.tolist())


def settled_directions(
    channels: Sequence[Channel], path: RayPath, waves: Callable[[], Waves]
) -> tuple[list[Orientation], Problem | None]:
    """The way each channel points; and a problem, where headers and letters disagree.

    Of the two readings, the one under which the waves clearly move as P and Rayleigh waves do is
    taken. Where neither is such, the likelier is.
    """
    codes, stated = [c.code for c in channels], [c.orientation for c in channels]
    lettered = [LETTERED.get(c.code[-1], c.orientation) for c in channels]
    cosines = (_vectors(stated, path) * _vectors(lettered, path)).sum(axis=1)
    apart_deg = np.degrees(np.arccos(np.clip(cosines, -1, 1)))
    disputed = [i for i, way in enumerate(lettered) if _contradicts(way, apart_deg[i])]
    if not disputed or not _are_independent(lettered, path):
        return stated, None

    def dispute(ending: str) -> Problem:
        names = [codes[i] for i in disputed]
        return warning(
            Code.DIRECTION_CONTRADICTS_CODE,
            f"the stated azimuth or dip (cmpaz, cmpinc) of {' and '.join(names)} contradicts the "
            f"channel code{ending}",
            channels=names,
        )

    if not _are_independent(stated, path):
        return lettered, dispute(" and cannot be right, so the codes are believed")

    readings = {"codes": lettered, "headers": stated}
    likelier, other = readings
    if all(_is_credible(stated[i], lettered[i], apart_deg[i]) for i in disputed):
        likelier, other = other, likelier
    seen = waves()
    score = {
        name: _plausibility(rotation_to_zrt(codes, ways, path)[0], seen)
        for name, ways in readings.items()
    }
    for winner, loser in ((other, likelier), (likelier, other)):
        if score[winner] > max(_CLEAR_SCORE, score[loser] + _CLEAR_LEAD):
            return readings[winner], dispute(f"; the waves show that the {winner} are right")
    return readings[likelier], dispute(f"; the waves cannot tell, so the {likelier} are believed")


def _contradicts(lettered: Orientation, apart_deg: float) -> bool:
    """A sensor that is wired in reverse, and says so, contradicts nothing."""
    if lettered.from_radial:
        return apart_deg > _ROTATED_DEG
    return _CROOKED_DEG < apart_deg < 180 - _CROOKED_DEG


def _is_credible(stated: Orientation, lettered: Orientation, apart_deg: float) -> bool:
    """A turned sensor is common. So is a header that rotation left behind, or a wrong dip."""
    if abs(abs(stated.dip_deg) - abs(lettered.dip_deg)) > _CROOKED_DEG:
        return False
    if lettered.from_radial:
        computed = apart_deg < _OTHER_EPICENTRE_DEG or apart_deg > 180 - _ROTATED_DEG
        return computed and stated.azimuth_deg % 90 != 0
    return True


def _plausibility(rotation: np.ndarray, waves: Waves) -> float:
    """From -1 to 1. In a P wave R moves with Z; in a Rayleigh wave, with the rate of Z."""
    if min(waves.p_waves.shape[1], waves.surface_waves.shape[1]) < 3:
        return 0.0
    up, radial, transverse = rotation @ waves.p_waves
    p_wave = _cosine(radial @ up, np.hypot(radial, transverse), up)
    up, radial, _ = rotation @ waves.surface_waves
    rising = np.gradient(up)
    # A Love wave on the wrong channel may follow Z by chance, but seldom at the right size.
    sizes = sorted(np.linalg.norm([up, radial], axis=1))
    rayleigh = _cosine(radial @ rising, radial, rising) * min(2 * sizes[0] / (sizes[1] or 1), 1)
    return (p_wave + rayleigh) / 2


def _cosine(product: float, a: np.ndarray, b: np.ndarray) -> float:
    return float(product / (np.linalg.norm(a) * np.linalg.norm(b) or 1))


def _vectors(ways: Sequence[Orientation], path: RayPath) -> np.ndarray:
    return np.array([way.up_north_east(path.back_azimuth_deg) for way in ways])


def _are_independent(ways: Sequence[Orientation], path: RayPath) -> bool:
    return bool(np.linalg.svd(_vectors(ways, path), compute_uv=False).min() > 0.5)
