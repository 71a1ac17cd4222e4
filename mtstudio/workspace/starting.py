"""Starting an event without a par file, from recordings on disk or at a data centre."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from mtstudio.engine.automatic.by_hand import ByHand, Mark
from mtstudio.engine.automatic.scales import bands_for, source_time_for
from mtstudio.engine.earth.flattening import same_medium
from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.inversion.result import Result
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Origin, Settings, SourceType
from mtstudio.engine.signal.filters import Band
from mtstudio.io import fdsn, litho1
from mtstudio.io.files import relative_path, write_file
from mtstudio.io.key_values import read_key_values
from mtstudio.io.model_file import model_text, read_model
from mtstudio.io.obspy_objects import write_objects
from mtstudio.io.options import RECORDINGS_COMMENT
from mtstudio.io.par_edit import new_par_text, with_all_options
from mtstudio.io.quakeml import read_origins
from mtstudio.io.recognise import Kind
from mtstudio.io.text import read_text
from mtstudio.workspace import lookup, new_event
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.appraising import judged
from mtstudio.workspace.choosing import choose, is_solvable
from mtstudio.workspace.files import INPUTS, RESPONSES, WAVEFORMS, Files, scan
from mtstudio.workspace.inputs import origins
from mtstudio.workspace.recordings import Holdings, read_holdings
from mtstudio.workspace.solver import Solver

PAR_NAME = "mtinv.par"


@dataclass(frozen=True)
class Start:
    """What the analyst states. The rest is taken from the files."""

    origin: Origin | None = None
    magnitude: float | None = None
    model: str | None = None  # a file or a name
    units: str | None = None  # of records that are already ground motion
    comment: str = ""
    band: Band | None = None
    depths_km: tuple[float, ...] | None = None
    shifts_s: tuple[float, ...] | None = None
    source: SourceType | None = None


@dataclass(frozen=True, eq=False)
class Started:
    analysis: Analysis
    solver: Solver
    advice: tuple[str, ...]  # what the analyst should check
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Download:
    query: fdsn.Query
    folder: Path
    event_id: str = ""
    event_service: str = ""  # where that is another than the stations'


def start_event(
    given: Files, holdings: Holdings, start: Start, progress: Progress = quietly
) -> Started:
    """With the hands-off choices made for all that `start` leaves open."""
    nothing = "there are no SAC, miniSEED or SEED waveforms"
    require(holdings.segments, holdings.warnings[0] if holdings.warnings else nothing)
    given = _without_earlier_output(given)
    origin, magnitude, advice = _origin(given, holdings, start)
    model, notes = _model(given, start.model, advice)
    stations = new_event.new_stations(
        holdings,
        origin,
        start.band or bands_for(magnitude)[0],
        model.name if model else litho1.NAME,
        source_time_for(magnitude),
        start.units,
    )
    require(stations, "there are no waveforms to start an event from")
    settings = Settings(
        origin, stations, (model,) if model else (), (1.0,), units=start.units, magnitude=magnitude
    )
    settings, by_hand = _with_stated(settings, given, start, notes)
    solver = Solver(given.only(*INPUTS), holdings)
    settings = choose(solver, settings, by_hand, progress)
    text = with_all_options(new_par_text(settings), settings, ())
    unchosen = not is_solvable(solver, settings, progress)
    analysis = Analysis(solver.files, text, settings, by_hand=by_hand, unchosen=unchosen)
    return Started(analysis, solver, tuple(advice), tuple(notes))


def _without_earlier_output(given: Files) -> Files:
    """Models, depths and origins that we wrote below the recordings were given by nobody."""
    waveforms = given.of(*WAVEFORMS)
    written = {
        par.parent
        for par in given.of(Kind.PAR)
        if not any(path.is_relative_to(par.parent) for path in waveforms)
        and RECORDINGS_COMMENT.search(read_text(par))
    }
    steering = (Kind.MODEL, Kind.KEY_VALUES, Kind.QUAKEML)
    found = (
        (k, path) for k, path in given.found if k not in steering or path.parent not in written
    )
    return replace(given, found=tuple(found))


def _origin(
    given: Files, holdings: Holdings, start: Start
) -> tuple[Origin, float | None, list[str]]:
    stated = origins.stated_origin(given, holdings)
    if start.origin is not None:
        # The files' magnitude is no guide if they are about another event.
        same = stated and abs((stated[0].time - start.origin.time).total_seconds()) < 60
        stated = start.origin, stated[1] if stated and same else None, []
    if stated is None:
        raise InputError("no QuakeML file, event.isl or SAC header gives the origin; state it")
    origin, magnitude, advice = stated
    if magnitude is not None and not -5 <= magnitude <= 10:
        magnitude = None
    magnitude = magnitude if start.magnitude is None else start.magnitude
    require(magnitude is None or -5 <= magnitude <= 10, f"the magnitude cannot be {magnitude}")
    origin = replace(origin, comment=" ".join(start.comment.split()) or origin.comment)
    return origin, None if magnitude is None else round(magnitude, 2), advice


def _model(
    given: Files, stated: str | None, advice: list[str]
) -> tuple[VelocityModel | None, list[str]]:
    """The one model for all stations, or None for LITHO1.0 along each path; and a note on it."""
    files = given.of(Kind.MODEL)
    if stated is not None:
        if lookup.asks_for_paths(stated):
            return None, []
        model, source = lookup.stated_model(stated, [path.parent for path in files])
        return model, [f"Model {model.name}: {source}"]
    # Path models among the files are those of an earlier run, each for one station.
    files = [path for path in files if not litho1.is_path_model(path.stem)]
    for path in files:
        try:
            model = read_model(path)
        except InputError as error:
            if path.suffix in (".mod", ".vz") or path.name == "crustal.dat":
                raise
            advice.append(f"A table is passed over, as it is no velocity model: {error}")
            continue
        if len(files) > 1:
            advice.append(f"Of {len(files)} models, {path.name} is used")
        return model, [f"Model {model.name}: {path}"]
    return None, []


def _with_stated(
    settings: Settings, given: Files, start: Start, notes: list[str]
) -> tuple[Settings, ByHand]:
    """What the analyst states counts as set by hand. So do the depths of a key=value file."""
    depths_km = start.depths_km
    for path in given.of(Kind.KEY_VALUES)[:1]:
        keys = read_key_values(path)
        depths_km = depths_km or keys.depths_km()
        settings = replace(
            settings,
            reduction_km_s=keys.number("redv", settings.reduction_km_s),
            window_start_s=keys.number("t0", settings.window_start_s),
        )
        notes.append(f"Depths and window starts: {path}")
    stated = {"depths": depths_km, "shifts": start.shifts_s, "source": start.source}
    marks = {Mark(aspect) for aspect, value in stated.items() if value is not None}
    if start.band is not None:
        marks |= {Mark("band", str(station.station)) for station in settings.stations}
    settings = replace(
        settings,
        depths_km=depths_km or settings.depths_km,
        shifts_s=start.shifts_s or settings.shifts_s,
        source=start.source or settings.source,
    )
    return settings, frozenset(marks)


def first_result(started: Started, progress: Progress = quietly) -> Result:
    """With its verdict and grade."""
    result = judged(started.solver.solve(started.analysis.settings, progress), progress)
    return replace(
        result,
        warnings=(*started.advice, *result.warnings),
        notes=(*started.notes, *result.notes),
        par_text=started.analysis.par_text,
    )


def require_no_event(folder: Path) -> None:
    par = folder / PAR_NAME
    require(not par.exists(), f"{par} exists; name another folder with --out")


def gather(
    paths: Sequence[Path], start: Start, download: Download | None, progress: Progress = quietly
) -> tuple[Files, Holdings, list[str]]:
    """The files, after downloading if that is asked for; and what could not be downloaded."""
    given, failures = scan(paths), []
    if download is not None:
        if download.event_id:
            query = replace(
                download.query, service=download.event_service or download.query.service
            )
            fdsn.download_event(query, download.event_id, download.folder / "event.xml", progress)
            given = scan([download.folder / "event.xml"]) + given
        listed = [origin for path in given.of(Kind.QUAKEML) for origin, _ in read_origins(path)]
        require(
            start.origin or len(listed) == 1,
            "a download needs one origin: typed, in QuakeML, or by the event's id",
        )
        failures = fdsn.download_recordings(
            download.query, start.origin or listed[0], download.folder, progress
        )
        given += scan([download.folder / "waveforms", download.folder / "stations"])
    holdings = read_holdings(given, progress)
    unknown = (
        f"{path} is of no kind that is known, and is passed over"
        for path in given.ignored
        if path in paths
    )
    return given, replace(holdings, warnings=(*holdings.warnings, *unknown)), failures


def write_event(analysis: Analysis, folder: Path) -> Path:
    """A par file that says where the recordings are, and its model."""
    files, par = analysis.files, folder / PAR_NAME
    sources = dict.fromkeys(
        map(files.source_of, files.of(*WAVEFORMS, *RESPONSES, Kind.STATION_LIST))
    )
    analysis = analysis.with_chosen(_with_models_written(analysis.settings, folder))
    write_file(
        par,
        with_all_options(
            analysis.par_text, analysis.settings, [relative_path(s, folder) for s in sources]
        ),
    )
    return par


def _with_models_written(settings: Settings, folder: Path) -> Settings:
    """A file of that name with other layers is kept, and the model takes a new name."""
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


def solve_inputs(
    paths: Sequence[Path],
    objects: Sequence[Any],
    start: Start,
    out: Path | None,
    progress: Progress = quietly,
) -> Result:
    """From files and ObsPy's objects. With `out`, those are kept there beside the par file."""
    if out is not None:
        require_no_event(out)
    kept = out / "recordings" if out is not None and objects else None
    require(kept is None or not kept.exists(), f"{kept} exists; name another folder")
    with TemporaryDirectory() as scratch:
        folder = kept or Path(scratch)
        try:
            if objects:
                logged_units = write_objects(objects, folder)
                start = replace(start, units=start.units or logged_units)
            files, holdings, _ = gather(
                [*paths, folder] if objects else paths, start, None, progress
            )
            started = start_event(files, holdings, start, progress)
            result = first_result(started, progress)
            if out is not None:
                write_event(started.analysis, out)
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
    lasting = tuple(name for name in result.recording_folders if not name.startswith(scratch))
    return replace(result, recording_folders=lasting)
