"""The source time function."""

from dataclasses import dataclass

import numpy as np

from mtstudio.engine.errors import require

_LONGEST_S = 3600.0


@dataclass(frozen=True)
class SourceTime:
    """The moment rate is a trapezoid of unit area that starts at the origin time.

    It falls for as long as it rises. With both times zero, the moment is a step.
    """

    rise_s: float = 0.0
    top_s: float = 0.0

    def __post_init__(self) -> None:
        require(
            self.rise_s >= 0 and self.top_s >= 0,
            "the source's rise and top times cannot be negative",
        )
        require(
            max(self.rise_s, self.top_s) <= _LONGEST_S,
            "the source's rise and top times cannot exceed an hour",
        )

    @property
    def duration_s(self) -> float:
        """Return the time from the start of the rise to the end of the fall."""
        return 2 * self.rise_s + self.top_s

    def transfer(self, frequencies_hz: np.ndarray) -> np.ndarray:
        """Return the trapezoid's complex spectrum, which is 1 at zero frequency."""
        f = frequencies_hz
        boxcars = np.sinc(f * self.rise_s) * np.sinc(f * (self.rise_s + self.top_s))
        return boxcars * np.exp(-1j * np.pi * f * self.duration_s)
