"""The files that one call of `mtinv` writes or adds to, in the working folder."""

import shlex
from collections.abc import Callable
from pathlib import Path

import numpy as np

from mtstudio.engine.errors import InputError, require
from mtstudio.engine.inversion.grid import constrained_inverse
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io.files import safe_name, write_file
from mtstudio.io.key_values import KeyValues
from mtstudio.io.sac import OWN_MARK, write_sac
from mtstudio.io.text import read_text
from mtstudio.report.formats.bulletin import bulletin, solution_tag
from mtstudio.report.formats.summary import summary
from mtstudio.report.formats.traces import fitted_traces
from mtstudio.report.numbers import MICRONS_PER_CM
from mtstudio.toolkit import plots, tables
from mtstudio.toolkit.scripts import own_command, write_script
from mtstudio.toolkit.sketch import Sketch
from mtstudio.toolkit.sql import DIALECTS, sql_scripts
from mtstudio.workspace.publication import login_name
from mtstudio.workspace.result import Result


def _words(arguments: KeyValues) -> list[str]:
    entries = (e for e in arguments.entries if e.key != "redraw")
    return [e.key if e.value is None else f"{e.key}={e.value}" for e in entries]


def _lag_rule(arguments: KeyValues) -> tables.LagRule | None:
    if not arguments.flag("shift"):
        return None
    return tables.LagRule(arguments.number("ctol", 1.0), arguments.number("maxshift", 10.0))


def _waveform_pages(result: Result, arguments: KeyValues) -> list[Sketch]:
    # The manual has the bare flag switch the labels off, and MTINV 4 has noPltXcorLabel do it.
    entry = arguments.find("pltxcorlabel", "nopltxcorlabel")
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


def write_all(result: Result, arguments: KeyValues) -> None:
    tag, who = solution_tag(result), "AutoAuth" if arguments.flag("autoauth") else login_name()
    if arguments.flag("write_emails", True):
        write_file(Path(f"email_{tag}.txt"), bulletin(result))
    pages = {
        f"plot_{tag}.p{n:02}.ps": page
        for n, page in enumerate(_waveform_pages(result, arguments), 1)
    }
    for name, page in pages.items():
        write_file(Path(name), page.postscript())

    results, plotmech = _tables(result, arguments)
    _add(results, tables.results_line(result))
    _add(plotmech, "".join(tables.plotmech_lines(result)))
    _add(Path("var_red.out"), "".join(tables.var_red_lines(result)))
    block = tables.automt_block(
        result, who, _options_record(result, arguments), list(pages), _lag_rule(arguments)
    )
    _add(Path("automt.txt"), block)
    dialect = next((name for name in reversed(DIALECTS) if arguments.flag(name)), DIALECTS[0])
    for name, text in zip(
        ("create.sql", "insert.sql"),
        sql_scripts(result, dialect, arguments.whole_number("evid", -1), who),
        strict=True,
    ):
        write_file(Path(name), text)
    _dump(result, arguments)

    for name, (stem, draw) in _figures(result, arguments).items():
        _write_pages(stem, list(pages.values()) if name == "gmtwf" else draw(), pictures=False)
        _write_redraw_script(stem, name, arguments)
    if arguments.flag("gmtmap"):
        redraw("gmtmap", result, arguments)
        _write_redraw_script(Path("gmtmap"), "gmtmap", arguments)
    print(summary(result) + _standard_errors(result, arguments.flag("wgtcovarresid")))


def _write_redraw_script(stem: Path, name: str, arguments: KeyValues) -> None:
    line = own_command("mtinv", *_words(arguments), f"redraw={name}")
    write_script(Path(f"{stem}.csh"), f"#!/bin/csh -f\n{line}\n")


def _write_pages(stem: Path, pages: list[Sketch], pictures: bool) -> None:
    for number, page in enumerate(pages, 1):
        name = f"{stem}.p{number:02}" if number > 1 else str(stem)
        write_file(Path(f"{name}.ps"), page.postscript())
        if pictures:
            write_file(Path(f"{name}.ps.jpg"), page.picture("jpg"))
            write_file(Path(f"{name}.pdf"), page.picture("pdf"))


def redraw(name: str, result: Result, arguments: KeyValues) -> None:
    """Draw the figure of this name again, as PostScript, JPEG and PDF."""
    if name == "gmtmap":
        from mtstudio.report.figures.station_map import map_block
        from mtstudio.report.formats.document import figure_bytes

        for suffix in ("ps", "ps.jpg", "pdf"):
            write_file(
                Path(f"gmtmap.{suffix}"), figure_bytes(map_block(result), suffix.split(".")[-1])
            )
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
        *((1, rule.least_correlation, rule.longest_s) if rule else (0, 1, 10)),
        settings.min_snr is not None,
        settings.min_snr or 3,
        arguments.flag("gmt5"),
        settings.reference_distance_km is not None,
        settings.reference_distance_km or 0,
        settings.forward,
        -99 if settings.fixed_depth_km is None else settings.fixed_depth_km,
    )
    return " ".join([*(f"{number:g}" for number in numbers), "#", shlex.join(_words(arguments))])


def _dump(result: Result, arguments: KeyValues) -> None:
    for trace in fitted_traces(result):
        fit, letter = trace.fit, "zrt"[trace.component]
        choice = fit.prepared.settings
        name = safe_name(
            f"{choice.station}.{choice.motion[0].upper()}.{fit.prepared.index:03}.{letter}.{trace.kind}"
        )
        if arguments.flag("dumpxy"):
            pairs = zip(
                fit.times_s.tolist(), (trace.values_cm * MICRONS_PER_CM).tolist(), strict=True
            )
            write_file(Path(f"{name}.xy"), "".join(f"{t:g} {y:g}\n" for t, y in pairs))
        if arguments.flag("dumpsac"):
            signal = Waveform(fit.times_s[0], choice.dt_s, trace.values_cm)
            write_sac(
                Path(f"{name}.sac"),
                signal,
                result.shifted_origin_time,
                choice.station,
                letter.upper(),
                kuser0=OWN_MARK,
                dist=fit.distance_km,
                az=fit.azimuth_deg,
            )


def _standard_errors(result: Result, of_residuals: bool) -> str:
    """A line with the formal errors of the tensor's elements.

    The covariance is scaled as in MTINV, with every sample taken as independent.
    """
    if result.settings.forward:
        return ""
    samples = sum(sum(fit.components_used) * len(fit.times_s) for fit in result.stations)
    variance = result.equations.dd[0] / samples
    if of_residuals:
        variance *= 1 - result.best.variance_reduction / 100
    covariance = variance * constrained_inverse(
        result.equations.gg[result.cell[0]], result.settings.source
    )
    errors = " ".join(f"{value:.2e}" for value in np.sqrt(np.diag(covariance)))
    scaled_by = "residuals" if of_residuals else "data"
    return (
        f"\nFormal errors of Mxx Myy Mzz Mxy Mxz Myz, by the variance of the {scaled_by}: "
        f"{errors} dyne-cm"
    )
