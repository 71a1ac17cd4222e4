"""One event of a batch, from its folder to its report. Any process on any machine may do it.

The last thing written is the outcome, whole or not at all, so it marks the event as done.
"""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from mtstudio.catalogue.entry import Entry, Filing, filing_of
from mtstudio.catalogue.fingerprints import (
    has_recordings_newer_than,
    recordings_digest,
    settings_digest,
)
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    note,
)
from mtstudio.engine.settings import SourceType
from mtstudio.io.files import relative_path, safe_name, write_file
from mtstudio.io.mtinv_par import parse_par, read_par
from mtstudio.io.par_edit import edited_par_text
from mtstudio.io.recognise import Kind
from mtstudio.report.export import plan_export
from mtstudio.workspace.analysis import PAR_SOURCE, Analysis
from mtstudio.workspace.analysis_file import SUFFIX
from mtstudio.workspace.appraisals import appraised
from mtstudio.workspace.dropped_files import Opening, open_new, open_paths
from mtstudio.workspace.inputs.files import Files, scan
from mtstudio.workspace.new_event import Start
from mtstudio.workspace.par_event import open_event
from mtstudio.workspace.publication import Publication, Stage
from mtstudio.workspace.solver import Solver

DEFAULT_FORMATS = ("pdf", "bulletin", "summary", "quakeml", "json")
_OUTCOME, _VERSION = "outcome.json", 1


@dataclass(frozen=True)
class Recipe:
    source: str | None = None
    model: str | None = None  # a name, or an absolute path
    align: bool = False
    formats: tuple[str, ...] = DEFAULT_FORMATS
    units: str | None = None  # of the records: counts, or ground motion


@dataclass(frozen=True)
class Job:
    event: Path
    report: Path
    recipe: Recipe


Outcome = Filing | str
"""The solution, or why there is none."""


def job_for(event: Path, out: Path, recipe: Recipe) -> Job:
    """The job for one event, with a folder of its own for the report.

    Events may share a name, so the report's folder also carries a digest of the path.
    """
    event, out = event.resolve(), out.resolve()
    require(
        not out.is_relative_to(event), f"--out lies within the event {event}; name another folder"
    )
    digest = hashlib.sha256(relative_path(event, out).encode(errors="replace")).hexdigest()[:8]
    return Job(event, out / f"{safe_name(event.name)[:80]}-{digest}", recipe)


def earlier_outcome(job: Job) -> Outcome | None:
    try:
        stored = json.loads((job.report / _OUTCOME).read_bytes())
        require(stored["version"] <= _VERSION, f"{job.report} was made by a newer MT Studio")
        if _has_changed(job, stored):
            return None
        if stored["failure"]:
            return str(stored["failure"]) if stored["recipe"] == _plain(job.recipe) else None
        require(
            stored["recipe"] == _plain(job.recipe),
            f"{job.report} was made with other options; repeat those, or name another --out",
        )
        return Filing(Entry(**stored["entry"]), stored["quakeml"], stored["analysis"], job.report)
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _has_changed(job: Job, stored: dict[str, Any]) -> bool:
    if stored["inputs"] != settings_digest(job.event, job.recipe.model):
        return True
    if "recordings" not in stored:
        return has_recordings_newer_than(job.event, job.report / _OUTCOME)
    return stored["recordings"] != recordings_digest(job.event)


def _plain(recipe: Recipe) -> object:
    # Without units it reads as in outcomes from before there were any.
    stated = {k: v for k, v in asdict(recipe).items() if k != "units" or v is not None}
    return json.loads(json.dumps(stated))


def process(job: Job) -> Outcome:
    if isinstance(done := earlier_outcome(job), Filing):
        return done  # by a worker that died before it could say so
    outcome: Outcome
    digests = {
        "inputs": settings_digest(job.event, job.recipe.model),
        "recordings": recordings_digest(job.event),
    }
    try:
        outcome = _solve(job)
    except InputError as error:
        outcome = str(error)
    except Exception as error:  # a fault of ours in one event must not cost the others
        outcome = f"a fault in MT Studio: {type(error).__name__}: {error}"
    stored = {"version": _VERSION, "recipe": _plain(job.recipe), **digests, "failure": None}
    if isinstance(outcome, str):
        stored["failure"] = outcome
    else:
        stored |= {
            "entry": asdict(outcome.entry),
            "quakeml": outcome.quakeml,
            "analysis": outcome.analysis,
        }
    write_file(job.report / _OUTCOME, json.dumps(stored), durable=True)
    return outcome


def _solve(job: Job) -> Filing:
    opening, recipe = _opened(job.event, job.recipe), job.recipe
    assert opening.analysis is not None
    settings = opening.analysis.settings
    settings = replace(settings, units=recipe.units or settings.units)
    if recipe.source:
        settings = replace(settings, source=SourceType(recipe.source), forward=False)
    solver = opening.solver or Solver(opening.analysis.files, opening.holdings)
    if recipe.align:
        settings = solver.align(settings).settings
    analysis = opening.analysis.with_settings(settings)
    result = appraised(solver.solve(analysis.settings))
    analysis = analysis.with_chosen(result.settings)  # which has the path models
    unreviewed = note(Code.UNREVIEWED, "nobody has reviewed this solution", subject="Automatic")
    result = replace(
        result.after([unreviewed, *opening.problems]),
        par_text=analysis.par_text,
        publication=Publication(Stage.AUTOMATIC, time=datetime.now(UTC)),
    )
    filing = filing_of(analysis, result, job.report)
    plan_export(result, job.report, recipe.formats).write()
    write_file(job.report / f"analysis{SUFFIX}", filing.analysis)
    return filing


def _opened(path: Path, recipe: Recipe) -> Opening:
    given, model = scan([path]), recipe.model
    times_s = []
    for par in given.of(Kind.PAR):
        with suppress(InputError):  # if it is the one that counts, its fault is named later
            times_s.append(read_par(par).origin.time.timestamp())
    require(
        not times_s or max(times_s) - min(times_s) < 60,
        "it holds the par files of several events; name each event's own folder",
    )
    if not given.of(Kind.PAR):
        source = SourceType(recipe.source) if recipe.source else None
        return open_new(
            [path], Files(), Start(model=model, units=recipe.units, source=source), None
        )
    if given.archives:
        require(model is None, "--model cannot replace that of a par file in an archive; unpack it")
        return open_paths([path])
    event = open_event(path, model=model)
    as_written = replace(event.settings, stations=parse_par(event.par_text, PAR_SOURCE).stations)
    text = edited_par_text(event.par_text, as_written, event.settings)
    analysis = Analysis(event.files.inputs(), text, event.settings, event.par.parent)
    return Opening("", analysis, problems=event.problems)
