"""The solution in each of several bands."""

from dataclasses import dataclass

import numpy as np

from mtstudio.engine.automatic.by_hand import station_marks
from mtstudio.engine.errors import InputError
from mtstudio.engine.estimate.result import Solution
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Settings
from mtstudio.engine.signal.filters import Band
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.hands_off import choose
from mtstudio.workspace.solver import Solver


@dataclass(frozen=True, eq=False)
class BandTrial:
    """One band's solution. It keeps no Green's functions, which would fill the memory."""

    band: Band
    solution: Solution | None = None
    settings: Settings | None = None  # that give it
    failure: str = ""  # why there is none
    stations_used: int = 0
    median_snr: float | None = None  # of the traces in use
    traces: dict[int, np.ndarray] | None = None  # by station: [data synthetics, Z R T, time]


def solve_in_band(
    solver: Solver, analysis: Analysis, band: Band, auto: bool, progress: Progress = quietly
) -> BandTrial:
    """Solve as if this band had been typed for all stations, and with `auto` Auto pressed."""
    settings = analysis.settings
    try:
        settings = settings.with_band(lambda s: s.with_corners(band.low_hz, band.high_hz))
        if auto:
            settings = choose(
                solver, settings, analysis.by_hand | station_marks(settings, "band"), progress
            )
        result = solver.solve(settings, progress)
    except InputError as error:
        return BandTrial(band, failure=str(error))
    ratios = [
        snr
        for fit in result.in_use
        for snr, used in zip(fit.snr, fit.components_used, strict=True)
        if used and snr is not None
    ]
    return BandTrial(
        band,
        result.best,
        result.settings,
        stations_used=result.station_count,
        median_snr=float(np.median(ratios)) if ratios else None,
        traces={f.prepared.index: np.array([f.data, f.synthetics]) for f in result.stations},
    )
