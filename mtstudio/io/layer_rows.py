"""From the rows of any model file to a model."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from mtstudio.engine.earth.model import Layer, VelocityModel
from mtstudio.io.text import located


class LayerRow(NamedTuple):
    """A layer as it was read, which may be water, and the line that it stood on."""

    line: int
    thickness_km: float
    vp_km_s: float
    qp: float
    vs_km_s: float
    qs: float
    density_g_cm3: float

    @property
    def is_water(self) -> bool:
        """Whether this is water. Some codes cannot take a Vs of zero, so a tiny one counts too."""
        return 0 <= self.vs_km_s <= 0.01 and 1.3 < self.vp_km_s < 1.7


def model_of_rows(
    rows: Sequence[LayerRow], name: str, source: Path | str, spherical: bool = False
) -> VelocityModel:
    """Make a model of the rows. Water on top is left out, as the f-k code has solid layers only."""
    first_solid = next((i for i, row in enumerate(rows) if not row.is_water), 0)
    layers = []
    for row in rows[first_solid:]:
        with located(source, row.line):
            layers.append(Layer(*row[1:]))
    remark = ""
    if first_solid:
        water_km = sum(row.thickness_km for row in rows[:first_solid])
        remark = f"its {water_km:g} km of water are left out, and depths count from the sea floor"
    with located(source):
        return VelocityModel(name, tuple(layers), spherical, remark)
