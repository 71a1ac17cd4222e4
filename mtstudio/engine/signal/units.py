"""The units of ground motion, in the many spellings that files and people use."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from mtstudio.engine.errors import require

COUNTS = "counts"  # the units of a record that still holds its instrument's response


class GroundUnit(NamedTuple):
    """A unit is a length in metres, over seconds to the power `time_order`."""

    metres: float
    time_order: int  # 0 for displacement, 1 for velocity, 2 for acceleration


_METRES_PER = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9}
# Rotation takes displacement's path through the engine, a radian standing for a centimetre.
_METRES_PER |= {"rad": 1e-2, "mrad": 1e-5, "urad": 1e-8, "nrad": 1e-11}
_ACCELERATIONS_M_S2 = {"g": 9.80665, "gal": 1e-2, "mgal": 1e-5, "ugal": 1e-8}
_ABBREVIATIONS = {
    "microns?": "um",
    "centi": "c",
    "milli": "m",
    "micro|\u03bc": "u",
    "nano": "n",
    "met(er|re)s?": "m",
    "radians?": "rad",
    "seconds?|secs?": "s",
    "per": "/",
    "squared": "2",
    "\u2212": "-",
    r"[\s()*^.\u00b7_]": "",
}
_TIME_ORDERS = {"": 0, "/s": 1, "s-1": 1, "/s2": 2, "/s/s": 2, "/ss": 2, "s-2": 2}


@lru_cache(maxsize=256)
def ground_unit(name: str) -> GroundUnit | None:
    """Read a unit like "nm/s", "M/SEC**2" or "m s-1". A name that is no such unit gives None."""
    plain = unicodedata.normalize("NFKC", name).lower()
    for pattern, short in _ABBREVIATIONS.items():
        plain = re.sub(pattern, short, plain)
    if plain in _ACCELERATIONS_M_S2:
        return GroundUnit(_ACCELERATIONS_M_S2[plain], 2)
    for length, metres in _METRES_PER.items():
        if plain.startswith(length) and (time := plain.removeprefix(length)) in _TIME_ORDERS:
            return GroundUnit(metres, _TIME_ORDERS[time])
    return None


def units_word(stated: str | None) -> str | None:
    """Return the units that an analyst typed as one lower-case word, or None if none are given."""
    word = "".join((stated or "").lower().split())
    return COUNTS if word == "count" else word or None


def require_units(stated: str | None) -> None:
    """Raise `InputError` unless these are no units at all, counts, or a unit of ground motion."""
    require(
        stated in (None, COUNTS) or ground_unit(stated or ""),
        f"'{stated}' is no unit of ground motion, like m, nm/s or cm/s2, and is not counts",
    )
