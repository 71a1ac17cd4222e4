"""All that has been found out about how far a result can be trusted."""

from dataclasses import dataclass
from typing import NamedTuple

from mtstudio.engine.appraisal.centroid import Centroid
from mtstudio.engine.appraisal.comparison import Comparison
from mtstudio.engine.appraisal.grade import Evidence, Judgement
from mtstudio.engine.appraisal.lune import LuneMap
from mtstudio.engine.appraisal.resolution import Resolution
from mtstudio.engine.appraisal.uncertainty import Uncertainty
from mtstudio.engine.estimate.draws import Draws


class ModelDraw(NamedTuple):
    """A model draw is what the appraisals need of an event in one perturbed model."""

    draws: Draws  # of the solution
    evidence: Evidence | None  # None where the sound traces give no solution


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
