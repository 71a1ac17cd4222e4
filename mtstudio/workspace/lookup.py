"""Models and station lists that par files name, often by a path on somebody else's computer."""

import os
from collections.abc import Iterable
from pathlib import Path, PureWindowsPath

from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.errors import InputError, require
from mtstudio.io import litho1
from mtstudio.io.builtin_models import NAMES, builtin_model
from mtstudio.io.key_values import KeyValues
from mtstudio.io.model_file import read_model

Found = tuple[VelocityModel, str]
"""A model, and where it came from."""


def first_file(candidates: Iterable[Path]) -> Path | None:
    # Unlike Path.is_file, this takes a folder that may not be entered as having no such file.
    return next(filter(os.path.isfile, candidates), None)


def model_in(folders: Iterable[Path], name: str) -> Found | None:
    file_name = name if name.endswith(".mod") else f"{name}.mod"
    path = first_file(
        folder / name for folder in folders for name in (file_name, file_name.lower())
    )
    return (read_model(path), str(path)) if path else None


def model_by_name(name: str) -> Found | None:
    model = builtin_model(name)
    return (model, "built in") if model else None


def asks_for_paths(model: str) -> bool:
    """Whether a `--model` means LITHO1.0 along each path, and so no one model."""
    return model.lower() == litho1.NAME and not first_file([Path(model)])


def stated_model(model: str, folders: Iterable[Path]) -> Found:
    """A file, or a name."""
    if first_file([Path(model)]):
        return read_model(Path(model)), model
    if found := model_in(folders, model) or model_by_name(model):
        return found
    require(not asks_for_paths(model), f"{model} differs from path to path; name one model here")
    raise no_such_model(model, "a file")


def no_such_model(name: str, where: str) -> InputError:
    return InputError(
        f"the model '{name}' is not {where} and not built in "
        f"(those are {', '.join([*NAMES, litho1.NAME])})"
    )


def model_folders(arguments: KeyValues) -> list[Path]:
    """`modeldb`, then beside the par files."""
    stated = [arguments.path("modeldb")] if arguments.text("modeldb", "") else []
    return [*stated, *_par_folders(arguments)]


def station_list(arguments: KeyValues) -> Path | None:
    """`stadb`, or a file of that name beside the par files or in the event's Data folder."""
    stated = arguments.path("stadb")
    name = PureWindowsPath(stated).name  # splits at either kind of slash
    near = [*_par_folders(arguments), Path()]
    places = (folder / sub / name for sub in ("", "Data", "../Data") for folder in near)
    return first_file([stated, *places])


def _par_folders(arguments: KeyValues) -> list[Path]:
    return list(dict.fromkeys(entry.file.parent for entry in arguments.entries if entry.file))
