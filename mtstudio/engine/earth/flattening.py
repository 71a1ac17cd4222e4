"""The earth-flattening transformation (Biswas and Knopoff 1970; Biswas 1972; Müller 1985).

With a the Earth's radius and r a shell's, depth becomes a ln(a / r), velocities are multiplied
by a / r, and density by (r / a) to some power. A power of 5 is exact for SH waves, and one of
2.275 is best for Rayleigh waves. One medium has to serve both here, and it is the Rayleigh
waves': Love waves come 0.1 to 0.2 % early, where unflattened they are twice as much late.
"""

import math
from dataclasses import astuple, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from mtstudio.engine.earth.model import Layer, VelocityModel
from mtstudio.engine.errors import require

EARTH_RADIUS_KM = 6371.0
_DENSITY_POWER = 2.275  # of r / a: the one that suits Rayleigh waves
# A uniform shell becomes a gradient. Steps are fine where short waves go, and coarser below.
_STEP_KM = 15.0  # near the surface
_STEP_PER_DEPTH = 0.3  # deeper down, a step is this share of the depth of its top
_GRADIENT_TO_KM = 700.0  # a half-space that starts above this depth is cut into steps down to it


def flat_depth_km(depth_km: ArrayLike) -> np.ndarray:
    """Convert true depths to depths in the flattened Earth: a ln(a / r) (Müller 1985)."""
    return -EARTH_RADIUS_KM * np.log1p(-np.asarray(depth_km, float) / EARTH_RADIUS_KM)


def true_depth_km(flat_km: float) -> float:
    """Convert a depth in the flattened Earth back to the true depth."""
    return -EARTH_RADIUS_KM * math.expm1(-flat_km / EARTH_RADIUS_KM)


@lru_cache(maxsize=1024)
def _flat_layers(model: VelocityModel) -> tuple[Layer, ...]:
    tops_km = model.tops_km.tolist()
    require(tops_km[-1] < 0.9 * EARTH_RADIUS_KM, "a spherical model must end above 5,700 km")
    bottoms_km = [*tops_km[1:], max(tops_km[-1], _GRADIENT_TO_KM)]
    layers = []
    for layer, top_km, bottom_km in zip(model.layers, tops_km, bottoms_km, strict=True):
        while top_km < bottom_km:
            step_km, left_km = max(_STEP_KM, _STEP_PER_DEPTH * top_km), bottom_km - top_km
            next_km = bottom_km if left_km < 1.5 * step_km else top_km + step_km
            layers.append(_flat_layer(layer, top_km, next_km))
            top_km = next_km
    return (*layers, _flat_layer(model.layers[-1], bottoms_km[-1], bottoms_km[-1]))


def _flat_layer(layer: Layer, top_km: float, bottom_km: float) -> Layer:
    shrink = 1 - (top_km + bottom_km) / 2 / EARTH_RADIUS_KM
    return replace(
        layer,
        thickness_km=float(flat_depth_km(bottom_km) - flat_depth_km(top_km)),
        vp_km_s=layer.vp_km_s / shrink,
        vs_km_s=layer.vs_km_s / shrink,
        density_g_cm3=layer.density_g_cm3 * shrink**_DENSITY_POWER,
    )


def flattened(model: VelocityModel) -> VelocityModel:
    """Return the flat model in which waves travel as they do in this one (Müller 1985).

    A model that is flat already is returned as it is.
    """
    if not model.spherical:
        return model
    return VelocityModel(model.name, _flat_layers(model.simplified()))


def amplitude_factors(depths_km: ArrayLike, distance_km: float) -> np.ndarray:
    """Return the factors [depth] that turn displacement in the flat model into the sphere's.

    They correct for the source's depth, which is given as the true one, and for the spreading of
    waves on a sphere.
    """
    shrink = 1 - np.asarray(depths_km, float) / EARTH_RADIUS_KM
    spreading = np.sinc(distance_km / EARTH_RADIUS_KM / np.pi) ** -0.5
    return shrink ** ((_DENSITY_POWER - 5) / 2) * spreading


def same_medium(first: VelocityModel, second: VelocityModel) -> bool:
    """Tell whether two models are equal to the precision that a library stores, names aside.

    A library holds the layers that were computed with, so the flattened ones are compared.
    """
    mine, theirs = (
        np.array([*map(astuple, flattened(model).simplified().layers)]) for model in (first, second)
    )
    return mine.shape == theirs.shape and np.allclose(mine, theirs, rtol=1e-5, atol=0)
