"""The band-pass filter that data and Green's functions share."""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from mtstudio.engine.errors import require
from mtstudio.engine.signal.waveform import raised_cosine

_NEGLIGIBLE_GAIN = 1e-3  # the fade starts where the filter's gain has fallen to this,
_WIDEST_SKIRT = 4.0  # or at the latest this factor beyond a corner frequency
_FULL_FRACTION = 0.75  # of the top frequency, up to which a roll-off leaves the signal alone


class Motion(StrEnum):
    """The ground motion that is fitted is displacement in cm, or velocity in cm/s."""

    DISPLACEMENT = "displacement"
    VELOCITY = "velocity"


@dataclass(frozen=True)
class Band:
    """A band is a Butterworth band-pass, with `poles` counted as in SAC: so many for each corner.

    Two passes make it zero-phase. Far out on its skirts the filter is faded to zero, so that an
    instrument's response is never divided out where it has notches or no sensitivity.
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
        """Return the geometric mean of the two corners."""
        return math.sqrt(self.low_hz * self.high_hz)

    @property
    def _negligible_hz(self) -> float:
        """Return the frequency at which the upper skirt has fallen to a negligible gain."""
        if self.poles == 0:
            return math.inf
        x = (_NEGLIGIBLE_GAIN ** (-2 / self.passes) - 1) ** (0.5 / self.poles)
        half = x * (self.high_hz - self.low_hz) / 2
        return half + math.hypot(half, self.centre_hz)

    @property
    def top_hz(self) -> float:
        """Return the frequency above which nothing passes."""
        return min(self._negligible_hz, _WIDEST_SKIRT * self.high_hz) / _FULL_FRACTION

    @property
    def fmax_hz(self) -> float:
        """Return the least fmax of Green's functions whose roll-off this filter hides."""
        return min(self._negligible_hz, self.top_hz) / _FULL_FRACTION

    @property
    def ringing_s(self) -> float:
        """Return about how long the filter rings after a pulse."""
        return max(2.0, self.poles / 1.5) * max(1 / self.low_hz, 1 / (self.high_hz - self.low_hz))

    def transfer(self, frequencies_hz: np.ndarray, causal: bool = False) -> np.ndarray:
        """Return the analogue filter's complex gain at positive frequencies (Butterworth 1930).

        `causal` keeps the size of the gain, but makes both passes run forwards in time.
        """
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
    """Return the factors that turn a spectrum of displacement into one of this motion.

    They are i w for velocity, with w in rad/s, and 1 for displacement.
    """
    return (2j * np.pi * frequencies_hz) ** (1 if motion is Motion.VELOCITY else 0)
