"""The files that one call of `mtinv` writes or adds to, in the working folder."""

import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from mtstudio.engine.errors import InputError, require
from mtstudio.engine.estimate.least_squares import constrained_inverse
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.io.files import write_file
from mtstudio.io.key_values import KeyValues
from mtstudio.io.text import read_text
from mtstudio.report.formats.bulletin import bulletin, solution_tag
from mtstudio.report.formats.summary import summary
from mtstudio.toolkit import dumps, plots, tables
from mtstudio.toolkit.raster import jpeg, write_page
from mtstudio.toolkit.scripts import own_command, write_script
from mtstudio.toolkit.sketch import Sketch
from mtstudio.toolkit.sql import DIALECTS, create_script, insert_script
from mtstudio.toolkit.sql_rows import Entry
from mtstudio.workspace.publication import login_name
from mtstudio.workspace.result import Result

_ORDERS: dict[str, Callable[[StationFit], float]] = {
    "none": lambda fit: fit.prepared.index,
    "dist": lambda fit: fit.distance_km,
    "azi": lambda fit: fit.azimuth_deg,
    "baz": lambda fit: fit.prepared.library.path.back_azimuth_deg,
}


def _words(arguments: KeyValues) -> list[str]:
    return [word for word in arguments.words if not word.startswith("redraw=")]


def _lag_rule(arguments: KeyValues) -> tables.LagRule | None:
    if not arguments.flag("shift"):
        return None
    return tables.LagRule(arguments.number("ctol", 1.0), arguments.number("maxshift", 10.0))


def _waveform_pages(result: Result, arguments: KeyValues) -> list[Sketch]:
    # The manual has the bare flag switch the labels off, and MTINV 4 has noPltXcorLabel do it.
    entry = arguments.find("pltxcorlabel", "nopltxcorlabel")
    order = arguments.text("sort_by_value", "none").lower()
    require(order in _ORDERS, f"sort_by_value must be one of {', '.join(_ORDERS)}, not {order}")
    result = replace(result, stations=tuple(sorted(result.stations, key=_ORDERS[order])))
    return plots.waveform_pages(result, _lag_rule(arguments), entry is None or entry.value == "1")


def _tables(result: Result, arguments: KeyValues) -> tuple[Path, Path]:
    degrees = tables.KINDS[result.settings.source].degrees_of_freedom
    return Path(f"results.{degrees}.out"), Path(arguments.text("outputpath", "."), "plotmech.txt")


def _figures(
    result: Result, arguments: KeyValues
) -> dict[str, tuple[Path, Callable[[], list[Sketch]]]]:
    """The figures that stand in for GMT scripts: each one's file stem, and how to draw it."""
    results, plotmech = _tables(result, arguments)
    return {
        "results": (
            results.with_suffix(""),
            lambda: [plots.shift_plot(result, read_text(results))],
        ),
        "plotmech": (
            plotmech.with_suffix(""),
            lambda: [plots.grid_plot(result, read_text(plotmech))],
        ),
        "plotz": (Path("plotz"), lambda: [plots.depth_plot(result)]),
        "gmtwf": (Path("gmtwf"), lambda: _waveform_pages(result, arguments)),
    }


def _add(path: Path, text: str) -> None:
    write_file(path, (read_text(path) if path.exists() else "") + text)


def write_all(result: Result, channels: Mapping[int, Sequence[str]], arguments: KeyValues) -> None:
    tag, who = solution_tag(result), "AutoAuth" if arguments.flag("autoauth") else login_name()
    if arguments.flag("tidy"):
        for pattern in ("email_T*sec_Z*km_.txt", "plot_T*sec_Z*km_.p*"):
            for path in Path().glob(pattern):
                path.unlink()
    if arguments.flag("write_emails", True):
        write_file(Path(f"email_{tag}.txt"), bulletin(result))
    pages = {
        f"plot_{tag}.p{n:02}": page for n, page in enumerate(_waveform_pages(result, arguments), 1)
    }
    for name, page in pages.items():
        write_page(name, page)

    results, plotmech = _tables(result, arguments)
    _add(results, tables.results_line(result))
    _add(plotmech, "".join(tables.plotmech_lines(result)))
    _add(Path("var_red.out"), "".join(tables.var_red_lines(result)))
    rule, pictures = _lag_rule(arguments), [f"{name}.jpg" for name in pages]
    options = _options_record(result, arguments)
    _add(Path("automt.txt"), tables.automt_block(result, who, options, pictures, rule))
    _write_sql(Entry(result, channels, arguments.whole_number("evid", -1), who, rule), arguments)
    if arguments.flag("dumpxy"):
        dumps.dump_xy(result, rule)
    if arguments.flag("dumpsac"):
        dumps.dump_sac(result, channels)

    for name, (stem, draw) in _figures(result, arguments).items():
        _write_pages(stem, list(pages.values()) if name == "gmtwf" else draw(), pictures=False)
        _write_redraw_script(stem, name, arguments)
    if arguments.flag("gmtmap"):
        redraw("gmtmap", result, arguments)
        _write_redraw_script(Path("gmtmap"), "gmtmap", arguments)
    print(summary(result) + _standard_errors(result, arguments.flag("wgtcovarresid")))


def _asks_for(dialect: str, arguments: KeyValues) -> bool:
    return arguments.flag(dialect) or (dialect == "sqlite" and arguments.flag("sqlite3"))


def _write_sql(entry: Entry, arguments: KeyValues) -> None:
    dialect = next((name for name in reversed(DIALECTS) if _asks_for(name, arguments)), DIALECTS[0])
    write_file(Path("create.sql"), create_script(entry, dialect))
    write_file(Path("insert.sql"), insert_script(entry, dialect))
    if _asks_for("sqlite", arguments):
        write_file(Path("llnl_db.load.txt"), tables.llnl_table(entry.result, entry.author))


def _write_redraw_script(stem: Path, name: str, arguments: KeyValues) -> None:
    line = own_command("mtinv", *_words(arguments), f"redraw={name}")
    write_script(Path(f"{stem}.csh"), f"#!/bin/csh -f\n{line}\n")


def _write_pages(stem: Path, pages: list[Sketch], pictures: bool) -> None:
    for number, page in enumerate(pages, 1):
        name = f"{stem}.p{number:02}" if number > 1 else str(stem)
        write_file(Path(f"{name}.ps"), page.postscript())
        if pictures:
            plain = f"gmtwf.{number - 1:03}" if stem.name == "gmtwf" else name
            _write_jpegs(name, plain, jpeg(page))
            write_file(Path(f"{name}.pdf"), page.pdf())


def _write_jpegs(name: str, mtinv_name: str, picture: bytes) -> None:
    write_file(Path(f"{name}.ps.jpg"), picture)
    write_file(Path(f"{mtinv_name}.jpg"), picture)


def redraw(name: str, result: Result, arguments: KeyValues) -> None:
    """Draw the figure of this name again, as PostScript, JPEG and PDF."""
    if name == "gmtmap":
        from mtstudio.report.figures.station_map import map_block
        from mtstudio.report.formats.document import figure_bytes

        for suffix in ("ps", "pdf"):
            write_file(Path(f"gmtmap.{suffix}"), figure_bytes(map_block(result), suffix))
        _write_jpegs(name, name, figure_bytes(map_block(result), "jpg"))
        return
    figures = _figures(result, arguments)
    require(name in figures, f"redraw must be one of {', '.join(figures)} and gmtmap")
    stem, draw = figures[name]
    try:
        _write_pages(stem, draw(), pictures=True)
    except (ValueError, IndexError):
        raise InputError(
            f"the table behind {stem} is damaged; remove it and run mtinv again"
        ) from None


def _options_record(result: Result, arguments: KeyValues) -> str:
    """The CMDLINE record of automt.txt: MTINV's ten numbers, and then the whole command line."""
    rule, settings = _lag_rule(arguments), result.settings
    numbers = (
        *((1, rule.least_correlation, rule.longest_s) if rule else (0, 1, 0)),
        settings.min_snr is not None,
        arguments.number("minsnr", 3.0),
        arguments.flag("gmt5", True),
        *(_asks_for(dialect, arguments) for dialect in DIALECTS),
        -99 if settings.fixed_depth_km is None else settings.fixed_depth_km,
    )
    return " ".join([*(f"{number:g}" for number in numbers), "#", shlex.join(_words(arguments))])


def _standard_errors(result: Result, of_residuals: bool) -> str:
    """A line with the formal errors of the tensor's elements.

    The covariance is scaled as in MTINV, with every sample taken as independent.
    """
    if result.settings.forward:
        return ""
    samples = sum(sum(fit.components_used) * len(fit.times_s) for fit in result.stations)
    variance = result.equations.dd / samples
    if of_residuals:
        variance *= 1 - result.best.variance_reduction / 100
    covariance = variance * constrained_inverse(result.equations.gg, result.settings.source)
    errors = " ".join(f"{value:.2e}" for value in np.sqrt(np.diag(covariance)))
    scaled_by = "residuals" if of_residuals else "data"
    return (
        f"\nFormal errors of Mxx Myy Mzz Mxy Mxz Myz, by the variance of the {scaled_by}: "
        f"{errors} dyne-cm"
    )
