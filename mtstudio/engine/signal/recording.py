"""What a station recorded: its channels, and which way each of them points."""

from dataclasses import dataclass

import numpy as np

from mtstudio.engine.earth.geometry import Place
from mtstudio.engine.problems import (
    Problem,
)
from mtstudio.engine.signal.filled_gaps import Fill
from mtstudio.engine.signal.response import Response
from mtstudio.engine.signal.units import COUNTS
from mtstudio.engine.signal.waveform import Waveform


@dataclass(frozen=True)
class Orientation:
    """The direction of positive motion, as in SEED: a dip of -90 points up."""

    azimuth_deg: float
    dip_deg: float
    from_radial: bool = False  # the azimuth counts from R, not from north

    def up_north_east(self, back_azimuth_deg: float = 180.0) -> np.ndarray:
        """The direction as a unit vector. The back-azimuth matters only for R and T."""
        turn_deg = back_azimuth_deg - 180 if self.from_radial else 0.0
        azimuth, dip = np.radians([self.azimuth_deg + turn_deg, self.dip_deg])
        level = np.cos(dip)
        return np.array([-np.sin(dip), level * np.cos(azimuth), level * np.sin(azimuth)])


@dataclass(frozen=True, eq=False)
class Channel:
    """One component of a sensor: its raw counts, its direction and its response."""

    code: str
    orientation: Orientation
    response: Response
    pieces: tuple[Waveform, ...]  # counts without gaps; times count from the origin
    rated: Response | None = None  # the analogue stages at the stated sensitivity
    units: str = COUNTS  # that the record is taken to be in
    fills: tuple[Fill, ...] = ()  # the filled gaps that were cut out from between the pieces


@dataclass(frozen=True)
class ListedPick:
    """The first P arrival, as a file lists it."""

    time_s: float  # after the origin
    polarity: int | None  # 1 where the ground moved up, and -1 for down


@dataclass(frozen=True, eq=False)
class Recording:
    """One sensor's channels."""

    place: Place | None
    channels: tuple[Channel, ...]
    problems: tuple[Problem, ...] = ()  # met in matching up its files
    location: str = ""
    pick: ListedPick | None = None
