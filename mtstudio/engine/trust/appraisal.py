"""All that has been found out about how far a result can be trusted."""

from dataclasses import dataclass

from mtstudio.engine.appraisal.grade import Judgement
from mtstudio.engine.trust.centroid import Centroid
from mtstudio.engine.trust.comparison import Comparison
from mtstudio.engine.trust.lune import LuneMap
from mtstudio.engine.trust.resolution import Resolution
from mtstudio.engine.trust.uncertainty import Uncertainty


@dataclass(frozen=True, eq=False)
class Appraisal:
    lune: LuneMap | None = None
    comparison: Comparison | None = None
    uncertainty: Uncertainty | None = None
    resolution: Resolution | None = None
    centroid: Centroid | None = None
    judgement: Judgement | None = None
