"""Holding Mw against the catalogue, and against what the Earth can make and a station record."""

import math
from collections.abc import Iterator, Sequence

from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import Problem, warning
from mtstudio.engine.signal.filters import Motion
from mtstudio.engine.signal.response_removal import CM_PER_METRE
from mtstudio.engine.source.decomposition import Mechanism

_MAGNITUDE_DOUBT = 0.65  # about a factor of ten in moment
_LARGEST_MW = 9.6  # just above that of Chile in 1960
_GREAT_MW = 7.5  # which a few earthquakes reach in a year, and every catalogue then lists
_QUIETEST_DB = -187.5  # the lowest point of Peterson's (1993) low-noise model, in (m/s2)^2/Hz
_CHECK_UNITS = "check the records' units and responses"


def beyond_catalogue(source: Mechanism, magnitude: float | None) -> float:
    """How far Mw lies from the catalogue's magnitude, if there is one.

    Short-period magnitudes overrate blasts, so a change of volume may lie lower at no cost.
    """
    if magnitude is None:
        return 0.0
    overrated = _MAGNITUDE_DOUBT * min(abs(source.k) / 0.4, 1)
    return max(source.mw - magnitude, magnitude - overrated - source.mw, 0.0)


def magnitude_problems(
    best: Mechanism, magnitude: float | None, in_use: Sequence[StationFit]
) -> Iterator[Problem]:
    """Warnings on an Mw that is impossible, or far from the catalogue's: signs of a wrong unit."""
    if cause := _why_implausible(best.mw, magnitude, in_use):
        yield warning(Code.IMPLAUSIBLE_MAGNITUDE, f"Mw {best.mw:.1f} {cause}", _CHECK_UNITS)
    if magnitude is not None and beyond_catalogue(best, magnitude) > _MAGNITUDE_DOUBT:
        factor = float(f"{10 ** min(1.5 * abs(best.mw - magnitude), 30):.1g}")
        yield warning(
            Code.MAGNITUDE_MISMATCH,
            f"Mw {best.mw:.1f} is far from the catalogue's magnitude of {magnitude:.1f}, by a "
            f"factor of about {factor:,.0f} in amplitude",
            _CHECK_UNITS,
        )


def _why_implausible(mw: float, magnitude: float | None, in_use: Sequence[StationFit]) -> str:
    if mw > _LARGEST_MW:
        return "is larger than that of any earthquake ever recorded"
    if mw > _GREAT_MW and magnitude is None:
        return "would make this a great earthquake, and no catalogue magnitude bears that out"
    if all(map(_is_below_any_noise, in_use)):
        return "rests on waves that are smaller than the noise at the quietest place on Earth"
    return ""


def _is_below_any_noise(fit: StationFit) -> bool:
    choice = fit.prepared.settings
    band = choice.band
    acceleration = math.sqrt(10 ** (_QUIETEST_DB / 10) * (band.high_hz - band.low_hz))
    integrations = 1 if choice.motion is Motion.VELOCITY else 2
    quietest = CM_PER_METRE * acceleration / (math.tau * band.centre_hz) ** integrations
    return not choice.rotational and max(fit.peaks[0]) < quietest
