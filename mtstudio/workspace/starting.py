"""Starting an event without a par file, from recordings on disk or at a data centre."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from mtstudio.engine.earth.flattening import same_medium
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Origin
from mtstudio.io import fdsn
from mtstudio.io.files import relative_path, write_file
from mtstudio.io.model_file import model_text, read_model
from mtstudio.io.par_edit import new_par_text, with_all_options
from mtstudio.io.quakeml import read_origins
from mtstudio.io.recognise import Kind
from mtstudio.workspace import lookup, new_event
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.files import INPUTS, RESPONSES, WAVEFORMS, Files, scan
from mtstudio.workspace.first_choice import first_choice
from mtstudio.workspace.inputs import origins
from mtstudio.workspace.recordings import Holdings, read_holdings
from mtstudio.workspace.solver import Solver

DEFAULT_MODEL = "wus"


@dataclass(frozen=True)
class Start:
    """What the analyst states. The rest is taken from the files."""

    origin: Origin | None = None
    magnitude: float | None = None
    model: str | None = None  # a file or a name
    units: str | None = None  # of records that are already ground motion
    comment: str = ""


@dataclass(frozen=True)
class Download:
    query: fdsn.Query
    folder: Path
    event_id: str = ""
    event_service: str = ""  # where that is another than the stations'


def start_event(
    given: Files, holdings: Holdings, start: Start, progress: Progress = quietly
) -> tuple[Analysis, list[str]]:
    """The analysis, and what the analyst should check."""
    require(
        holdings.segments,
        holdings.warnings[0]
        if holdings.warnings
        else "there are no SAC, miniSEED or SEED waveforms",
    )
    stated = origins.stated_origin(given, holdings)
    if start.origin is not None:
        stated = start.origin, stated and stated[1], []
    if stated is None:
        raise InputError("no QuakeML file or SAC header gives the origin; state it")
    origin, magnitude, advice = stated
    origin = replace(origin, comment=" ".join(start.comment.split()) or origin.comment)
    files = given.of(Kind.MODEL)
    if start.model is None and files:
        model = read_model(files[0])
        advice += [f"Of {len(files)} models, {files[0].name} is used"] * (len(files) > 1)
    else:
        model, _ = lookup.stated_model(
            start.model or DEFAULT_MODEL, [path.parent for path in files]
        )
    if start.model is None and not files:
        advice.append(
            f"No model was given, so {model.name} is used; check that it suits the region"
        )

    magnitude = magnitude if start.magnitude is None else start.magnitude
    settings = replace(
        new_event.first_settings(holdings, origin, magnitude, model), units=start.units
    )
    inputs = given.only(*INPUTS)
    settings = first_choice(Solver(inputs, holdings), settings, progress)
    text = new_par_text(settings)
    return Analysis(
        inputs, text if start.units is None else with_all_options(text, settings, ()), settings
    ), advice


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
    return given, read_holdings(given, progress), failures


def write_event(analysis: Analysis, folder: Path) -> Path:
    """A par file that says where the recordings are, and its model."""
    files, par = analysis.files, folder / "mtinv.par"
    sources = dict.fromkeys(
        map(files.source_of, files.of(*WAVEFORMS, *RESPONSES, Kind.STATION_LIST))
    )
    for model in analysis.settings.models:
        path = folder / f"{model.name}.mod"
        if not path.exists():
            write_file(path, model_text(model))
        require(same_medium(read_model(path), model), f"{path} exists and is another model")
    write_file(
        par,
        with_all_options(
            analysis.par_text, analysis.settings, [relative_path(s, folder) for s in sources]
        ),
    )
    return par
