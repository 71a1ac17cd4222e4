"""`mtstudio batch`."""

from itertools import chain
from pathlib import Path

from mtstudio.catalogue import store
from mtstudio.catalogue.batch import DEFAULT_FORMATS, Recipe, earlier_outcome, job_for
from mtstudio.catalogue.runners import run_locally, run_on_dask
from mtstudio.console import Parser, tell
from mtstudio.engine.errors import require
from mtstudio.engine.machine import usable_cores
from mtstudio.engine.settings import SourceType
from mtstudio.engine.signal.units import require_units, units_word
from mtstudio.io.text import counted
from mtstudio.report.export import require_formats
from mtstudio.workspace.inputs.velocity_models import asks_for_paths, stated_model


def parser() -> Parser:
    p = Parser("batch", "Solve many events unattended. Run it again to resume.")
    p.add_argument("events", nargs="+", type=Path, metavar="EVENT", help="a folder or an archive")
    p.add_argument("--out", type=Path, required=True, metavar="DIR", help="for the reports")
    p.add_argument("--catalogue", type=Path, metavar="FILE", help="default: DIR/catalogue.sqlite")
    p.add_argument("--source", choices=[*map(str, SourceType)], help="default: each event's own")
    p.add_argument("--model", metavar="FILE|NAME", help="one velocity model for all events")
    p.add_argument(
        "--units", metavar="counts|m|nm/s|...", help="of the records; default: from the files"
    )
    p.add_argument("--align", action="store_true", help="shift each station to fit best")
    p.add_argument("--formats", default=",".join(DEFAULT_FORMATS), help="default: %(default)s")
    p.add_argument("--jobs", type=int, metavar="N", help="local processes (default: one a core)")
    p.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    p.add_argument("--retry-failed", action="store_true", help="try failed events again")
    return p


def run(arguments: list[str]) -> int:
    options = parser().parse_intermixed_args(arguments)
    require(options.jobs is None or options.jobs > 0, "--jobs must be at least 1")
    require_formats(formats := sorted(set(options.formats.split(","))))
    if (model := options.model) and not asks_for_paths(model):
        stated_model(model, [Path()])
        own = (path for path in (Path(model), Path(f"{model}.mod")) if path.is_file())
        model = next((str(path.resolve()) for path in own), model)
    require_units(units := units_word(options.units))
    recipe = Recipe(options.source, model, options.align, tuple(formats), units)
    catalogue = options.catalogue or options.out / "catalogue.sqlite"
    # A wildcard may match what an earlier run wrote.
    events = (
        e for e in options.events if e.resolve() not in (options.out.resolve(), catalogue.resolve())
    )
    jobs = list(dict.fromkeys(job_for(event, options.out, recipe) for event in events))
    done = {
        job: outcome
        for job in jobs
        if (outcome := earlier_outcome(job))
        and not (options.retry_failed and isinstance(outcome, str))
    }
    store.create(catalogue)
    left = [job for job in jobs if job not in done]
    tell(f"{counted(len(jobs), 'event')}, of which {len(done)} done before")
    if options.scheduler and left:
        fresh = run_on_dask(left, options.scheduler, tell)
    else:
        fresh = run_locally(left, options.jobs or usable_cores())
    failed = 0
    for count, (job, outcome) in enumerate(chain(done.items(), fresh), 1):
        if isinstance(outcome, str):
            failed, said = failed + 1, f"failed: {outcome}"
        else:
            store.add(catalogue, outcome)
            e = outcome.entry
            said = (
                f"Mw {e.mw:.2f}, {e.depth_km:g} km, VR {e.variance_reduction:.0f} %, grade "
                f"{e.grade or '-'}"
            )
        tell(f"[{count}/{len(jobs)}] {job.event.name}: {said}")
    print(f"{len(jobs) - failed} solved and {failed} failed; see {options.out} and {catalogue}")
    return int(failed > 0)
