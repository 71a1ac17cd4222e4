"""Plausible errors of a velocity model: those that all paths share, and those of a single path."""

from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from mtstudio.engine.earth.model import VelocityModel

_KNOTS_KM = (0.0, 8.0, 20.0, 35.0, 70.0, 200.0)  # errors at these depths are independent
_LEAST_VP_VS = 1.3


class Spread(NamedTuple):
    """A spread holds the standard deviations of a model's errors, as fractions."""

    speed: float  # of all velocities together
    by_depth: float  # of the velocities at each knot, on top of that
    vp_vs: float
    thickness: float  # of all layers together, which moves the Moho


SHARED = Spread(speed=0.035, by_depth=0.03, vp_vs=0.02, thickness=0.06)
OF_A_PATH = Spread(speed=0.015, by_depth=0.015, vp_vs=0.01, thickness=0.04)


@dataclass(frozen=True, eq=False)
class ModelError:
    """A model error is a set of changes to any model, each as the logarithm of its factor."""

    speeds: np.ndarray  # [knot]
    vp_vs: float
    thickness: float

    def __add__(self, other: "ModelError") -> "ModelError":
        return ModelError(
            self.speeds + other.speeds, self.vp_vs + other.vp_vs, self.thickness + other.thickness
        )

    def applied_to(self, model: VelocityModel) -> VelocityModel:
        """Return the model with these errors. Density and Q stay as they are."""
        thicknesses_km = np.array([*(layer.thickness_km for layer in model.layers[:-1]), 0.0])
        factors = np.exp(np.interp(model.tops_km + thicknesses_km / 2, _KNOTS_KM, self.speeds))
        stretch, ratio = np.exp([self.thickness, self.vp_vs]).tolist()
        layers = (
            replace(
                layer,
                thickness_km=km * stretch,
                vs_km_s=layer.vs_km_s * factor,
                vp_km_s=factor * max(layer.vp_km_s * ratio, _LEAST_VP_VS * layer.vs_km_s),
            )
            for layer, km, factor in zip(
                model.layers, thicknesses_km.tolist(), factors.tolist(), strict=True
            )
        )
        return replace(model, layers=tuple(layers))


def drawn_errors(spread: Spread, count: int, random: np.random.Generator) -> list[ModelError]:
    """Draw Gaussian errors as a Latin hypercube, so that even a few span the range of each."""
    levels = [NormalDist().inv_cdf((i + 0.5) / count) for i in range(count)]
    rows = np.array([random.permutation(levels) for _ in range(3 + len(_KNOTS_KM))]).T
    return [
        ModelError(
            spread.speed * speed + spread.by_depth * np.array(by_depth),
            spread.vp_vs * vp_vs,
            spread.thickness * thickness,
        )
        for speed, vp_vs, thickness, *by_depth in rows.tolist()
    ]
