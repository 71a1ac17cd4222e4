"""The summary that `mtstudio invert` prints."""

import textwrap

from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.signal.components import COMPONENTS
from mtstudio.report.appraisal_tables import appraisal_tables
from mtstudio.report.event_text import event_line
from mtstudio.report.first_motions import tally_text
from mtstudio.report.first_page import publication_text
from mtstudio.report.left_out import left_out_rows
from mtstudio.report.numbers import (
    bands_in_use,
    components_text,
    fixed,
    percent_text,
    solution_rows,
    source_name,
)
from mtstudio.report.tables import Table
from mtstudio.report.verdict import judgement_in, verdict_headline, verdict_sentences
from mtstudio.workspace.result import Result

_STATION_ROW = "{:<13} {:<4} {:>7} {:>7} {:>8} {:>9} {:>7} {:>6} {:>6} {:>6} {:>6}"
_STATION_HEADINGS = (
    "Station",
    "Use",
    "km",
    "az deg",
    "shift s",
    "T shift s",
    "SNR",
    "VR %",
    *COMPONENTS,
)


def summary(result: Result, with_warnings: bool = True) -> str:
    """The commands leave the warnings out here, as they print those to standard error."""
    settings, origin = result.settings, result.settings.origin
    lines = [
        *filter(None, [origin.comment]),
        event_line(settings),
        *([publication_text(result.publication)] if result.publication.time else []),
        *_verdict_lines(result),
        f"{source_name(settings)}; depths {_span(settings.depths_km)} km; "
        f"origin shifts {_span(settings.shifts_s)} s",
    ]
    if settings.robust or settings.further_bands:
        how = "Robust fit" if settings.robust else "Least squares"
        lines.append(textwrap.fill(f"{how} in {', '.join(bands_in_use(result))}", 96))
    if settings.polarities:
        lines.append(f"First motions: {tally_text(result)}")
    if with_warnings and result.warnings:
        lines += ["", "Warnings", *map(_wrapped, result.warnings)]
    for heading, rows in solution_rows(result).items():
        lines += ["", heading, *(f"  {label:<15}{value}" for label, value in rows)]
    lines += ["", _STATION_ROW.format(*_STATION_HEADINGS), *map(_station_line, result.stations)]
    for index, problem in sorted(result.set_aside.items()):
        lines.append(f"{settings.stations[index].label:<14}set aside: {problem.reason}")
    if rows := list(left_out_rows(result)):
        lines += ["", "Left out", *(_wrapped(f"{name}: {text}") for name, text in rows)]
    return "\n".join([*lines, *(f"\n{table_text(table)}" for table in _appraisals(result)), ""])


def _appraisals(result: Result) -> list[Table]:
    """The verdict already stands at the top."""
    return [table for table in appraisal_tables(result) if table.name != "verdict"]


def _verdict_lines(result: Result) -> list[str]:
    if (judgement := judgement_in(result)) is None:
        return []
    return ["", verdict_headline(judgement), *map(_wrapped, verdict_sentences(judgement)), ""]


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 96, initial_indent="  ", subsequent_indent="    ")


def table_text(table: Table) -> str:
    heads = [(*heading.split("\n"), "")[:2] for heading in table.headings]
    rows = [*filter(any, zip(*heads, strict=True)), *table.rows]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = (
        "  ".join(["", label.ljust(first), *(map(str.rjust, cells, widths) if heads else cells)])
        for label, *cells in rows
    )
    return "\n".join([table.title, *map(str.rstrip, lines)])


def _span(values: tuple[float, ...]) -> str:
    if len(values) <= 3:
        return ", ".join(f"{value:g}" for value in values)
    return f"{values[0]:g} to {values[-1]:g}"


def _station_line(fit: StationFit) -> str:
    return _STATION_ROW.format(
        fit.prepared.settings.label,
        components_text(fit.components_used),
        fixed(fit.distance_km, 1),
        round(fit.azimuth_deg) % 360,
        *(fixed(shift_s, 2, "+") for shift_s in fit.prepared.settings.component_shifts_s[1:]),
        fixed(fit.best_snr, 1),
        percent_text(fit.variance_reduction),
        *map(percent_text, fit.component_variance_reductions),
    )
