"""`mtstudio invert`."""

from argparse import BooleanOptionalAction
from collections.abc import Collection
from pathlib import Path

from mtstudio import api
from mtstudio.cli import appraisal_options, notation_options
from mtstudio.console import (
    Parser,
    progress_bar,
    tell,
    tell_problems,
    values,
    with_negative_ranges_joined,
)
from mtstudio.engine.errors import require
from mtstudio.engine.settings import Rank, SourceType
from mtstudio.io.text import counted
from mtstudio.report.export import FORMATS, plan_export, require_formats
from mtstudio.report.formats.json_result import json_text
from mtstudio.report.formats.summary import summary
from mtstudio.workspace.par_event import event_par
from mtstudio.workspace.saved_event import input_folders, is_saved_analysis


def parser() -> Parser:
    p = Parser("invert", "Invert raw seismograms for a moment tensor over depth and origin time.")
    p.add_argument("par", metavar="PAR", help="mtinv.par, its folder, or a .mtstudio analysis")
    p.add_argument("--data", metavar="DIR", help="the waveforms (default: near PAR)")
    p.add_argument("--resp", metavar="DIR", help="instrument responses (default: near PAR)")
    p.add_argument("--model", metavar="FILE|NAME", help="one velocity model for all stations")
    p.add_argument("--greens", metavar="DIR", help="more .glib files, or Mij Green's functions")
    p.add_argument("--second-source", type=float, metavar="S", help="the same tensor again, later")
    p.add_argument("--source", choices=[*map(str, SourceType)], help="default: deviatoric")
    p.add_argument("--depths", metavar="1:25:1|10,20", help="source depths in km")
    p.add_argument("--shifts", metavar="-8:8:1|3", help="origin shifts in s; positive is later")
    p.add_argument("--rank", choices=[*map(str, Rank)], help="how the best is picked")
    p.add_argument(
        "--redv", type=float, metavar="18", help="windows start at distance/redv; 0: at the origin"
    )
    p.add_argument(
        "--auto", action="store_true", help="choose bands, grid, source and traces as `new` does"
    )
    p.add_argument(
        "--robust",
        action=BooleanOptionalAction,
        help="find each trace's weight and shift with the tensor",
    )
    p.add_argument("--align", action="store_true", help="shift stations to where they fit best")
    p.add_argument("--duration", type=float, metavar="S", help="of the source, at all stations")
    p.add_argument(
        "--off",
        action="append",
        default=[],
        metavar="STA[:ZRT],...",
        help="only predict these stations or components",
    )
    p.add_argument("--fix-depth", type=float, metavar="KM", help="report this depth of the grid")
    p.add_argument(
        "--norm",
        type=float,
        nargs="?",
        const=1.0,
        metavar="R0",
        help="multiply each station's rows by its distance / R0",
    )
    p.add_argument(
        "--damping", type=float, metavar="0.02", help="of what a shallow source hardly radiates"
    )
    p.add_argument(
        "--polarities",
        action=BooleanOptionalAction,
        help="let the P waves' first motions constrain the solution",
    )
    p.add_argument("--pnl", action="store_true", help="fit a Pnl window too, at each station")
    p.add_argument("--min-snr", type=float, metavar="SNR", help="only predict noisier stations")
    p.add_argument(
        "--units", metavar="counts|m|nm/s|...", help="of the records; default: from the files"
    )
    p.add_argument("--forward", action="store_true", help="predict with the EV or MT line")
    p.add_argument("--out", type=Path, metavar="DIR", help="write the report and all exports here")
    p.add_argument("--formats", metavar="pdf,...", help=f"only these of {', '.join(FORMATS)}")
    p.add_argument("--dialect", type=int, choices=(4, 3), default=4, help="of exported par files")
    p.add_argument("--json", action="store_true", help="print JSON in place of the summary")
    appraisal_options.add_to(p)
    notation_options.add_to(p)
    return p


def run(arguments: list[str]) -> int:
    options = parser().parse_args(with_negative_ranges_joined(arguments))
    depths_km, shifts_s = values(options.depths, "--depths"), values(options.shifts, "--shifts")
    formats = options.formats.split(",") if options.formats else list(FORMATS)
    require(options.out or not options.formats, "--formats needs --out")
    require_formats(formats)
    if options.out:
        _require_room(options.out, Path(options.par), formats)
    with progress_bar() as progress:
        result = api.invert(
            options.par,
            data=options.data,
            resp=options.resp,
            model=options.model,
            source=options.source,
            depths_km=depths_km,
            shifts_s=shifts_s,
            rank=options.rank,
            reduction_km_s=options.redv,
            align=options.align,
            auto=options.auto,
            off=[name for names in options.off for name in names.split(",")],
            fixed_depth_km=options.fix_depth,
            reference_distance_km=options.norm,
            min_snr=options.min_snr,
            damping=options.damping,
            polarities=options.polarities,
            pnl=options.pnl,
            robust=options.robust,
            duration_s=options.duration,
            greens=options.greens,
            second_source_s=options.second_source,
            units=options.units,
            forward=options.forward,
            progress=progress,
        )
        result = notation_options.apply(options, appraisal_options.apply(options, result, progress))
    tell_problems(result.problems)
    print(
        json_text(result) if options.json else summary(result, with_warnings=False),
        end="",
        flush=True,
    )
    if options.out:
        with progress_bar() as progress:
            written = plan_export(result, options.out, formats, options.dialect).write(progress)
        tell(f"Wrote {counted(len(written), 'file')} into {options.out}")
    return 0


def _require_room(out: Path, par: Path, formats: Collection[str]) -> None:
    """Earlier exports are replaced, but never the par file or the libraries that went in."""
    require(not out.is_file(), f"--out {out}: this is a file, not a folder")
    inputs = input_folders(par) if is_saved_analysis(par) else [event_par(par).resolve().parent]
    require(
        all(out.resolve() != folder.resolve() for folder in inputs)
        or not {"par", "glib"} & set(formats),
        f"--out {out}: the exported par files and libraries would replace the event's own; "
        "name another folder, or leave par and glib out of --formats",
    )
