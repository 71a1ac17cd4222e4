"""Making libraries of other programs' Green's functions."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path

from mtstudio.engine.earth.geometry import Place, RayPath, StationId, ray_path
from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.errors import InputError, listing, require
from mtstudio.engine.greens.compute import library_of
from mtstudio.engine.greens.library import GreensLibrary, LibraryRequest, ToolkitControls
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.progress import Progress
from mtstudio.io.foreign_greens import Foreign, read_cps_tree, read_hspec96, read_sw4
from mtstudio.io.glib import MOST_SAMPLES, library_name, write_library
from mtstudio.io.key_values import read_key_values
from mtstudio.io.recognise import Kind
from mtstudio.io.text import one_word
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.greens.libraries import is_for, library_files, shared_depths_km
from mtstudio.workspace.inputs.files import GREENS, Files, scan
from mtstudio.workspace.inputs.velocity_models import stated_model
from mtstudio.workspace.result import Result

_FAR_OFF = 0.02  # of the distance


class Program(StrEnum):
    HSPEC96 = "hspec96 output (a folder of SAC files)"
    CPS_TREE = "CPS Green's function tree (the folder of depths)"
    SW4 = "SW4 output (its sw4_to_grnlib par file)"
    READY = "Mij traces or .glib files (a folder)"


def foreign_library(
    foreign: Foreign, station: StationId, place: Place, epicentre: Place, model: VelocityModel
) -> tuple[GreensLibrary, list[Problem]]:
    """Another program's traces as a library, and what is doubtful about them.

    The model only fills the header. It need not be the one that they were computed with.
    """
    signal, path, problems = foreign.stacked(), ray_path(epicentre, place), list(foreign.problems)
    if foreign.distance_km is not None:
        if abs(foreign.distance_km - path.distance_km) > max(_FAR_OFF * path.distance_km, 1):
            cause = (
                f"it is at {path.distance_km:.1f} km, but its Green's functions are for "
                f"{foreign.distance_km:g} km"
            )
            problems.append(warning(Code.GREENS_DISTANCE, cause).at_station(station))
        path = replace(path, distance_km=foreign.distance_km)
    if signal.samples.shape[-1] > MOST_SAMPLES:
        cause = f"a library holds only the first {MOST_SAMPLES * signal.dt_s:.0f} s of the traces"
        problems.append(warning(Code.GREENS_CUT_SHORT, cause).at_station(station))
    traces = signal.samples[..., :MOST_SAMPLES]
    request = LibraryRequest(
        station,
        place,
        epicentre,
        path,
        model,
        tuple(sorted(foreign.terms)),
        signal.start_s,
        signal.dt_s,
        traces.shape[-1],
        0.0,
    )
    return replace(library_of(request, traces), controls=ToolkitControls(0, 0, 0, 0)), problems


@dataclass(frozen=True)
class Import:
    program: Program
    path: Path
    into: Path  # where converted libraries are written
    name: str  # that the stations then know them by
    velocity: bool = False


def imported_files(result: Result, job: Import, progress: Progress) -> tuple[Files, list[Problem]]:
    """The libraries to import, converted for the result's stations where they need it."""
    if job.program is Program.READY:
        return scan([job.path]).only(*GREENS), []
    return _convert(result, job, progress)


def with_greens(
    analysis: Analysis, files: Files, earlier: list[Problem]
) -> tuple[Analysis, list[Problem]]:
    """The analysis with its stations given these Green's functions, at their depths."""
    found, faults = library_files(files)
    settings = analysis.settings
    own = {i: file for i, s in enumerate(settings.stations) for file in found if is_for(file, s)}
    require(own, listing("nothing there is for this event's stations", earlier + faults, 4))
    depths = shared_depths_km(own.values())
    require(depths, "the stations' Green's functions have no depth in common")
    for index, file in own.items():
        settings = settings.with_station(index, model_name=file.model_name)
    problems = list(earlier)
    others = [s.station for i, s in enumerate(settings.stations) if i not in own and not s.removed]
    if others:
        cause = f"These keep their own Green's functions: {', '.join(s.label for s in others)}"
        problems.append(warning(Code.OWN_GREENS_KEPT, cause, stations=others))
    imported = replace(analysis, files=files + analysis.files)
    return imported.with_settings(settings.with_changes(depths_km=depths)), problems + faults


def _convert(result: Result, job: Import, progress: Progress) -> tuple[Files, list[Problem]]:
    settings, name, written, problems = result.settings, one_word(job.name), [], []
    require(
        name and settings.model(name) is None,
        "give the imported Green's functions a name that no model has",
    )
    read = _reader(job)
    for count, (index, place) in enumerate(result.places.items()):
        progress("Importing", count / len(result.places))
        station, epicentre = settings.stations[index].station, settings.origin.epicentre
        path = job.into / library_name(station, name)
        if path in written:
            continue
        require(not path.exists(), f"{path} exists; choose another name or folder")
        try:
            model = (
                settings.model(settings.stations[index].model_name) or stated_model("wus", []).model
            )
            library, doubts = foreign_library(
                read(station, ray_path(epicentre, place)), station, place, epicentre, model
            )
        except InputError as error:
            problems.append(error.as_warning(Code.NOT_IMPORTED).at_station(station))
            continue
        write_library(path, replace(library, model_name=name, model=None))
        written.append(path)
        problems += doubts
    return scan(written), problems


def _reader(job: Import) -> Callable[[StationId, RayPath], Foreign]:
    if job.program is Program.CPS_TREE:
        return lambda station, path: read_cps_tree(job.path, path.distance_km, None, job.velocity)
    if job.program is Program.SW4:
        keys = read_key_values(job.path)
        return lambda station, path: read_sw4(keys, station.station, path.back_azimuth_deg)
    traces = scan([job.path]).of(Kind.GREENS_TRACE)

    def named_after(station: StationId, path: RayPath) -> Foreign:
        own = [file for file in traces if f"{station.network}.{station.station}." in file.name]
        require(own, "no file is named NET.STA. after it")
        return read_hspec96(own, job.velocity)

    return named_after
