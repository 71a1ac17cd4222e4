"""What an inversion finds: the best solution, the grid around it, and each station's fit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from mtstudio.engine.earth.geometry import Place
from mtstudio.engine.inversion.fits import StationFit
from mtstudio.engine.inversion.grid import Cell, Grid
from mtstudio.engine.inversion.normal_equations import NormalEquations
from mtstudio.engine.settings import Settings
from mtstudio.engine.signal.recording import Recording
from mtstudio.engine.source.decomposition import Mechanism

if TYPE_CHECKING:
    from mtstudio.engine.appraisal.findings import Appraisal


@dataclass(frozen=True)
class Solution(Mechanism):
    depth_km: float
    origin_shift_s: float  # positive is a later origin
    variance_reduction: float
    total_fit: float
    azimuthal_gap_deg: float
    nearest_station_km: float


@dataclass(frozen=True, eq=False)
class Result:
    settings: Settings
    best: Solution
    stations: tuple[StationFit, ...]
    grid: Grid
    cell: Cell
    equations: NormalEquations
    warnings: tuple[str, ...]
    set_aside: Mapping[int, str] = field(default_factory=dict)  # station index to the reason
    places: Mapping[int, Place] = field(default_factory=dict)  # of removed stations too
    notes: tuple[str, ...] = ()  # which files were used
    recording_folders: tuple[str, ...] = ()  # or archives
    par_text: str = ""
    timings_s: Mapping[str, float] = field(default_factory=dict)
    appraisal: "Appraisal | None" = None
    removed: Mapping[int, Recording] = field(default_factory=dict)  # by station index

    @property
    def in_use(self) -> list[StationFit]:
        return [fit for fit in self.stations if fit.used]

    @property
    def shifted_origin_time(self) -> datetime:
        return self.settings.origin.time + timedelta(seconds=self.best.origin_shift_s)
