"""Writing a new event's folder: its par file and models, from which `invert` repeats the answer."""

from contextlib import suppress
from dataclasses import replace
from itertools import chain, count
from pathlib import Path

from mtstudio.engine.earth.flattening import same_medium
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.settings import Settings
from mtstudio.io.files import relative_path, write_file
from mtstudio.io.model_file import model_text, read_model
from mtstudio.io.par_edit import with_all_options
from mtstudio.io.recognise import Kind
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.inputs.files import RESPONSES, WAVEFORMS

PAR_NAME = "mtinv.par"


def require_no_event(folder: Path) -> None:
    par = folder / PAR_NAME
    require(not par.exists(), f"{par} exists; name another folder with --out")


def write_event(analysis: Analysis, folder: Path) -> Path:
    """Write the models, and a par file that says where the recordings are. Returns its path."""
    files, par = analysis.files, folder / PAR_NAME
    sources = files.sources(*WAVEFORMS, *RESPONSES, Kind.STATION_LIST)
    analysis = analysis.with_chosen(_with_models_written(analysis.settings, folder))
    write_file(
        par,
        with_all_options(
            analysis.par_text, analysis.settings, [relative_path(s, folder) for s in sources]
        ),
    )
    return par


def _with_models_written(settings: Settings, folder: Path) -> Settings:
    """Write each model's file, and return the settings with the names that they got.

    A file of that name with other layers is kept, and the model takes a new name.
    """
    names = {}
    for model in settings.models:
        for name in chain([model.name], (f"{model.name}_{number}" for number in count(2))):
            if not (path := folder / f"{name}.mod").exists():
                write_file(path, model_text(model))
                break
            with suppress(InputError):
                if same_medium(read_model(path), model):
                    break
        names[model.name] = name
    return replace(
        settings,
        models=tuple(replace(model, name=names[model.name]) for model in settings.models),
        stations=tuple(
            replace(station, model_name=names.get(station.model_name, station.model_name))
            for station in settings.stations
        ),
    )
