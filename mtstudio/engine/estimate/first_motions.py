"""Each station's first motion: as the analyst set it, as a file lists it, or as it was picked."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.estimate.polarities import Polarities
from mtstudio.engine.estimate.preparation import PreparedStation, gains_of
from mtstudio.engine.greens.rays import first_p_arrivals
from mtstudio.engine.signal.onset import Onset, onset_of
from mtstudio.engine.signal.recording import Recording
from mtstudio.engine.source.radiation import ray_patterns

_onsets: WeakKeyDictionary[Recording, tuple[float, Onset | None]] = WeakKeyDictionary()


class PickedBy(StrEnum):
    """These are the sources of a first motion, each of which overrules those after it."""

    ANALYST = "analyst"
    FILE = "file"
    AUTOMATIC = "automatic"


@dataclass(frozen=True, eq=False)
class FirstMotion:
    """A first motion is 1 where the ground first moved up, -1 for down, and None if unknown."""

    station: PreparedStation
    onset: Onset | None
    observed: int | None
    picked_by: PickedBy
    time_s: float | None  # after the origin: as a file lists it, or else as it was picked

    @property
    def id(self) -> str:
        """The station as NET.STA.LOC."""
        return str(self.station.settings.station)

    def takeoff_deg(self, depth_km: float) -> float | None:
        """The angle of its ray from straight down, unless the Green's functions lack it."""
        return self.station.library.takeoff_deg(depth_km)

    def pattern(self, depth_km: float) -> np.ndarray:
        """What a tensor is multiplied by to give the P amplitude; zeros if the ray is not known."""
        if (takeoff_deg := self.takeoff_deg(depth_km)) is None:
            return np.zeros(6)
        return ray_patterns(self.station.library.path.azimuth_deg, takeoff_deg)

    def predicted(self, tensor: ArrayLike, depth_km: float) -> int | None:
        """The first motion that this source would give."""
        return int(np.sign(self.pattern(depth_km) @ np.asarray(tensor))) or None


def first_motions(stations: Sequence[PreparedStation]) -> list[FirstMotion]:
    """Return one first motion for each sensor of translation, whether its waves are used or not."""
    lines = {}
    for station in stations:
        choice = station.settings
        if not choice.rotational and (choice.station not in lines or choice.polarity is not None):
            lines[choice.station] = station
    return [_first_motion(station) for station in lines.values()]


def polarities_of(
    stations: Sequence[PreparedStation], depths_km: Sequence[float], traces: float = 1.0
) -> Polarities | None:
    """Return the first motions that are known, or None if none is. Each site counts once."""
    known = [motion for motion in first_motions(stations) if motion.observed]
    if not known:
        return None
    # A ray that is not known has no say.
    takeoffs_deg = np.array([[m.takeoff_deg(km) for m in known] for km in depths_km], float)
    azimuths_deg = [motion.station.library.path.azimuth_deg for motion in known]
    patterns = np.nan_to_num(ray_patterns(azimuths_deg, takeoffs_deg))
    rays = np.ascontiguousarray(np.moveaxis(patterns * [m.observed or 0 for m in known], 0, -1))
    sites = [motion.station.settings.station.site for motion in known]
    picks = Counter(sites)
    return Polarities(rays, tuple(sites), np.array([1 / picks[site] for site in sites]), traces)


def _first_motion(station: PreparedStation) -> FirstMotion:
    model_s, listed = _model_time_s(station), station.recording.pick
    if listed and model_s > 0 and abs(listed.time_s - model_s) > 3 * _doubt_s(model_s):
        listed = None  # it is of another event
    onset = _onset(station.recording, listed.time_s if listed else model_s)
    if onset and gains_of(station.settings)[0] < 0:  # the analyst has reversed the vertical
        trace = replace(onset.trace, samples=-onset.trace.samples)
        onset = replace(onset, trace=trace, polarity=onset.polarity and -onset.polarity)
    if station.settings.polarity is not None:
        observed, picked_by = station.settings.polarity or None, PickedBy.ANALYST
    elif listed and listed.polarity:
        observed, picked_by = listed.polarity, PickedBy.FILE
    else:
        observed, picked_by = onset.polarity if onset else None, PickedBy.AUTOMATIC
    timed = listed or onset
    return FirstMotion(station, onset, observed, picked_by, timed.time_s if timed else None)


def _model_time_s(station: PreparedStation) -> float:
    """Return the first P's time from the catalogue's depth, or 0 if the library lacks it."""
    library = station.library
    time_s = library.p_arrivals[_nearest(library.depths_km, station.processing.depth_km)].time_s
    if library.model is None or time_s <= 0:
        return time_s
    # Not the nearest trial depth's time, or the picks would change with the grid.
    return _p_time_s(library.model, station.processing.depth_km, library.path.distance_km)


@lru_cache(maxsize=8)  # most libraries have the same depths
def _nearest(depths_km: tuple[float, ...], depth_km: float) -> int:
    return int(np.abs(np.subtract(depths_km, depth_km)).argmin())


@lru_cache(maxsize=2048)
def _p_time_s(model: VelocityModel, depth_km: float, distance_km: float) -> float:
    return first_p_arrivals(model, (depth_km,), distance_km)[0].time_s


def _doubt_s(travel_s: float) -> float:
    """Return how far errors of the origin and of the model may move the P wave."""
    return 1.5 + 0.04 * travel_s


def _onset(recording: Recording, expected_s: float) -> Onset | None:
    if expected_s <= 0:
        return None
    if (kept := _onsets.get(recording)) is None or kept[0] != expected_s:
        onset = onset_of(recording, expected_s, _doubt_s(expected_s))
        kept = _onsets[recording] = expected_s, onset
    return kept[1]
