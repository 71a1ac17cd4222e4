"""Layered velocity models."""

import math
from bisect import bisect_left
from dataclasses import dataclass, field, replace
from itertools import accumulate

import numpy as np

from mtstudio.engine.errors import require

# Sums of decimal thicknesses, and depths stored as float32, miss an interface by less than this.
INTERFACE_TOLERANCE_KM = 5e-5
_THICKEST_KM = 1e6  # far beyond the Earth, as some files stand one in for the half-space
MOST_LAYERS = 5000  # a model with more is refused


@dataclass(frozen=True)
class Layer:
    """A layer is a uniform solid whose velocities hold at 1 Hz.

    `qp` and `qs` are the quality factors of P and S waves, the same at all frequencies.
    """

    thickness_km: float
    vp_km_s: float
    qp: float
    vs_km_s: float
    qs: float
    density_g_cm3: float

    def __post_init__(self) -> None:
        vp, vs = self.vp_km_s, self.vs_km_s
        order = "the columns are thickness, Vp, Qp, Vs, Qs, density"
        require(
            all(map(math.isfinite, vars(self).values())), "every value of a layer must be finite"
        )
        require(self.thickness_km >= 0, f"the thickness {self.thickness_km:g} km is negative")
        require(0 < vp < 30, f"Vp is {vp:g}, which is no velocity in km/s")
        require(
            vs != 0,
            "Vs is 0: a fluid layer can only lie on top of the others, where it is left out",
        )
        require(vs > 0, f"Vs is {vs:g} km/s and must be positive")
        require(vs < 30, f"Vs is {vs:g}, which is no velocity in km/s; {order}")
        require(
            3 * vp**2 > 4 * vs**2,
            f"Vs {vs:g} km/s is too high for Vp {vp:g} km/s (Vp/Vs must exceed 1.155); {order}",
        )
        # Below this the dispersion law drives long-period velocities towards zero.
        require(min(self.qp, self.qs) >= 5, f"Q is {min(self.qp, self.qs):g}, less than 5; {order}")
        require(
            0.001 < self.density_g_cm3 < 20,
            f"the density is {self.density_g_cm3:g}, which is no density in g/cm3; {order}",
        )

    @property
    def rigidity_dyne_cm2(self) -> float:
        """Return the shear modulus, which is the density times the square of Vs."""
        return 1e10 * self.density_g_cm3 * self.vs_km_s**2


@dataclass(frozen=True)
class VelocityModel:
    """A model is a stack of layers from the surface down.

    The last layer is a half-space, whatever its thickness.
    """

    name: str
    layers: tuple[Layer, ...]
    spherical: bool = False  # its layers are shells, which are flattened for computing
    remark: str = field(default="", compare=False)  # says what was left out in making it
    doubt: str = field(default="", compare=False)  # about how its file was meant

    def __post_init__(self) -> None:
        require(self.layers, "the model has no layers")
        thickest_km = max((layer.thickness_km for layer in self.layers[:-1]), default=0)
        require(thickest_km <= _THICKEST_KM, f"{thickest_km:g} is no layer's thickness in km")
        count = len(self.layers)
        require(
            count <= MOST_LAYERS, f"the model has {count:,} layers; the limit is {MOST_LAYERS:,}"
        )

    @property
    def tops_km(self) -> np.ndarray:
        """Return the depth of each layer's top, the first being 0."""
        return np.array(self._tops_km())

    def _tops_km(self) -> list[float]:
        return list(accumulate([layer.thickness_km for layer in self.layers[:-1]], initial=0.0))

    def layer_index(self, depth_km: float) -> int:
        """Return the index of the layer at a depth. An interface belongs to the layer above it."""
        depth_km = max(depth_km - INTERFACE_TOLERANCE_KM, 1e-12)
        return bisect_left(self._tops_km(), depth_km) - 1

    def simplified(self) -> "VelocityModel":
        """Return the same medium without empty layers or interfaces between equal materials."""
        *above, half_space = self.layers
        merged: list[Layer] = []
        for layer in [*(layer for layer in above if layer.thickness_km > 0), half_space]:
            if merged and _is_same_rock(merged[-1], layer):
                layer = replace(layer, thickness_km=merged.pop().thickness_km + layer.thickness_km)
            merged.append(layer)
        merged[-1] = replace(merged[-1], thickness_km=0.0)
        return replace(self, layers=tuple(merged))


def _is_same_rock(first: Layer, second: Layer) -> bool:
    return vars(first) | {"thickness_km": 0} == vars(second) | {"thickness_km": 0}
