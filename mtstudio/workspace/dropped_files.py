"""What files dropped on the window do: start an analysis, add to the open one, or wait."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from mtstudio.engine.errors import (
    InputError,
    MissingError,
    require,
)
from mtstudio.engine.greens.library import GreensLibrary
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    note,
)
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Settings
from mtstudio.io import litho1
from mtstudio.io.glib import read_library
from mtstudio.io.key_values import read_key_values
from mtstudio.io.model_file import read_model
from mtstudio.io.recognise import Kind
from mtstudio.io.text import counted
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.analysis_file import load_analysis
from mtstudio.workspace.hands_off import choose, is_solvable
from mtstudio.workspace.inputs import origins
from mtstudio.workspace.inputs.download import Download, gather
from mtstudio.workspace.inputs.files import EVENTS, WAVEFORMS, Files, scan
from mtstudio.workspace.inputs.holdings import Holdings, read_holdings
from mtstudio.workspace.inputs.path_models import with_path_models
from mtstudio.workspace.inputs.recordings import recording_of
from mtstudio.workspace.inputs.stations import new_stations
from mtstudio.workspace.inputs.units import units_for
from mtstudio.workspace.inputs.velocity_models import FoundModel
from mtstudio.workspace.new_event import Start, start_event, with_window_starts
from mtstudio.workspace.par_event import event_among
from mtstudio.workspace.solver import Solver


@dataclass(frozen=True, eq=False)
class Opening:
    """What came of opening some files."""

    taken: str  # the kinds and numbers of the files, in words
    analysis: Analysis | None = None
    is_new: bool = False  # in place of the open analysis, not an edit of it
    holdings: Holdings | None = None
    saved_as: Path | None = None
    solver: Solver | None = None  # that has already worked on these files
    waiting: Files = Files()  # for an event that cannot start yet
    libraries: tuple[tuple[Path, GreensLibrary], ...] = ()  # to look at
    missing: tuple[str, ...] = ()
    problems: tuple[Problem, ...] = ()


def open_paths(
    paths: Sequence[Path],
    current: Analysis | None = None,
    waiting: Files = Files(),  # noqa: B008  It is frozen.
    progress: Progress = quietly,
) -> Opening:
    progress("Looking at the files", 0.0)
    given = scan(paths)
    names = ", ".join(path.name or str(path) for path in paths[:3])
    require(
        given.found,
        given.unreadable[0]
        if given.unreadable
        else f"{names}: there is nothing here that MT Studio reads",
    )
    if saved := [path for path in given.of(Kind.ANALYSIS) if path in paths]:
        return replace(open_saved(load_analysis(saved[0]), progress), saved_as=saved[0])
    if given.of(Kind.PAR):
        return _checked(_from_par(given, paths, current, waiting), progress)
    if {kind for kind, _ in given.found} == {Kind.LIBRARY}:
        return _libraries_alone(given, current)
    if current is not None and _belongs_to(current, given, progress):
        return _added(current, given, progress)
    return _from_recordings(given + waiting, progress)


def open_saved(analysis: Analysis, progress: Progress = quietly) -> Opening:
    return _checked(Opening(_taken(analysis.files), analysis, True), progress)


def _from_par(
    given: Files, paths: Sequence[Path], current: Analysis | None, waiting: Files
) -> Opening:
    event = event_among(given + waiting, paths)
    files = event.files.inputs()
    if current is not None and not files.of(*WAVEFORMS):
        files += current.files  # another par file for the recordings that are open
    analysis = Analysis(files, event.par_text, event.settings, event.par.parent)
    nearby = (
        note(Code.ANALYSIS_NEARBY, f"A saved analysis lies here too: {path}", files=[path])
        for path in given.of(Kind.ANALYSIS)
    )
    return Opening(
        _taken(
            Files(((Kind.PAR, event.par),))
            + replace(files, ignored=tuple(set(given.ignored) & set(paths)))
        ),
        analysis,
        True,
        problems=(*event.problems, *nearby),
    )


def _libraries_alone(given: Files, current: Analysis | None) -> Opening:
    """Open libraries for viewing. Those of the open event's stations are used as well."""
    libraries = tuple((path, read_library(path)) for path in given.of(Kind.LIBRARY))
    sites = {station.station.site for station in current.settings.stations} if current else set()
    own = tuple(
        (Kind.LIBRARY, path) for path, library in libraries if library.station.site in sites
    )
    if current is None or not own:
        return Opening(_taken(given), libraries=libraries, waiting=Files() if current else given)
    analysis = replace(current, files=replace(given, found=own) + current.files)
    return Opening(_taken(given), analysis, libraries=libraries)


def _belongs_to(current: Analysis, given: Files, progress: Progress) -> bool:
    """Whether the files add to the open event. Waveforms of another time are another event's."""
    if not given.of(*WAVEFORMS):
        return True
    origin = current.settings.origin
    holdings = read_holdings(given.only(*WAVEFORMS), progress, origin)
    unreadable = not holdings.segments and holdings.read_around_s is None
    return unreadable or origins.is_recorded(origin, holdings)


def _added(current: Analysis, given: Files, progress: Progress) -> Opening:
    settings, notes = _with_models_and_depths(current.settings, given)
    files = given.inputs() + current.files
    holdings = read_holdings(files, progress, settings.origin)
    if given.of(*WAVEFORMS):
        dropped = set(given.single_files(*WAVEFORMS))
        fresh = replace(holdings, segments=tuple(s for s in holdings.segments if s.file in dropped))
        like, known = settings.stations[0], {s.station.site for s in settings.stations}
        model = litho1.NAME if litho1.is_path_model(like.model_name) else like.model_name
        units = units_for(holdings, settings.origin, settings.units, settings.magnitude)
        added = new_stations(
            fresh, settings.origin, like.band, model, like.source_time, units, known
        )
        settings = replace(settings, stations=settings.stations + added)
        joined = note(Code.STATION_ADDED, "its waveforms are new")
        notes += [joined.at_station(s.station, "is added to the stations") for s in added]
    if given.of(*EVENTS) and (stated := origins.stated_event(given, holdings)):
        event = origins.with_usable_magnitude(stated[0])
        require(
            origins.is_recorded(event.origin, holdings),
            "the QuakeML is of another time than the open event's waveforms",
        )
        named = replace(event.origin, comment=settings.origin.comment)
        settings = settings.with_catalogue_origin(named)
        settings = replace(settings, event_id=event.event_id or settings.event_id)
        if event.magnitude is not None:
            settings = replace(
                settings, magnitude=event.magnitude, magnitude_type=event.magnitude_type
            )
        notes.append(note(Code.ORIGIN_REPLACED, "The origin is now that of the QuakeML file"))
    analysis = replace(current, files=files).with_settings(settings)
    if analysis.unchosen:
        solver = Solver(files, holdings)
        settings = choose(solver, analysis.settings, analysis.by_hand, progress)
        unchosen = not is_solvable(solver, settings, progress)
        analysis = replace(analysis.with_chosen(settings), unchosen=unchosen)
    return _checked(
        Opening(_taken(given), analysis, holdings=holdings, problems=tuple(notes)), progress
    )


def _with_models_and_depths(settings: Settings, given: Files) -> tuple[Settings, list[Problem]]:
    notes = []
    for path in given.of(Kind.MODEL):
        found = FoundModel(read_model(path), str(path))
        settings = settings.with_model(found.model)
        if any(station.model_name == found.model.name for station in settings.stations):
            notes.append(found.note)
        else:
            notes.append(replace(found.note, own_remedy="give it to stations in the Model panel"))
    for path in given.of(Kind.KEY_VALUES)[:1]:
        keys = read_key_values(path)
        settings = settings.with_changes(depths_km=keys.depths_km() or settings.depths_km)
        settings, taken = with_window_starts(settings, keys, path)
        notes.append(taken)
    return settings, notes


def _from_recordings(given: Files, progress: Progress) -> Opening:
    holdings = read_holdings(given, progress)
    stated = origins.stated_event(given, holdings)
    if stated is None or not holdings.segments:
        lacking = {
            "an origin (a par file, QuakeML, or type it under File > New event)": stated is None,
            "waveforms (such as SAC or miniSEED)": not holdings.segments
            and holdings.read_around_s != (),
            "responses (pole-zero or StationXML)": not holdings.instruments,
        }
        missing = tuple(what for what, lacks in lacking.items() if lacks)
        return Opening(_taken(given), waiting=given, missing=missing, problems=holdings.problems)
    return _started(given, holdings, Start(), [], progress)


def open_new(
    paths: Sequence[Path],
    waiting: Files,
    start: Start,
    download: Download | None,
    progress: Progress = quietly,
) -> Opening:
    """A new event, whatever par file may lie among the recordings."""
    given, holdings, failures = gather(paths, start.origin, download, progress)
    if waiting.found and download is None:
        given += waiting
        holdings = read_holdings(given, progress, start.origin)
    return _started(given, holdings, start, failures, progress)


def _started(
    given: Files, holdings: Holdings, start: Start, failures: list[Problem], progress: Progress
) -> Opening:
    started = start_event(given, holdings, start, progress)
    opening = Opening(
        _taken(given),
        started.analysis,
        True,
        holdings,
        solver=started.solver,
        problems=(*started.problems, *failures),
    )
    return _checked(opening, progress)


def _checked(opening: Opening, progress: Progress) -> Opening:
    """Read the opening's files, make its path models, and list what its stations still lack."""
    assert opening.analysis is not None
    settings = opening.analysis.settings
    holdings = opening.holdings or read_holdings(opening.analysis.files, progress, settings.origin)
    lacking: dict[str, list[str]] = {"waveforms": [], "responses": []}
    places, units = {}, units_for(holdings, settings.origin, settings.units, settings.magnitude)
    for index, choice in enumerate(settings.stations):
        try:
            places[index] = recording_of(
                holdings,
                choice.station,
                choice.any_location,
                settings.origin.time.timestamp(),
                units,
                choice.rotational,
            ).place
        except MissingError as error:
            if not choice.removed:
                lacking[error.what].append(choice.station.label)
        except InputError:
            pass  # the solver sets it aside, with the reason
    missing = tuple(f"{what} for {_some(names)}" for what, names in lacking.items() if names)
    analysis = opening.analysis.with_chosen(with_path_models(settings, places))
    return replace(opening, analysis=analysis, holdings=holdings, missing=missing)


def _taken(files: Files) -> str:
    counts = Counter(kind for kind, _ in files.found if kind is not Kind.ARCHIVE)
    taken = ", ".join(counted(count, f"{kind} file") for kind, count in counts.items())
    if not files.ignored:
        return taken or "nothing"
    ignored = _some(sorted(path.name for path in files.ignored))
    return f"{taken or 'nothing'} (not recognised: {ignored})"


def _some(names: list[str], most: int = 4) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
