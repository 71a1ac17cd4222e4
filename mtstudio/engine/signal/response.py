"""Instrument responses: how many counts a metre of ground displacement gives at each frequency."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mtstudio.engine.errors import InputError


class Response(Protocol):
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


_METRES_PER = {"M": 1.0, "CM": 1e-2, "MM": 1e-3, "UM": 1e-6, "NM": 1e-9}
# Rotation takes displacement's path through the engine, a radian standing for a centimetre.
_METRES_PER |= {"RAD": 1e-2, "NRAD": 1e-11}


def ground_unit(name: str) -> tuple[float, int] | None:
    """Read a unit like "nm/s" as metres per unit of length and the order of the time derivative.

    That example gives (1e-9, 1). A name that is no unit of ground motion gives None.
    """
    plain = name.upper().replace(" ", "").replace("SEC", "S").replace("(", "").replace(")", "")
    length, _, time = plain.partition("/")
    order = {"": 0, "S": 1, "S**2": 2, "S^2": 2, "S2": 2, "S/S": 2}.get(time)
    if length not in _METRES_PER or order is None:
        return None
    return _METRES_PER[length], order


def unit_response(name: str) -> PolesZeros:
    """Return the response of a record that is already ground motion in the named unit."""
    unit = ground_unit(name)
    if unit is None:
        raise InputError(f"'{name}' is no unit of ground motion, like m, nm/s or cm/s2")
    metres, order = unit
    return PolesZeros(poles=(), zeros=(0j,) * order, constant=1 / metres)
