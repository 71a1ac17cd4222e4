"""`mtstudio new`."""

import argparse
from dataclasses import replace
from pathlib import Path

from mtstudio.cli.console import Parser, progress_bar, tell
from mtstudio.engine.errors import require
from mtstudio.io.fdsn import Query
from mtstudio.io.text import located
from mtstudio.report.export import json_text
from mtstudio.report.summary import summary
from mtstudio.workspace.inputs.origins import typed_origin
from mtstudio.workspace.solver import Solver
from mtstudio.workspace.starting import Download, Start, gather, start_event, write_event


def parser() -> Parser:
    p = Parser("new", "Set up an event from recordings and an origin, and write its mtinv.par.")
    p.add_argument(
        "paths", nargs="*", type=Path, metavar="PATH", help="recordings, responses, QuakeML"
    )
    p.add_argument(
        "--origin",
        nargs=4,
        metavar=("TIME", "LAT", "LON", "DEPTH_KM"),
        help="default: from QuakeML or SAC headers",
    )
    p.add_argument("--magnitude", type=float, help="to choose the band")
    p.add_argument("--comment", default="", help="the event's name")
    p.add_argument("--model", metavar="FILE|NAME", help="default: a model among the files, or wus")
    p.add_argument(
        "--units", metavar="m|nm/s|...", help="of records that are already ground motion"
    )
    p.add_argument("--out", type=Path, default=Path(), metavar="DIR", help="default: this folder")
    p.add_argument("--json", action="store_true", help="print JSON in place of the summary")
    web = p.add_argument_group("downloading into --out")
    web.add_argument("--fdsn", metavar="NAME|URL", help="the data centre")
    web.add_argument("--event", default="", metavar="ID", help="take the origin from the service")
    web.add_argument(
        "--event-fdsn", default="", metavar="NAME|URL", help="if another has the event"
    )
    web.add_argument("--radius", type=float, default=Query.radius_km, metavar="KM")
    web.add_argument("--networks", default=Query.networks, metavar="BK,NC")
    web.add_argument("--max-stations", type=int, default=Query.most_stations, metavar="N")
    web.add_argument("--timeout", type=float, default=Query.timeout_s, metavar="S")
    return p


def run(arguments: list[str]) -> int:
    options = parser().parse_intermixed_args(arguments)
    require(options.paths or options.fdsn, "name the recordings, or a data centre with --fdsn")
    require(options.fdsn or not options.event, "--event needs --fdsn")
    par = options.out / "mtinv.par"
    require(not par.exists(), f"{par} exists; name another folder with --out")
    with located("--origin"):
        origin = typed_origin(*options.origin) if options.origin else None
    start = Start(
        origin,
        options.magnitude,
        options.model,
        options.units and options.units.lower(),
        options.comment,
    )
    with progress_bar() as progress:
        files, holdings, failures = gather(options.paths, start, _download(options), progress)
        analysis, advice = start_event(files, holdings, start, progress)
        write_event(analysis, options.out)
        tell([f"Wrote {par}"])
        result = Solver(analysis.files, holdings).solve(analysis.settings, progress)
    result = replace(result, warnings=(*failures, *advice, *result.warnings))
    tell(warnings=result.warnings)
    print(json_text(result) if options.json else summary(result), end="")
    return 0


def _download(options: argparse.Namespace) -> Download | None:
    if not options.fdsn:
        return None
    query = Query(
        options.fdsn, options.radius, options.networks, options.max_stations, options.timeout
    )
    return Download(query, options.out, options.event, options.event_fdsn)
