"""What waveform and response files say about a channel, before they are matched up."""

import math
from dataclasses import dataclass
from pathlib import Path

from mtstudio.engine.earth.geometry import Place, StationId
from mtstudio.engine.problems import (
    Problem,
)
from mtstudio.engine.settings import Origin
from mtstudio.engine.signal.recording import Orientation
from mtstudio.engine.signal.response import Response
from mtstudio.engine.signal.waveform import Waveform


@dataclass(frozen=True, eq=False)
class Segment:
    """Samples without a gap. Times are POSIX seconds."""

    file: Path
    station: StationId
    channel: str
    counts: Waveform
    place: Place | None = None
    orientation: Orientation | None = None
    stated_unit: str | None = None  # where the header claims ground motion, not counts
    origin: Origin | None = None
    magnitude: float | None = None
    origin_assumed: bool = False  # its time is not marked, and is taken to be the reference time
    problem: Problem | None = None  # a doubt that reading it raised


@dataclass(frozen=True, eq=False)
class Instrument:
    """A channel during one epoch. Times are POSIX seconds."""

    file: Path
    station: StationId
    channel: str
    response: Response | None
    start_s: float = -math.inf
    end_s: float = math.inf
    place: Place | None = None
    orientation: Orientation | None = None
    rated: Response | None = None  # the analogue stages at the stated sensitivity
    loosely_named: bool = False  # its format has no location, and its sensor code is nominal
