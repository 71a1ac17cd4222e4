"""All that has been found out about how far a result can be trusted."""

from dataclasses import dataclass

from mtstudio.engine.appraisal.centroid import Centroid
from mtstudio.engine.appraisal.comparison import Comparison
from mtstudio.engine.appraisal.grade import Judgement
from mtstudio.engine.appraisal.lune import LuneMap
from mtstudio.engine.appraisal.other_models import ModelDraw
from mtstudio.engine.appraisal.resolution import Resolution
from mtstudio.engine.appraisal.uncertainty import Uncertainty


@dataclass(frozen=True, eq=False)
class Appraisal:
    """An appraisal gathers the tests of one result. Each is None unless it has been made."""

    lune: LuneMap | None = None
    lune_all_depths: LuneMap | None = None
    comparison: Comparison | None = None
    uncertainty: Uncertainty | None = None
    resolution: Resolution | None = None
    centroid: Centroid | None = None
    judgement: Judgement | None = None
    model_draws: tuple[ModelDraw, ...] = ()  # which the uncertainty and the judgement include
