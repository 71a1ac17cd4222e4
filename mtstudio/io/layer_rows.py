"""From the rows of any model file to a model."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from mtstudio.engine.earth.model import Layer, VelocityModel
from mtstudio.engine.settings import HIGHEST_KM
from mtstudio.io.text import located

_CRUSTAL_VP_KM_S = 7.3  # the mantle is faster
_IMPOSSIBLE_CRUST_KM = 1500.0  # some test models have slow layers of hundreds of km
_USUAL_CRUST_KM = 50.0  # at most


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
    rows, doubt = _with_thicknesses(rows)
    if (crust_km := _crust_km(rows)) > _IMPOSSIBLE_CRUST_KM:
        doubt = f"its crust is {crust_km:,.0f} km thick, so its first column may be in metres"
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
        return VelocityModel(name, tuple(layers), spherical, remark, doubt)


def _with_thicknesses(rows: Sequence[LayerRow]) -> tuple[Sequence[LayerRow], str]:
    """The rows with thicknesses in place of any depths; and what was done, or is in doubt."""
    column = [row.thickness_km for row in rows]
    if len(column) > 2 and column[-1] == 0:  # a half-space, which says nothing either way
        column.pop()
    if len(column) < 2 or column != sorted(column) or column[0] == column[-1]:
        return rows, ""
    if -HIGHEST_KM <= column[0] <= 0 and len(column) == len(rows):
        thicknesses_km = [round(below - top, 9) for top, below in pairwise(column)]
        layers = [
            r._replace(thickness_km=h) for r, h in zip(rows, [*thicknesses_km, 0], strict=True)
        ]
        return layers, (
            f"its first column rises from {column[0]:g}, so it is taken as the depths of the "
            "layers' tops"
        )
    if len(set(column)) == len(column) > 2 and _crust_km(rows) > _USUAL_CRUST_KM:
        return rows, (
            "its first column is taken as thicknesses, which make a crust of "
            f"{_crust_km(rows):g} km; but it only rises, as the depths of the layers would"
        )
    return rows, ""


def _crust_km(rows: Sequence[LayerRow]) -> float:
    return sum(row.thickness_km for row in rows[:-1] if row.vp_km_s < _CRUSTAL_VP_KM_S)
