"""The velocity models that are known by name."""

import math
from functools import cache
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

import numpy as np

from mtstudio.engine.earth.model import Layer, VelocityModel
from mtstudio.io.model_file import parse_model
from mtstudio.io.resources import resource

_GLOBAL = ("ak135", "iasp91")
NAMES = ("wus", "cus", "gil7", *_GLOBAL)
_THICKEST_KM = 25.0  # where velocities change with depth
_DEEPEST_KM = 1000.0
_LID_TOP_KM = 35.0
_LID_BOTTOM_KM = 80.0


@cache
def builtin_model(name: str) -> VelocityModel | None:
    name = name.lower()
    if name in _GLOBAL:
        return _layered_from_obspy(name)
    if name in NAMES:
        file = resource(f"models/{name}.mod")
        return parse_model(file.read_text("utf-8"), name, name)
    return None


def _layered_from_obspy(name: str) -> VelocityModel:
    """Cut one of ObsPy's global models into layers, each with the table's values at its middle.

    Neither global model has Q, so that of ak135-F is used.
    """
    spec = find_spec("obspy")  # importing obspy.taup would take a second
    assert spec is not None and spec.origin is not None
    folder = Path(spec.origin).parent / "taup" / "data"
    table = np.loadtxt(folder / f"{name}.tvel", skiprows=2)  # depth, Vp, Vs, density
    rows = map(str.split, (folder / "ak135f_no_mud.nd").read_text("utf-8").splitlines())
    quality = np.array([row for row in rows if len(row) == 6], float)  # the same, then Qp and Qs

    layers = []
    for upper, lower in pairwise(table[table[:, 0] <= _DEEPEST_KM]):
        span_km = lower[0] - upper[0]
        if span_km == 0:  # a discontinuity is listed as two rows at one depth
            continue
        count = math.ceil(span_km / _THICKEST_KM) if (upper[1:] != lower[1:]).any() else 1
        for i in range(count):
            depth_km, vp, vs, density = upper + (lower - upper) * (i + 0.5) / count
            qp, qs = _quality(depth_km, quality)
            values = (span_km / count, vp, round(qp), vs, round(qs), density)
            layers.append(Layer(*(round(float(value), 5) for value in values)))
    return VelocityModel(name, tuple(layers), spherical=True)


def _quality(depth_km: float, table: np.ndarray) -> tuple[float, float]:
    """Qp and Qs of ak135-F.

    ObsPy's table has them one discontinuity too shallow: its second row of crust has the values
    of the lid, and its low Q starts at the Moho, where ak135-F's starts at 80 km.
    """
    crust, lid = table[0], table[2]
    if depth_km < _LID_TOP_KM:
        return tuple(crust[4:6])
    if depth_km < _LID_BOTTOM_KM:
        return tuple(lid[4:6])
    qp, qs = (float(np.interp(depth_km, table[:, 0], table[:, column])) for column in (4, 5))
    return qp, qs
