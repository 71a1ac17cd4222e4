"""What waveform and response files say about a channel, before they are matched up."""

import math
from dataclasses import dataclass
from pathlib import Path

from mtstudio.engine.geometry import Place, StationId
from mtstudio.engine.recording import Orientation, Response
from mtstudio.engine.settings import Origin
from mtstudio.engine.waveform import Waveform

METRES_PER = {"M": 1.0, "CM": 1e-2, "MM": 1e-3, "UM": 1e-6, "NM": 1e-9}


@dataclass(frozen=True, eq=False)
class Segment:
    """Samples without a gap. Times are POSIX seconds."""

    file: Path
    station: StationId
    channel: str
    counts: Waveform
    place: Place | None = None
    orientation: Orientation | None = None
    stated_quantity: str | None = None  # where the header claims ground motion, not counts
    origin: Origin | None = None
    magnitude: float | None = None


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


def ground_unit(name: str) -> tuple[float, int] | None:
    """Metres per unit of length, and the order of the time derivative; None for other units."""
    plain = name.upper().replace(" ", "").replace("SEC", "S").replace("(", "").replace(")", "")
    length, _, time = plain.partition("/")
    order = {"": 0, "S": 1, "S**2": 2, "S^2": 2, "S2": 2, "S/S": 2}.get(time)
    if length not in METRES_PER or order is None:
        return None
    return METRES_PER[length], order
