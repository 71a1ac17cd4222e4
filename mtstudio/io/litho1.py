"""LITHO1.0 (Pasyanos, Masters, Laske and Ma 2014), from the table that ships with the program."""

import re
from functools import cache, lru_cache

import numpy as np

from mtstudio.engine.earth.geometry import Place, StationId
from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.earth.path_average import Lithosphere, path_average, unit_vectors
from mtstudio.io.builtin_models import builtin_model
from mtstudio.io.resources import resource

NAME = "litho1"
CREDIT = "LITHO1.0 (Pasyanos and others 2014), averaged along each station's path"


def is_path_model(name: str) -> bool:
    """Whether the name is `litho1`, which asks for a path average, or that of such an average."""
    return name.lower() == NAME or name.lower().startswith(f"{NAME}_")


def path_model_name(station: StationId) -> str:
    return re.sub(r"[^\w-]", "_", "_".join(filter(None, [NAME, *station.site])))


@lru_cache(maxsize=1024)
def path_model(epicentre: Place, station: Place, name: str = NAME) -> VelocityModel:
    """Average LITHO1.0 from the epicentre to the station, with ak135 below the asthenosphere."""
    mantle = builtin_model("ak135")
    assert mantle is not None
    return path_average(_lithosphere(), mantle, epicentre, station, name)


@cache
def _lithosphere() -> Lithosphere:
    with resource("litho1.npz").open("rb") as file:
        table = np.load(file)
        return Lithosphere(
            unit_vectors(*table["places"] / 100),
            np.moveaxis(table["layers"], -1, 0) / 100,
            table["water"] / 100,
        )
