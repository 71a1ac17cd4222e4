"""What a worker does with a result before the window shows it, and afterwards."""

from contextlib import suppress

from mtstudio.engine.errors import InputError
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.progress import Progress
from mtstudio.ui.edits import changed_stations
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.result import Result


def let_go(fits: list[StationFit], progress: Progress) -> None:
    """Free a result's arrays a station at a time. All at once, they would stall the window."""
    while fits:
        fits.pop()


def made_ready(result: Result, analysis: Analysis) -> Result:
    """Work out here what is lazy or cached, not when the interface thread first needs it."""
    if changed_stations(analysis.settings, result.settings):  # the program chose for them
        with suppress(InputError):
            analysis.with_chosen(result.settings)  # leaves their new par lines in a cache
    for fit in result.windows:
        _ = fit.variance_reduction, fit.peaks, fit.component_lags, fit.prepared.library.s_times_s
    _ = result.grid.shares, result.grid.ball_patterns
    _ = result.first_motions if result.settings.polarities else ()
    return result
