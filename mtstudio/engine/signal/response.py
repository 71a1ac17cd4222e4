"""Instrument responses: how many counts a metre of ground displacement gives at each frequency."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mtstudio.engine.errors import InputError
from mtstudio.engine.signal.units import ground_unit


class Response(Hashable, Protocol):
    """A response is anything that can say how many counts a metre of ground displacement gives."""

    def counts_per_metre(self, frequencies_hz: np.ndarray) -> np.ndarray:
        """Return the complex response to ground displacement, for time going as exp(+i w t)."""


@dataclass(frozen=True)
class PolesZeros:
    """This response leads from metres to counts by poles and zeros in rad/s, and a constant."""

    poles: tuple[complex, ...]
    zeros: tuple[complex, ...]
    constant: float

    def counts_per_metre(self, frequencies_hz: np.ndarray) -> np.ndarray:
        """Return constant x product(s - zeros) / product(s - poles), at s = 2 pi i f."""
        s = 2j * np.pi * frequencies_hz[:, None]
        above, below = s - np.array(self.zeros), s - np.array(self.poles)
        return self.constant * above.prod(axis=1) / below.prod(axis=1)


@dataclass(frozen=True)
class Scaled:
    """This response is another one, times a constant factor."""

    response: Response
    factor: float

    def counts_per_metre(self, frequencies_hz: np.ndarray) -> np.ndarray:
        """Return the other response times the factor."""
        return self.factor * self.response.counts_per_metre(frequencies_hz)


def unit_response(name: str) -> PolesZeros:
    """Return the response of a record that is already ground motion in the named unit."""
    unit = ground_unit(name)
    if unit is None:
        raise InputError(f"'{name}' is no unit of ground motion, like m, nm/s or cm/s2")
    metres, order = unit
    return PolesZeros(poles=(), zeros=(0j,) * order, constant=1 / metres)
