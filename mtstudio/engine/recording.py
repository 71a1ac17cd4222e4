"""What a station recorded, and the instruments that it recorded with."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mtstudio.engine.geometry import Place
from mtstudio.engine.waveform import Waveform


class Response(Protocol):
    def counts_per_metre(self, frequencies_hz: np.ndarray) -> np.ndarray:
        """The complex response to ground displacement, for time going as exp(+i w t)."""


@dataclass(frozen=True)
class PolesZeros:
    """In rad/s, from metres to counts."""

    poles: tuple[complex, ...]
    zeros: tuple[complex, ...]
    constant: float

    def counts_per_metre(self, frequencies_hz: np.ndarray) -> np.ndarray:
        s = 2j * np.pi * frequencies_hz[:, None]
        above, below = s - np.array(self.zeros), s - np.array(self.poles)
        return self.constant * above.prod(axis=1) / below.prod(axis=1)


@dataclass(frozen=True)
class Orientation:
    """The direction of positive motion, as in SEED: a dip of -90 points up."""

    azimuth_deg: float
    dip_deg: float

    @property
    def up_north_east(self) -> np.ndarray:
        azimuth, dip = np.radians([self.azimuth_deg, self.dip_deg])
        level = np.cos(dip)
        return np.array([-np.sin(dip), level * np.cos(azimuth), level * np.sin(azimuth)])


@dataclass(frozen=True, eq=False)
class Channel:
    code: str
    orientation: Orientation
    response: Response
    pieces: tuple[Waveform, ...]  # counts without gaps; times count from the origin


@dataclass(frozen=True, eq=False)
class Recording:
    """One sensor's channels."""

    place: Place | None
    channels: tuple[Channel, ...]
    notes: tuple[str, ...] = ()
    location: str = ""


def join_segments(segments: Iterable[Waveform]) -> tuple[Waveform, ...]:
    """Join segments that follow on, or that overlap with the same samples."""
    pieces: list[Waveform] = []
    for segment in sorted(segments, key=lambda s: (s.dt_s, s.start_s)):
        if pieces and (joined := _joined(pieces[-1], segment)):
            pieces[-1] = joined
        else:
            pieces.append(segment)
    return tuple(pieces)


def _joined(first: Waveform, second: Waveform) -> Waveform | None:
    offset = round((second.start_s - first.start_s) / first.dt_s)
    if abs(second.dt_s / first.dt_s - 1) > 1e-6 or not 0 <= offset <= len(first.samples):
        return None
    shared = min(len(first.samples) - offset, len(second.samples))
    if not np.array_equal(first.samples[offset : offset + shared], second.samples[:shared]):
        return None
    samples = np.concatenate([first.samples, second.samples[shared:]])
    return Waveform(first.start_s, first.dt_s, samples)
