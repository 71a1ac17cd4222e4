"""What an inversion finds: the best solution, the grid around it, and each station's fit."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from mtstudio.engine.estimate.first_motions import FirstMotion, first_motions
from mtstudio.engine.estimate.grid import Cell, Grid, peak_depth_km
from mtstudio.engine.estimate.least_squares import NormalEquations
from mtstudio.engine.estimate.preparation import PreparedStation
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.estimate.sums import Sums
from mtstudio.engine.problems import (
    Problem,
)
from mtstudio.engine.settings import Rank, Settings
from mtstudio.engine.source.decomposition import Mechanism


@dataclass(frozen=True)
class Solution(Mechanism):
    """A moment tensor with its depth, origin shift and fit. The two fits are in per cent."""

    depth_km: float
    origin_shift_s: float  # positive is a later origin
    variance_reduction: float
    total_fit: float  # MTINV's measure, which favours double couples
    azimuthal_gap_deg: float
    nearest_station_km: float


@dataclass(frozen=True, eq=False)
class Inversion:
    """All that the fit gives for one set of settings."""

    settings: Settings
    best: Solution
    stations: tuple[StationFit, ...]  # each in its own band
    further: tuple[StationFit, ...]  # and in the further bands
    grid: Grid
    cell: Cell  # of the grid, that `best` is
    prepared: tuple[PreparedStation, ...]  # the windows as given, before anything was found
    sums: Sums  # of those
    problems: tuple[Problem, ...]

    @property
    def windows(self) -> tuple[StationFit, ...]:
        """The stations in every band, in the order of the sums."""
        return (*self.stations, *self.further)

    def in_band(self, number: int) -> list[StationFit]:
        """The stations in one band: 0 is their own, and 1 the first further one."""
        return [fit for fit in self.windows if fit.prepared.band_number == number]

    @property
    def equations(self) -> NormalEquations:
        """The normal equations of the reported cell."""
        return self.grid.equations.at(self.cell)

    @property
    def weighted_windows(self) -> list[tuple[PreparedStation, tuple[float, ...]]]:
        """The windows in use, as given, each with the row weights that it ended with."""
        pairs = zip(self.prepared, self.windows, strict=True)
        return [(window, fit.row_weights) for window, fit in pairs if any(fit.row_weights)]

    @property
    def depth_line(self) -> tuple[np.ndarray, np.ndarray]:
        """The cells of the depth curve. In a robust one each depth has its best origin shift."""
        shifts = self.grid.log_misfits.argmin(axis=1)
        if not self.settings.robust or self.settings.fixed_shift_s is not None:
            shifts[:] = self.cell[1]
        return np.arange(len(shifts)), shifts

    @property
    def pinned_depth(self) -> int | None:
        """The index of the depth, if that is pinned."""
        return None if self.settings.fixed_depth_km is None else self.cell[0]

    @property
    def in_use(self) -> list[StationFit]:
        """The stations that the solution was fitted to. The others are only predicted."""
        return [fit for fit in self.stations if fit.used]

    @property
    def main_stations(self) -> list[StationFit]:
        """The stations, without the Pnl windows that stand beside their others."""
        main = set(self.settings.main_lines)
        return [fit for fit in self.stations if fit.prepared.index in main] or [*self.stations]

    @cached_property
    def first_motions(self) -> list[FirstMotion]:
        """Each station's first motion, whether they constrain the solution or not."""
        return first_motions([fit.prepared for fit in self.stations])

    @property
    def interpolated_depth_km(self) -> float:
        """The depth between the grid's: a robust solution's median, or where the fit peaks."""
        settings, grid = self.settings, self.grid
        if settings.fixed_depth_km is not None:
            return settings.fixed_depth_km
        if settings.robust and settings.rank is Rank.VR:
            return grid.median_depth_km
        return peak_depth_km(grid.depths_km, grid.merit.max(axis=1), self.cell[0])

    @property
    def station_count(self) -> int:
        """How many stations are in use. Several sensors or par lines of one site count once."""
        return len({fit.prepared.settings.station.site for fit in self.in_use})

    @property
    def shifted_origin_time(self) -> datetime:
        """The catalogue's origin time, plus the solution's origin shift."""
        return self.settings.origin.time + timedelta(seconds=self.best.origin_shift_s)
