"""An event without a par file: its first settings, from recordings and an origin."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from mtstudio.engine.automatic.by_hand import ByHand, Mark, station_marks
from mtstudio.engine.automatic.scales import bands_for, source_time_for
from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    note,
    warning,
)
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import ListedEvent, Origin, Settings, SourceType
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.units import require_units
from mtstudio.io import litho1
from mtstudio.io.key_values import KeyValues, read_key_values
from mtstudio.io.model_file import read_model
from mtstudio.io.obspy_objects import write_objects
from mtstudio.io.options import RECORDINGS_COMMENT
from mtstudio.io.par_edit import new_par_text, with_all_options
from mtstudio.io.recognise import Kind
from mtstudio.io.text import read_text
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.appraisals import judged
from mtstudio.workspace.event_folder import (
    require_no_event,
    write_event,
)
from mtstudio.workspace.hands_off import choose, is_solvable
from mtstudio.workspace.inputs import origins
from mtstudio.workspace.inputs.download import gather
from mtstudio.workspace.inputs.files import EVENTS, WAVEFORMS, Files
from mtstudio.workspace.inputs.holdings import Holdings
from mtstudio.workspace.inputs.stations import new_stations
from mtstudio.workspace.inputs.units import units_for
from mtstudio.workspace.inputs.velocity_models import FoundModel, asks_for_paths, stated_model
from mtstudio.workspace.result import Result
from mtstudio.workspace.solver import Solver


@dataclass(frozen=True)
class Start:
    """What the analyst states. The rest is taken from the files."""

    origin: Origin | None = None
    magnitude: float | None = None
    model: str | None = None  # a file or a name
    units: str | None = None  # of the records: counts, or ground motion
    comment: str = ""
    band: Band | None = None
    depths_km: tuple[float, ...] | None = None
    shifts_s: tuple[float, ...] | None = None
    source: SourceType | None = None
    duration_s: float | None = None  # of the source


@dataclass(frozen=True, eq=False)
class Started:
    analysis: Analysis
    solver: Solver
    problems: tuple[Problem, ...]  # on the origin and the model that were taken


def start_event(
    given: Files, holdings: Holdings, start: Start, progress: Progress = quietly
) -> Started:
    """Set up a new event, with the hands-off choices made for all that `start` leaves open."""
    holdings.require_waveforms()
    require_units(start.units)
    given = _without_earlier_output(given)
    event, problems = _event(given, holdings, start)
    origin, magnitude = event.origin, event.magnitude
    model = _model(given, start.model, problems)
    stations = new_stations(
        holdings,
        origin,
        start.band or bands_for(magnitude)[0],
        model.name if model else litho1.NAME,
        source_time_for(magnitude),
        units_for(holdings, origin, start.units, magnitude),
    )
    require(stations, "there are no waveforms to start an event from")
    models = (model,) if model else ()
    settings = Settings(origin, stations, models, (1.0,), units=start.units).with_listed(event)
    settings, by_hand = _with_stated(settings, given, start, problems)
    solver = Solver(given.inputs(), holdings)
    settings = choose(solver, settings, by_hand, progress)
    text = with_all_options(new_par_text(settings), settings, ())
    unchosen = not is_solvable(solver, settings, progress)
    analysis = Analysis(solver.files, text, settings, by_hand=by_hand, unchosen=unchosen)
    return Started(analysis, solver, tuple(problems))


def _without_earlier_output(given: Files) -> Files:
    """Pass over the models, depths and origins that an earlier run wrote below the recordings."""
    waveforms = given.of(*WAVEFORMS)
    written = {
        par.parent
        for par in given.of(Kind.PAR)
        if not any(path.is_relative_to(par.parent) for path in waveforms)
        and RECORDINGS_COMMENT.search(read_text(par))
    }
    steering = (Kind.MODEL, Kind.KEY_VALUES, *EVENTS)
    found = (
        (k, path) for k, path in given.found if k not in steering or path.parent not in written
    )
    return replace(given, found=tuple(found))


def _event(given: Files, holdings: Holdings, start: Start) -> tuple[ListedEvent, list[Problem]]:
    """The event as the files state it, but for what the analyst states."""
    event, problems = origins.stated_event(given, holdings) or (None, [])
    if start.origin is not None:
        # The files' magnitude and id are no guide if they are about another event.
        if event is None or abs((event.origin.time - start.origin.time).total_seconds()) >= 60:
            event = ListedEvent(start.origin)
        event, problems = replace(event, origin=start.origin), []
    if event is None:
        raise InputError("no QuakeML file, event.isl or SAC header gives the origin; state it")
    event = origins.with_usable_magnitude(event)
    if start.magnitude is not None and round(start.magnitude, 2) != event.magnitude:
        require(-5 <= start.magnitude <= 10, f"the magnitude cannot be {start.magnitude}")
        event = replace(event, magnitude=round(start.magnitude, 2), magnitude_type=None)
    comment = " ".join(start.comment.split()) or event.origin.comment
    return replace(event, origin=replace(event.origin, comment=comment)), problems


def _model(given: Files, stated: str | None, problems: list[Problem]) -> VelocityModel | None:
    """The one model for all stations, or None for LITHO1.0 along each path."""
    files = given.of(Kind.MODEL)
    if stated is not None:
        if asks_for_paths(stated):
            return None
        found = stated_model(stated, [path.parent for path in files])
        problems.append(found.note)
        return found.model
    # Path models among the files are those of an earlier run, each for one station.
    files = [path for path in files if not litho1.is_path_model(path.stem)]
    for path in files:
        try:
            found = FoundModel(read_model(path), str(path))
        except InputError as error:
            if path.suffix in (".mod", ".vz") or path.name == "crustal.dat":
                raise
            cause = f"A table is passed over, as it is no velocity model: {error}"
            problems.append(warning(Code.NOT_A_MODEL, cause, files=[path]))
            continue
        if len(files) > 1:
            cause = f"Of {len(files)} models, {path.name} is used"
            problems.append(warning(Code.SEVERAL_MODELS, cause, files=files))
        problems.append(found.note)
        return found.model
    return None


def _with_stated(
    settings: Settings, given: Files, start: Start, problems: list[Problem]
) -> tuple[Settings, ByHand]:
    """What the analyst states counts as set by hand. So do the depths of a key=value file."""
    depths_km = start.depths_km
    for path in given.of(Kind.KEY_VALUES)[:1]:
        keys = read_key_values(path)
        depths_km = depths_km or keys.depths_km()
        settings, taken = with_window_starts(settings, keys, path)
        problems.append(taken)
    stated = {"depths": depths_km, "shifts": start.shifts_s, "source": start.source}
    marks = {Mark(aspect) for aspect, value in stated.items() if value is not None}
    if start.band is not None:
        marks |= station_marks(settings, "band")
    if start.duration_s is not None:
        settings = settings.with_duration(start.duration_s)
        marks |= station_marks(settings, "duration")
    settings = replace(
        settings,
        depths_km=depths_km or settings.depths_km,
        shifts_s=start.shifts_s or settings.shifts_s,
        source=start.source or settings.source,
    )
    return settings, frozenset(marks)


def with_window_starts(settings: Settings, keys: KeyValues, path: Path) -> tuple[Settings, Problem]:
    """The settings with the `redv` and `t0` of a key=value file, and the note that says so."""
    settings = replace(
        settings,
        reduction_km_s=keys.number("redv", settings.reduction_km_s),
        window_start_s=keys.number("t0", settings.window_start_s),
    )
    subject = "Depths and window starts"
    return settings, note(Code.GRID_SOURCE, str(path), subject=subject, files=[path])


def first_result(started: Started, progress: Progress = quietly) -> Result:
    """The solution of a new event, with its verdict, grade and intervals."""
    result = judged(started.solver.solve(started.analysis.settings, progress), progress)
    return replace(result.after(started.problems), par_text=started.analysis.par_text)


def solve_inputs(
    paths: Sequence[Path],
    objects: Sequence[Any],
    start: Start,
    out: Path | None,
    progress: Progress = quietly,
) -> Result:
    """Solve a new event hands-off.

    The inputs are files and ObsPy's objects. With `out`, those are kept beside the par file.
    """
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
                [*paths, folder] if objects else paths, start.origin, None, progress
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
