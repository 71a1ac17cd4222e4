"""The band-pass filter that data and Green's functions share."""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from mtstudio.engine.errors import require
from mtstudio.engine.signal.waveform import raised_cosine

_NEGLIGIBLE_GAIN = 1e-3
_WIDEST_SKIRT = 4.0  # times a corner frequency
_FULL_FRACTION = 0.75  # of the top frequency, up to which a roll-off leaves the signal alone


class Motion(StrEnum):
    DISPLACEMENT = "displacement"
    VELOCITY = "velocity"


@dataclass(frozen=True)
class Band:
    """A Butterworth band-pass with `poles` counted as in SAC. Two passes make it zero-phase.

    Far out on its skirts the filter is faded to zero, so that an instrument's response is never
    divided out where it has notches or no sensitivity.
    """

    low_hz: float
    high_hz: float
    poles: int = 3
    passes: int = 2

    def __post_init__(self) -> None:
        require(
            1e-4 <= self.low_hz < math.inf,
            f"the low corner must be at least 0.0001 Hz, not {self.low_hz:g}",
        )
        require(
            1.01 * self.low_hz < self.high_hz < math.inf,
            f"the high corner ({self.high_hz:g} Hz) must lie above the low one "
            f"({self.low_hz:g} Hz)",
        )
        require(0 <= self.poles <= 10, f"the filter can have 0 to 10 poles, not {self.poles}")
        require(self.passes in (1, 2), f"the filter makes 1 or 2 passes, not {self.passes}")

    @property
    def centre_hz(self) -> float:
        return math.sqrt(self.low_hz * self.high_hz)

    @property
    def _negligible_hz(self) -> float:
        """Where the upper skirt has fallen to a negligible gain."""
        if self.poles == 0:
            return math.inf
        x = (_NEGLIGIBLE_GAIN ** (-2 / self.passes) - 1) ** (0.5 / self.poles)
        half = x * (self.high_hz - self.low_hz) / 2
        return half + math.hypot(half, self.centre_hz)

    @property
    def top_hz(self) -> float:
        """Nothing passes above this."""
        return min(self._negligible_hz, _WIDEST_SKIRT * self.high_hz) / _FULL_FRACTION

    @property
    def fmax_hz(self) -> float:
        """The least fmax whose roll-off in the Green's functions this filter hides."""
        return min(self._negligible_hz, self.top_hz) / _FULL_FRACTION

    @property
    def ringing_s(self) -> float:
        """About how long the filter takes to forget a pulse."""
        return max(2.0, self.poles / 1.5) * max(1 / self.low_hz, 1 / (self.high_hz - self.low_hz))

    def transfer(self, frequencies_hz: np.ndarray, causal: bool = False) -> np.ndarray:
        """At positive frequencies. `causal` keeps the gain but makes both passes forwards."""
        f = frequencies_hz
        s = 1j * (f**2 - self.centre_hz**2) / (f * (self.high_hz - self.low_hz))
        one_pass = np.ones_like(s)
        for n in range(self.poles):
            one_pass /= s - np.exp(1j * np.pi * (2 * n + self.poles + 1) / (2 * self.poles))
        zero_phase = self.passes == 2 and not causal
        butterworth = np.abs(one_pass) ** 2 if zero_phase else one_pass**self.passes
        upper = _FULL_FRACTION * self.top_hz
        lower = self.centre_hz**2 / upper
        fade = raised_cosine(f, lower / 2, lower) * raised_cosine(f, self.top_hz, upper)
        return butterworth * fade


def from_displacement(motion: Motion, frequencies_hz: np.ndarray) -> np.ndarray:
    return (2j * np.pi * frequencies_hz) ** (1 if motion is Motion.VELOCITY else 0)
