"""Whether a tensor is consistent with an explosion or with a collapse, and how surely."""

from dataclasses import dataclass

import numpy as np

from mtstudio.engine.appraisal.lune import LuneMap, is_free_to_change_volume
from mtstudio.engine.appraisal.uncertainty import Interval, Uncertainty
from mtstudio.engine.appraisal.verdict import Kind
from mtstudio.engine.estimate.result import Inversion
from mtstudio.engine.source.tensor import (
    CLOSING_CRACK,
    EXPLOSION_LIMIT_DEG,
    MEAN_EXPLOSION,
    angle_between_deg,
    angles_between_deg,
)

NEAR_POINTS = 2.0  # of VR, within which a source type on the map fits about as well as the best
_TYPICAL = {Kind.EXPLOSION: MEAN_EXPLOSION, Kind.COLLAPSE: CLOSING_CRACK}


@dataclass(frozen=True)
class Screened:
    """This is one screening: a tensor's angle from the typical source of a kind."""

    kind: Kind
    angle_deg: float
    of_solution: bool  # or else of the map's best tensor
    # Of a solution, the bootstrap's 90 %; of a map, the range among the types near its best.
    interval_deg: Interval | None
    share: float | None  # of the bootstrap's draws that pass

    @property
    def passes(self) -> bool:
        """Tell whether the tensor is consistent with this kind of source."""
        return self.angle_deg <= EXPLOSION_LIMIT_DEG


def screenings(result: Inversion, lune: LuneMap, found: Uncertainty | None) -> list[Screened]:
    """Screen the solution; or the map's best tensor, if the solution cannot change volume."""
    own = is_free_to_change_volume(result.settings)
    screened = []
    tensor = result.best.tensor_ned_dyne_cm if own else lune.tensors[lune.peak]
    for kind, typical in _TYPICAL.items():
        angle_deg = angle_between_deg(tensor, typical)
        interval, share = None, None
        if not own:
            near = lune.tensors[lune.merit >= lune.merit.max() - NEAR_POINTS]
            angles_deg = angles_between_deg(near, typical).tolist()
            interval = Interval(min(angles_deg), max(angles_deg))
        elif found and len(found.tensors):
            drawn = angles_between_deg(found.tensors, typical)
            low, high = np.quantile(drawn, [0.05, 0.95]).tolist()
            interval = Interval(min(low, angle_deg), max(high, angle_deg))
            share = float(np.mean(drawn <= EXPLOSION_LIMIT_DEG))
        screened.append(Screened(kind, angle_deg, own, interval, share))
    return screened
