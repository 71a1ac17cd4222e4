"""What waveform and response files say about a channel, before they are matched up."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from mtstudio.engine.earth.geometry import Place, StationId
from mtstudio.engine.problems import (
    Problem,
)
from mtstudio.engine.settings import Origin
from mtstudio.engine.signal.digitised import is_digitised
from mtstudio.engine.signal.recording import Orientation
from mtstudio.engine.signal.response import Response
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io.picks import Pick


@dataclass(frozen=True, eq=False)
class Segment:
    """Samples without a gap. Times are POSIX seconds."""

    file: Path
    station: StationId
    channel: str
    counts: Waveform
    place: Place | None = None
    orientation: Orientation | None = None
    # SAC's idep tells the kind of motion. It implies nanometres, but few writers hold to that.
    implied_unit: str | None = None
    named_unit: str | None = None  # that the header spells out: counts, or ground motion
    any_location: bool = False  # its format has no location code
    flagged_bad: bool = False  # by an analyst, in MTINV's way
    origin: Origin | None = None
    magnitude: float | None = None
    origin_assumed: bool = False  # its time is not marked, and is taken to be the reference time
    evdp: float | None = None  # the depth as its header has it, in km or in metres
    problem: Problem | None = None  # a doubt that reading it raised
    pick: Pick | None = None

    def timed_from(self, origin_s: float) -> Waveform:
        """The samples, with their times counted from an origin in POSIX seconds."""
        return replace(self.counts, start_s=self.counts.start_s - origin_s)

    def may_hold_event(self, origin_s: float) -> bool:
        """Whether it reaches into the ten minutes after an origin in POSIX seconds."""
        return self.counts.start_s < origin_s + 600 and self.counts.end_s > origin_s

    @cached_property
    def is_digitised(self) -> bool:
        """Whether the samples are still a digitiser's whole counts."""
        samples = self.counts.samples
        return is_digitised(samples if samples.dtype.kind != "f" else samples[np.isfinite(samples)])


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
    rate_hz: float | None = None  # of sampling
    problems: tuple[Problem, ...] = ()  # what was mended in its response, or is in doubt
