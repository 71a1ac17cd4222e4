"""Finding a velocity model that is named, often by a path on somebody else's computer."""

import os
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    note,
)
from mtstudio.io import litho1
from mtstudio.io.builtin_models import NAMES, builtin_model
from mtstudio.io.key_values import KeyValues
from mtstudio.io.model_file import read_model
from mtstudio.workspace.inputs.files import first_file


class FoundModel(NamedTuple):
    model: VelocityModel
    source: str  # its file, or else words like "built in"
    is_file: bool = True

    @property
    def note(self) -> Problem:
        """Tells the analyst which model was taken."""
        files = [self.source] if self.is_file else []
        return note(Code.MODEL_SOURCE, self.source, subject=f"Model {self.model.name}", files=files)


def model_in(folders: Iterable[Path], name: str) -> FoundModel | None:
    file_name = name if name.endswith(".mod") else f"{name}.mod"
    path = first_file(
        folder / name for folder in folders for name in (file_name, file_name.lower())
    )
    return FoundModel(read_model(path), str(path)) if path else None


def model_by_name(name: str) -> FoundModel | None:
    """A model of the user's MTINV installation, or else a built-in one."""
    if found := model_in(filter(None, [toolkit_model_folder()]), name):
        return found
    model = builtin_model(name)
    return FoundModel(model, "built in", is_file=False) if model else None


def toolkit_model_folder() -> Path | None:
    top = os.environ.get("MTINV_PATH")
    return Path(top, "data", "modeldb") if top else None


def model_names() -> list[str]:
    """The names that `model_by_name` knows: the built-in ones first."""
    folder = toolkit_model_folder()
    return list(dict.fromkeys([*NAMES, *(_sound_models(folder) if folder else ())]))


@cache
def _sound_models(folder: Path) -> tuple[str, ...]:
    """MTINV's folder also has notes that are named like models."""
    names = []
    for path in sorted(folder.glob("*.mod")):
        with suppress(InputError):
            read_model(path)
            names.append(path.stem)
    return tuple(names)


def asks_for_paths(model: str) -> bool:
    """Whether a `--model` means LITHO1.0 along each path, and so no one model."""
    return model.lower() == litho1.NAME and not first_file([Path(model)])


def stated_model(model: str, folders: Iterable[Path]) -> FoundModel:
    """The model that the analyst gives as a file, or by a name to look for in the folders."""
    if first_file([Path(model)]):
        return FoundModel(read_model(Path(model)), model)
    if found := model_in(folders, model) or model_by_name(model):
        return found
    require(not asks_for_paths(model), f"{model} differs from path to path; name one model here")
    raise no_such_model(model, "a file")


def no_such_model(name: str, where: str) -> InputError:
    if folder := toolkit_model_folder():
        where += f", not in {folder},"
    return InputError(
        f"the model '{name}' is not {where} and not built in "
        f"(those are {', '.join([*NAMES, litho1.NAME])})"
    )


def model_folders(arguments: KeyValues) -> list[Path]:
    """Where to look for models: in `modeldb`, and then beside the par files."""
    stated = [arguments.path("modeldb")] if arguments.text("modeldb", "") else []
    return [*stated, *arguments.folders]
