"""What `mtbestfit` writes for the best solution: run2.csh, mteig.csh and index.html."""

import html
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from mtstudio.engine.earth.geometry import Place
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.settings import Origin, Settings, StationSettings
from mtstudio.engine.source.tensor import Tensor
from mtstudio.io.key_values import KeyValues, parse_arguments
from mtstudio.io.mtinv_par import read_par
from mtstudio.io.par_edit import new_par_text
from mtstudio.io.text import from_posix
from mtstudio.toolkit import prepared_files
from mtstudio.toolkit.automt import Listed
from mtstudio.toolkit.scripts import csh_word, here_document, own_command

_PASSED_ON = ("gmt5", "evid", "mysql", "oracle", "sqlite", "sqlite3")
_OR_STOP = "if ( $status ) exit 1"


def _repeated(best: Listed, arguments: KeyValues) -> KeyValues:
    """The arguments with which `mtinv` finds the best solution again, and tells its doubts."""
    words = [f"ts0={0 - best.shift_s:g}", f"mtdegfree={best.degrees}"]
    words += (w for w in best.arguments if w.split("=")[0] not in ("ts0", "mtdegfree", "autoauth"))
    words += ["dumpxy", "gmtmap", "tidy"]
    words += KeyValues(tuple(e for e in arguments.entries if e.key in _PASSED_ON)).words
    return parse_arguments([*dict.fromkeys(words)], include=False)


def _figure_stems(best: Listed, arguments: KeyValues) -> list[str]:
    plotmech = Path(_repeated(best, arguments).text("outputpath", "."), "plotmech").as_posix()
    return [f"results.{best.degrees}", plotmech, "plotz"]


def run2_script(best: Listed, arguments: KeyValues) -> str:
    again = _repeated(best, arguments)
    loads = arguments.flag("db", True) and not (again.flag("mysql") or again.flag("oracle"))
    dialect = ["sqlite"] if loads and not again.flag("sqlite") else []
    stems = _figure_stems(best, arguments) + ["gmtwf"] * arguments.flag("pretty_plot")
    lines = [
        "#!/bin/csh -f",
        f"{own_command('mtinv', *again.words, *dialect)} >> mtinv.out",
        _OR_STOP,
        *(f"csh -f {csh_word(f'{stem}.csh')}" for stem in stems),
    ]
    if loads:
        steps = own_command("updateMTdb"), _OR_STOP, own_command("print_MTdb")
        lines += ["if ( $?MT_DATABASE_FILE ) then", *(f"  {step}" for step in steps), "endif"]
    if best.degrees == "6":
        elements = ((f"-{name}", f"{best.number(name.upper()):e}") for name in Tensor._fields)
        lines.append(own_command("mtscreen", *(word for pair in elements for word in pair)))
    return "\n".join([*lines, ""])


def mteig_script(best: Listed, arguments: KeyValues) -> str:
    """It prepares the stations in use at the shifted origin, and afterwards as they were."""
    again = _repeated(best, arguments)
    par = again.text("par", "mtinv.par")
    lines, units = _station_lines(best, Path(par))
    factor, stations = arguments.whole_number("decimate_factor", 2), []
    require(factor >= 1, f"decimate_factor must be at least 1, not {factor}")
    for line, listed in zip(lines, best.stations, strict=True):
        if listed.settings.used:
            lag_s = 0.0 if arguments.flag("use_ts0", True) else listed.lag_s
            stations.append(replace(_decimated(line, factor), shift_s=line.shift_s + lag_s))
    epicentre = Place(best.number("LAT"), best.number("LON"))
    comment = best.records.get("COM", "")
    origin = Origin(from_posix(best.number("TIME")), epicentre, best.depth_km, comment)

    greens = ["test_special"] * again.flag("special")
    with suppress(InputError):
        if (later_s := prepared_files.read_ginv(best.stations[0].number, lines[0])[1]) is not None:
            greens.append(f"time_shift_sec={later_s:g}")
    data = [f"path={arguments.text('datadir', '../Data')}"]
    data += [
        f"respdir={arguments.text('respdir', '../Resp')}",
        *([f"units={units}"] if units else []),
    ]

    def preparation(name: str) -> list[str]:
        glib2inv = own_command("glib2inv", f"par={name}", *greens)
        return [glib2inv, _OR_STOP, own_command("sacdata2inv", f"par={name}", *data), _OR_STOP]

    kept = KeyValues(
        tuple(e for e in again.entries if e.key in ("norm", "r0", "special", "fixisoz"))
    )
    return "\n".join(
        [
            "#!/bin/csh -f",
            here_document("mteig.par", new_par_text(Settings(origin, tuple(stations), (), (1.0,)))),
            *preparation("mteig.par"),
            own_command("mteig", "par=mteig.par", f"fixz={best.depth_km:g}", *kept.words),
            "set outcome = $status",
            "",
            "# The prepared files of the par file are made again, so that run2.csh still runs.",
            *preparation(par),
            "exit $outcome\n",
        ]
    )


def _station_lines(best: Listed, par: Path) -> tuple[list[StationSettings], str | None]:
    """The par file's lines and units, since its comments say more than automt.txt can."""
    listed = [station.settings for station in best.stations]
    with suppress(InputError):
        found = read_par(par)
        lines = dict(enumerate(line for line in found.stations if not line.removed))
        own = [lines.get(station.number, station.settings) for station in best.stations]
        if [line.station for line in own] == [line.station for line in listed]:
            return own, found.options.get("units")
    return listed, None


def _decimated(line: StationSettings, factor: int) -> StationSettings:
    """The same window with fewer samples, unless its band needs them."""
    if line.samples % factor or line.dt_s * factor * line.band.high_hz > 0.25:
        return line
    return replace(line, samples=line.samples // factor, dt_s=round(line.dt_s * factor, 9))


def index_page(best: Listed, arguments: KeyValues) -> str:
    """A page of what run2.csh leaves."""
    title = html.escape(best.records.get("COM") or "Moment tensor")
    bulletin = html.escape(best.records.get("EMAIL", ""))
    pictures = [name for key, name in best.records.items() if key.startswith("PSPLOT")]
    pictures += (f"{stem}.jpg" for stem in ("gmtmap", *_figure_stems(best, arguments)))
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
            f"<title>{title}</title>\n<h1>{title}</h1>",
            f'<p>{html.escape(summary_of(best))}. <a href="{bulletin}">Bulletin</a></p>',
            *(
                f'<p><img src="{name}" alt="{name}" width="900"></p>'
                for name in map(html.escape, pictures)
            ),
            "</html>\n",
        ]
    )


def summary_of(best: Listed) -> str:
    return (
        f"Best: origin shift {best.shift_s:+g} s (ts0={0 - best.shift_s:g}), depth "
        f"{best.depth_km:g} km, Mw {best.records.get('MW', '?')}, VR {best.variance_reduction:g} %"
    )
