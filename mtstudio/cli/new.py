"""`mtstudio new`."""

import argparse
from pathlib import Path

from mtstudio.cli import notation_options
from mtstudio.console import (
    Parser,
    progress_bar,
    tell,
    tell_problems,
    values,
    with_negative_ranges_joined,
)
from mtstudio.engine.errors import require
from mtstudio.engine.settings import SourceType
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.units import units_word
from mtstudio.io.fdsn.query import Query
from mtstudio.io.text import corners_hz, is_number, located
from mtstudio.report.formats.json_result import json_text
from mtstudio.report.formats.summary import summary
from mtstudio.workspace.event_folder import require_no_event, write_event
from mtstudio.workspace.inputs.download import Download, gather
from mtstudio.workspace.inputs.origins import typed_origin
from mtstudio.workspace.new_event import Start, first_result, start_event


def parser() -> Parser:
    p = Parser("new", "Solve an event from recordings and an origin, and write its mtinv.par.")
    p.add_argument(
        "paths", nargs="*", type=Path, metavar="PATH", help="recordings, responses, QuakeML"
    )
    p.add_argument(
        "--origin",
        nargs=4,
        metavar=("TIME", "LAT", "LON", "DEPTH_KM"),
        help="default: from QuakeML or SAC headers",
    )
    p.add_argument("--magnitude", type=float, help="the catalogue's; default: from the files")
    p.add_argument("--comment", default="", help="the event's name")
    p.add_argument(
        "--model", metavar="FILE|NAME", help="default: a model among the files, or litho1"
    )
    p.add_argument(
        "--units", metavar="counts|m|nm/s|...", help="of the records; default: from the files"
    )
    p.add_argument("--out", type=Path, default=Path(), metavar="DIR", help="default: this folder")
    p.add_argument("--json", action="store_true", help="print JSON in place of the summary")
    chosen = p.add_argument_group("in place of the hands-off choice")
    chosen.add_argument(
        "--band", metavar="LOW-HIGH", help="the filter's corners in Hz; or periods, as 20-50s"
    )
    chosen.add_argument("--depths", metavar="1:25:1|10,20", help="source depths in km")
    chosen.add_argument(
        "--shifts", metavar="-8:8:1|3", help="origin shifts in s; positive is later"
    )
    chosen.add_argument("--source", choices=[*map(str, SourceType)], help="default: the verdict's")
    chosen.add_argument("--duration", type=float, metavar="S", help="of the source; default: by Mw")
    web = p.add_argument_group("downloading into --out")
    web.add_argument(
        "--fdsn",
        metavar="NAME|URL",
        help="a data centre, or eida-routing or earthscope-federator to ask many",
    )
    web.add_argument("--event", default="", metavar="ID", help="take the origin from the service")
    web.add_argument(
        "--event-fdsn", default="", metavar="NAME|URL", help="if another has the event"
    )
    web.add_argument("--radius", type=float, default=Query.radius_km, metavar="KM")
    web.add_argument("--networks", default=Query.networks, metavar="BK,NC")
    web.add_argument("--max-stations", type=int, default=Query.most_stations, metavar="N")
    web.add_argument("--timeout", type=float, default=Query.timeout_s, metavar="S")
    notation_options.add_to(p)
    return p


def run(arguments: list[str]) -> int:
    joined = _with_corners_joined(with_negative_ranges_joined(arguments))
    options = parser().parse_intermixed_args(joined)
    require(options.paths or options.fdsn, "name the recordings, or a data centre with --fdsn")
    require(options.fdsn or not options.event, "--event needs --fdsn")
    require_no_event(options.out)
    start = _start(options)
    with progress_bar() as progress:
        files, holdings, failures = gather(
            options.paths, start.origin, _download(options), progress
        )
        started = start_event(files, holdings, start, progress)
        result = first_result(started, progress)
    result = notation_options.apply(options, result.after(failures))
    # Last, so that a run that fails leaves no par file in the way of the next.
    par = write_event(started.analysis, options.out)
    tell_problems(result.problems)
    tell(f"Wrote {par}")
    print(json_text(result) if options.json else summary(result, with_warnings=False), end="")
    return 0


def _with_corners_joined(arguments: list[str]) -> list[str]:
    """`--band 0.02 0.05` is meant as one value."""
    for at in range(len(arguments) - 2):
        if arguments[at] == "--band" and all(map(is_number, arguments[at + 1 : at + 3])):
            return [
                *arguments[: at + 1],
                " ".join(arguments[at + 1 : at + 3]),
                *arguments[at + 3 :],
            ]
    return arguments


def _start(options: argparse.Namespace) -> Start:
    with located("--origin"):
        origin = typed_origin(*options.origin) if options.origin else None
    with located(f"--band {options.band}"):
        band = None if options.band is None else Band(*corners_hz(options.band))
    return Start(
        origin=origin,
        magnitude=options.magnitude,
        model=options.model,
        units=units_word(options.units),
        comment=options.comment,
        band=band,
        depths_km=values(options.depths, "--depths"),
        shifts_s=values(options.shifts, "--shifts"),
        source=SourceType(options.source) if options.source else None,
        duration_s=options.duration,
    )


def _download(options: argparse.Namespace) -> Download | None:
    if not options.fdsn:
        return None
    query = Query(
        options.fdsn, options.radius, options.networks, options.max_stations, options.timeout
    )
    return Download(query, options.out, options.event, options.event_fdsn)
