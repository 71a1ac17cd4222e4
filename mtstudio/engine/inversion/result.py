"""What an inversion finds: the best solution, the grid around it, and each station's fit."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from mtstudio.engine.inversion.first_motions import FirstMotion, first_motions
from mtstudio.engine.inversion.fits import StationFit
from mtstudio.engine.inversion.grid import Cell, Grid
from mtstudio.engine.inversion.normal_equations import NormalEquations
from mtstudio.engine.problems import (
    Problem,
)
from mtstudio.engine.settings import Settings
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
    """All that the least squares give for one set of settings."""

    settings: Settings
    best: Solution
    stations: tuple[StationFit, ...]
    grid: Grid
    cell: Cell  # of the grid, that `best` is
    equations: NormalEquations
    problems: tuple[Problem, ...]

    @property
    def in_use(self) -> list[StationFit]:
        """The stations that the solution was fitted to. The others are only predicted."""
        return [fit for fit in self.stations if fit.used]

    @property
    def has_station_shifts(self) -> bool:
        """Whether any station in use is shifted against the others."""
        return any(any(fit.prepared.settings.component_shifts_s) for fit in self.in_use)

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
        """The depth at which the fit peaks between the grid's depths; or the pinned one."""
        pin_km = self.settings.fixed_depth_km
        return self.grid.peak_depth_km(self.cell) if pin_km is None else pin_km

    @property
    def station_count(self) -> int:
        """How many stations are in use. Several sensors or par lines of one site count once."""
        return len({fit.prepared.settings.station.site for fit in self.in_use})

    @property
    def shifted_origin_time(self) -> datetime:
        """The catalogue's origin time, plus the solution's origin shift."""
        return self.settings.origin.time + timedelta(seconds=self.best.origin_shift_s)
