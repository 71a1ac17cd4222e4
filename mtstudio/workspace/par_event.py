"""An event with a par file: its first settings, from that file and those around it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from mtstudio.engine.earth.flattening import same_medium
from mtstudio.engine.errors import require
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    note,
)
from mtstudio.engine.settings import (
    DEFAULT_REDUCTION_KM_S,
    Settings,
    StationSettings,
    default_depths_km,
)
from mtstudio.io import litho1
from mtstudio.io.files import read_bytes
from mtstudio.io.glib import LibraryFile
from mtstudio.io.key_values import KeyValues, read_key_values
from mtstudio.io.mtinv_par import OPTIONS_TAG, ParFile, parse_par, read_par
from mtstudio.io.recognise import Kind, recognise
from mtstudio.io.text import code_page_was_guessed, located, read_text
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.greens.libraries import (
    libraries_for,
    library_files,
    shared_depths_km,
    why_elsewhere,
)
from mtstudio.workspace.inputs.files import (
    RESPONSES,
    STATION_TABLES,
    WAVEFORMS,
    Files,
    first_file,
    recordings_near,
    scan,
    stated_greens,
)
from mtstudio.workspace.inputs.stations import stated_station_list
from mtstudio.workspace.inputs.velocity_models import (
    FoundModel,
    asks_for_paths,
    model_by_name,
    model_folders,
    model_in,
    no_such_model,
    stated_model,
)


@dataclass(frozen=True)
class Event:
    """An event that is ready to be solved."""

    par: Path  # or the saved analysis that holds its text
    par_text: str
    files: Files
    settings: Settings
    problems: tuple[Problem, ...]  # mostly notes on which files were chosen
    saved: Analysis | None = None  # the analysis that it comes from


def open_event(
    par: Path,
    data: Path | None = None,
    responses: Path | None = None,
    model: str | None = None,
    greens: Path | None = None,
) -> Event:
    """Read a par file, and find its recordings, models and libraries.

    `par` may be the event's folder. `model`, a file or a name, replaces every station's.
    """
    notes: list[Problem] = []
    if par.is_dir():
        par, notes = _choose_par(scan([par], rare=False), str(par))
    read_par(par)  # its faults come before any about the recordings
    files = recordings_near(par, data, responses)
    if greens is not None:
        files = stated_greens(greens) + files
    return _event(par, files, model, notes)


def event_par(path: Path) -> Path:
    """The par file that `open_event` takes."""
    return _choose_par(scan([path], rare=False), str(path))[0] if path.is_dir() else path


def event_among(given: Files, paths: Sequence[Path]) -> Event:
    """The event of the par file among the files that were found under these paths."""
    par, notes = _choose_par(given, ", ".join(map(str, paths)))
    # What comes with the par file's own folder is searched as the command line would search it.
    homes = [path for path in paths if par.resolve().is_relative_to(path.resolve())]
    homes += [folder for _, folder in given.archives if par.is_relative_to(folder)]
    apart = replace(
        given, found=tuple(f for f in given.found if not any(map(f[1].is_relative_to, homes)))
    )
    near, files = recordings_near(par, None, None), apart
    for kinds in (WAVEFORMS, RESPONSES):
        # A dropped response adds to the event's own; it does not push the others out.
        files += (near if near.of(*kinds) else given).only(*kinds)
    return _event(
        par,
        files + near.only(Kind.ELEMENT_GREENS) + (near + given).only(*STATION_TABLES),
        None,
        notes,
    )


def _choose_par(files: Files, where: str) -> tuple[Path, list[Problem]]:
    pars = files.of(Kind.PAR)
    require(
        pars,
        f"{where}: there is no mtinv.par with the event and its stations; `mtstudio new` makes one",
    )
    par = next((path for path in pars if path.name == "mtinv.par"), pars[0])
    if len(pars) == 1:
        return par, []
    return par, [note(Code.PAR_CHOSEN, f"Of {len(pars)} par files, {par} is used", files=[par])]


def _event(par: Path, files: Files, model: str | None, notes: list[Problem]) -> Event:
    text = read_text(par)
    par_file = parse_par(text, par)
    if not par_file.origin.comment.isascii() and code_page_was_guessed(read_bytes(par)):
        cause = f"{par} is not UTF-8, so its comment may be misspelled"
        notes.append(note(Code.PAR_ENCODING, cause, "save it as UTF-8", files=[par]))
    beside = scan([par.parent], depth=0, rare=False)
    files += Files(beside.only(Kind.LIBRARY, *STATION_TABLES).found) + beside.picks()
    libraries, _ = library_files(files)  # the solver reports those that cannot be read

    stations = par_file.stations
    greens_par = _greens_par(par, files, min(stations, key=lambda s: s.removed).model_name)
    if greens_par.text("stadb", "") and (listed := stated_station_list(greens_par)):
        files += Files(((Kind.STATION_LIST, listed),))
    folders = [*(path.parent for path in files.of(Kind.MODEL)), *model_folders(greens_par)]
    folders.append(par.parent)
    if model is None:
        found = _station_models(par, par_file, folders, libraries)
    else:
        found, stations = with_one_model(stations, model, folders)
    notes += [each.note for each in found if not litho1.is_path_model(each.model.name)]
    notes += source_notes(files)
    here = [file for file in libraries if not why_elsewhere(file, par_file.origin.epicentre, None)]
    in_use = [file for s in stations if not s.removed for file in libraries_for(s, here)]
    settings = Settings(
        origin=par_file.origin,
        stations=stations,
        models=tuple(each.model for each in found),
        depths_km=shared_depths_km(in_use)
        or greens_par.depths_km()
        or default_depths_km(par_file.origin.depth_km),
        reduction_km_s=greens_par.number(
            "redv", -1.0 if greens_par.entries else DEFAULT_REDUCTION_KM_S
        ),
        window_start_s=greens_par.number("t0", 0.0),
        trial_tensor=par_file.trial_tensor,
    )
    with located(par, par_file.tag_lines.get(OPTIONS_TAG)):
        settings = replace(settings, **par_file.options)
    if greens_par.entries and "depths_km" not in par_file.options:
        source = greens_par.entries[-1].file
        subject = "Default depths and window starts"
        notes.append(note(Code.GRID_SOURCE, str(source), subject=subject, files=[source]))
    return Event(par, text, files, settings, tuple(notes))


def with_one_model(
    stations: tuple[StationSettings, ...], model: str, folders: list[Path]
) -> tuple[list[FoundModel], tuple[StationSettings, ...]]:
    """The model that `--model` names, and the stations with it. LITHO1.0's are made later."""
    found = [] if asks_for_paths(model) else [stated_model(model, folders)]
    name = found[0].model.name if found else litho1.NAME
    return found, tuple(replace(station, model_name=name) for station in stations)


def source_notes(files: Files) -> list[Problem]:
    """Notes on the first few folders or archives that the waveforms and responses come from."""
    notes = []
    for code, subject, kinds in (
        (Code.WAVEFORM_SOURCE, "Waveforms", WAVEFORMS),
        (Code.RESPONSE_SOURCE, "Responses", RESPONSES),
    ):
        if sources := list(dict.fromkeys(map(files.source_of, files.of(*kinds)))):
            cause = ", ".join(map(str, sources[:4]))
            notes.append(note(code, cause, subject=subject, files=sources))
    return notes


def _greens_par(par: Path, files: Files, model_name: str) -> KeyValues:
    """The settings of the Green's functions, which MTINV keeps in a file named after the model."""
    name = f"{model_name}.par"
    given = [path for path in files.of(Kind.KEY_VALUES) if path.name == name]
    path = first_file([*given, par.parent / name])
    return (
        read_key_values(path)
        if path and recognise(path, rare=False) is not Kind.PAR
        else KeyValues()
    )


def _station_models(
    par: Path, par_file: ParFile, folders: list[Path], libraries: list[LibraryFile]
) -> list[FoundModel]:
    """A model file, else the model inside a library of that name, else a built-in one."""
    models: dict[str, FoundModel] = {}
    for station, line in zip(par_file.stations, par_file.station_lines, strict=True):
        name = station.model_name
        if name in models:
            continue
        named = [file for file in libraries if file.model_name == name]
        inside = next(
            (FoundModel(file.model, str(file.path)) for file in named if file.model), None
        )
        built_in = model_by_name(name)
        # A library holds a spherical model only as flattened, and one path's model of many.
        if litho1.is_path_model(name) or (inside and built_in and _is_flat_form(inside, built_in)):
            inside = None
        if found := model_in(folders, name) or inside or built_in:
            models[name] = found._replace(model=replace(found.model, name=name))
        elif not named and not station.removed and not litho1.is_path_model(name):
            with located(par, line):
                raise no_such_model(name, f"beside the par file as {name}.mod")
    return list(models.values())


def _is_flat_form(stored: FoundModel, built_in: FoundModel) -> bool:
    return built_in.model.spherical and same_medium(stored.model, built_in.model)
