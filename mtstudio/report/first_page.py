"""What a reader of the report's first page alone must be told, beside the numbers."""

import textwrap

from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import Problem, Severity
from mtstudio.engine.settings import NEAR_SURFACE_KM
from mtstudio.io.text import counted, printable
from mtstudio.report.event_text import (
    adoption_text,
    catalogue_magnitude_text,
    event_line,
)
from mtstudio.report.first_motions import tally_text
from mtstudio.report.numbers import bands_in_use, models_text, source_name
from mtstudio.report.tables import Table
from mtstudio.workspace.publication import Publication, Stage
from mtstudio.workspace.result import Result

_MOST_WARNINGS, _LONGEST_WARNING = 5, 250  # characters
_MOST_BANDS = 4
# Each of these says that a file or a channel was dropped.
_ON_UNUSED_DATA = {
    Code.NOT_A_MODEL,
    Code.UNFIT_LIBRARY,
    Code.UNKNOWN_FILE,
    Code.UNREADABLE_FILE,
    Code.CHANNEL_AMPLITUDE,
    Code.CLIPPED,
    Code.FLAT,
    Code.GAP,
    Code.MISSING_COMPONENT,
    Code.TILT_STEP,
}


def hypocentre_lines(result: Result) -> list[str]:
    settings = result.settings
    facts = event_line(settings), f"{settings.origin.depth_km:.4g} km deep"
    line = ", ".join(filter(None, [*facts, catalogue_magnitude_text(settings)]))
    event_id = f"Event ID: {printable(settings.event_id)}" if settings.event_id else ""
    return list(filter(None, [f"Catalogue hypocentre: {line}", event_id]))


def publication_text(publication: Publication) -> str:
    """Who stands for the solution, and how far."""
    who = printable(", ".join(filter(None, [publication.analyst, publication.agency])))
    when = f", {publication.time:%Y-%m-%d %H:%M} UTC" if publication.time else ""
    if publication.stage is Stage.DRAFT:
        return f"Draft, not published. Analyst: {who}"
    if publication.stage is Stage.AUTOMATIC:
        return f"Automatic solution{when}. No analyst has reviewed it"
    remark = f". Remark: {printable(publication.remark)}" if publication.remark else ""
    return f"{publication.stage.capitalize()} solution{when}. Analyst: {who}{remark}"


def first_page_tables(result: Result) -> list[Table]:
    return [table for table in (_basis(result), _main_warnings(result)) if table.rows]


def _basis(result: Result) -> Table:
    settings, used = result.settings, result.in_use
    choices = [fit.prepared.settings for fit in used]
    bands = bands_in_use(result)
    more = f" and {len(bands) - _MOST_BANDS} more" if len(bands) > _MOST_BANDS else ""
    motions = " and ".join(dict.fromkeys(str(choice.motion) for choice in choices))
    traces = len(
        {(f.prepared.index, c) for f in result.windows for c in range(3) if f.row_weights[c]}
    )
    sites = len({station.station.site for station in settings.stations})
    near_km, far_km = (pick(fit.distance_km for fit in used) for pick in (min, max))
    aside = f", and {len(result.set_aside)} without a usable record" if result.set_aside else ""
    coverage = (
        f"{counted(traces, 'trace')} at {near_km:.0f} to {far_km:.0f} km, with an azimuthal gap "
        f"of {result.best.azimuthal_gap_deg:.0f} deg"
    )
    depths = f"depths of {settings.depths_km[0]:g} to {settings.depths_km[-1]:g} km were searched"
    if settings.is_near_surface:
        depths = f"the source is taken to lie in the top {NEAR_SURFACE_KM:g} km"
    if settings.fixed_depth_km is not None or len(settings.depths_km) == 1:
        depths = f"the depth is held at {result.best.depth_km:g} km"
    adopted = adoption_text(settings)
    rows = {
        "Source": "Set by hand, and not fitted"
        if settings.forward
        else f"{source_name(settings)}{', robust fit' * settings.robust}; {depths}",
        "Adopted origin": f"{adopted}, against the catalogue's" if adopted else "",
        "Stations": f"{result.station_count} of {sites} in use{aside}; {coverage}",
        "Band": f"{', '.join(bands[:_MOST_BANDS])}{more}, {motions}",
        "First motions": tally_text(result) if settings.polarities else "",
        "Velocity model": textwrap.shorten(models_text(choices), _LONGEST_WARNING),
    }
    return Table("basis", "Data and method", (), tuple(row for row in rows.items() if row[1]))


def _main_warnings(result: Result) -> Table:
    """Those on the solution come first, and then those on stations that it rests on.

    What concerns only files, channels or stations that are not used cannot have changed it.
    """
    in_use = {fit.id for fit in result.in_use}
    warnings = [problem for problem in result.problems if problem.severity is Severity.WARNING]

    def matters(problem: Problem) -> bool:
        concerned = bool(in_use & set(problem.stations)) or not problem.stations
        return concerned and problem.code not in _ON_UNUSED_DATA

    main = sorted(filter(matters, warnings), key=lambda problem: bool(problem.stations))
    rows = [
        (str(number), textwrap.shorten(problem.text, _LONGEST_WARNING, placeholder=" …"))
        for number, problem in enumerate(main[:_MOST_WARNINGS], 1)
    ]
    if rest := len(warnings) - len(rows):
        text = f'See "All warnings" for {rest} more.'
        if len(main) == len(rows):
            text = f'{counted(rest, "warning")} on data that are not used: see "All warnings".'
        rows.append(("", text))
    return Table("main-warnings", "Warnings", (), tuple(rows))
