"""Giving each station that asks for `litho1` a model of its own, which is then like any other."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from mtstudio.engine.earth.geometry import Place
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    note,
    warning,
)
from mtstudio.engine.settings import Settings
from mtstudio.io import litho1


def with_path_models(settings: Settings, places: Mapping[int, Place | None]) -> Settings:
    """The settings with a LITHO1.0 path model for each station that asks for one.

    `places` is by station index. One that names its own model, perhaps edited, keeps it.
    """
    models = {model.name: model for model in settings.models}
    stations = list(settings.stations)
    for index, place in places.items():
        station = stations[index]
        if place and litho1.is_path_model(station.model_name) and station.model_name not in models:
            name = litho1.path_model_name(station.station)
            models[name] = litho1.path_model(settings.origin.epicentre, place, name)
            stations[index] = replace(station, model_name=name)
    if (tuple(models.values()), tuple(stations)) == (settings.models, settings.stations):
        return settings
    return replace(settings, models=tuple(models.values()), stations=tuple(stations))


def model_notes(settings: Settings, places: Mapping[int, Place | None]) -> list[Problem]:
    """Notes that credit the models in use, say what was left out of them, or doubt them."""
    in_use = {station.model_name for station in settings.stations if not station.removed}
    concerned: dict[str, list[str]] = defaultdict(list)
    for model in settings.models:
        if model.remark and model.name in in_use:
            concerned[model.remark].append(model.name)
    # An adopted centroid leaves the models as they were made, from the catalogue's epicentre.
    epicentres = dict.fromkeys([settings.listed.origin.epicentre, settings.origin.epicentre])
    models = {model.name: model for model in settings.models}
    for index, place in places.items():
        name = settings.stations[index].model_name
        own = models.get(name) if name in in_use and litho1.is_path_model(name) else None
        if place and own and all(own != litho1.path_model(at, place, name) for at in epicentres):
            concerned["it was edited, or made for another path"].append(name)
    notes = []
    if any(map(litho1.is_path_model, in_use)):
        notes.append(note(Code.MODEL_SOURCE, litho1.CREDIT, subject=f"Models {litho1.NAME}_*"))
    for model in settings.models:
        if model.doubt and model.name in in_use:
            notes.append(warning(Code.MODEL_DEPTHS, model.doubt, subject=f"Model {model.name}"))
    for remark, names in concerned.items():
        more = f", and {len(names) - 1} more" if len(names) > 1 else ""
        stations = [s.station for s in settings.stations if s.model_name in names]
        notes.append(
            note(Code.MODEL_REMARK, remark, subject=f"Model {names[0]}{more}", stations=stations)
        )
    return notes
