"""An appraisal as plain data for the JSON. A key that has been released must not change."""

from typing import Any

import numpy as np

from mtstudio.engine.appraisal.centroid import Centroid
from mtstudio.engine.appraisal.comparison import Comparison
from mtstudio.engine.appraisal.grade import Judgement
from mtstudio.engine.appraisal.lune import LATITUDES_DEG, LONGITUDES_DEG, LuneMap
from mtstudio.engine.appraisal.resolution import Resolution
from mtstudio.engine.appraisal.uncertainty import Uncertainty, Variant
from mtstudio.engine.source.decomposition import Mechanism
from mtstudio.engine.source.tensor import angle_between_deg
from mtstudio.report.formats.json_problem import problem_dict
from mtstudio.report.source_type_text import screenings_of
from mtstudio.report.verdict import judgement_in
from mtstudio.workspace.result import Result

Data = dict[str, Any]
_SHARES = "mw percent_dc percent_clvd percent_iso k lune_latitude_deg lune_longitude_deg".split()


def appraisal_dict(result: Result) -> Data | None:
    if (parts := result.appraisal) is None:
        return None
    return {
        "grading": _grading(parts.judgement) if parts.judgement else None,
        "source_type_map": _lune(parts.lune) if parts.lune else None,
        "source_type_map_all_depths": (
            _lune_all_depths(result, parts.lune_all_depths) if parts.lune_all_depths else None
        ),
        "screening": _screening(result, parts.lune) if parts.lune else None,
        "comparison": _comparison(result, parts.comparison) if parts.comparison else None,
        "uncertainty": (
            _uncertainty(parts.uncertainty, parts.judgement) if parts.uncertainty else None
        ),
        "resolution": _resolution(parts.resolution) if parts.resolution else None,
        "centroid": _centroid(parts.centroid) if parts.centroid else None,
    }


def verdict_dict(result: Result) -> Data:
    """The verdict and the grade for the top of the JSON; empty until the result is judged."""
    if (judgement := judgement_in(result)) is None:
        return {}
    verdict = {"kind": str(judgement.verdict.kind), "reasons": list(judgement.verdict.reasons)}
    return {"verdict": verdict, "grade": judgement.grade}


def _grading(judgement: Judgement) -> Data:
    support = judgement.support
    return {
        "chance": judgement.chance,
        "held_back_by": list(judgement.held_back_by),
        "robust_fit": support.percent if support else None,
        "stations_that_fit": support.stations if support else None,
        "gap_deg": support.gap_deg if support else None,
        "spread_deg": support.spread_deg if support else None,
        "depth_spread_km": support.depth_spread_km if support else None,
    }


def _mechanism(mechanism: Mechanism, holder: object, *names: str) -> Data:
    return {
        **{name: getattr(holder, name) for name in ("depth_km", *names)},
        **{name: getattr(mechanism, name) for name in _SHARES},
        "tensor_ned_dyne_cm": mechanism.tensor_ned_dyne_cm._asdict(),
        "nodal_planes": [plane._asdict() for plane in mechanism.nodal_planes],
    }


def _map(values: np.ndarray) -> list[list[float | None]]:
    return [[x if np.isfinite(x) else None for x in row] for row in values.round(3).tolist()]


def _lune(lune: LuneMap) -> Data:
    return {
        "latitudes_deg": LATITUDES_DEG.tolist(),
        "longitudes_deg": LONGITUDES_DEG.tolist(),
        "variance_reduction": _map(lune.variance_reduction),
        "merit": _map(lune.merit),
    }


def _lune_all_depths(result: Result, lune: LuneMap) -> Data:
    return _lune(lune) | {
        "depths_km": _map(np.take(result.grid.depths_km, lune.cells[..., 0])),
        "origin_shifts_s": _map(np.take(result.grid.shifts_s, lune.cells[..., 1])),
    }


def _screening(result: Result, lune: LuneMap) -> Data:
    return {
        str(found.kind): {
            "of": "solution" if found.of_solution else "map",
            "angle_deg": found.angle_deg,
            "passes": found.passes,
            "interval_deg": list(found.interval_deg) if found.interval_deg else None,
            "share_of_draws": found.share,
        }
        for found in screenings_of(result, lune)
    }


def _comparison(result: Result, comparison: Comparison) -> Data:
    return {
        "shift_limit_s": comparison.limit_s,
        "split_shifts": comparison.split,
        "independent_samples": comparison.sites,
        "preferred": str(comparison.preferred),
        "solutions": {
            str(c.source): _mechanism(c.mechanism, c, "variance_reduction", "robust_fit", "p_value")
            | {
                "stations": [
                    {"id": fit.id, "shift_zr_s": zr, "shift_t_s": t}
                    for fit, (zr, t) in zip(result.in_use, c.shifts_s, strict=True)
                ]
            }
            for c in comparison.candidates
        },
    }


def _variant(variant: Variant | None) -> Data | None:
    names = "origin_shift_s", "variance_reduction", "angle_deg", "kagan_angle_deg"
    if variant is None:
        return None
    return _mechanism(variant.mechanism, variant, *names, "interpolated_depth_km")


def _uncertainty(found: Uncertainty, judgement: Judgement | None) -> Data:
    return {
        "grade": judgement.grade if judgement else None,
        "held_back_by": list(judgement.held_back_by if judgement else ()),
        "intervals_90": {name: list(interval) for name, interval in found.intervals.items()},
        "model_draws": found.model_draws,
        "angle_90_deg": found.angle_deg,
        "kagan_angle_90_deg": found.kagan_angle_deg,
        "condition_number": found.condition_number,
        "covariance_dyne2_cm2": found.covariance.tolist(),
        "jackknife": [
            {"without": name, "solution": _variant(v)} for name, v in found.jackknife.items()
        ],
        "bootstrap_tensors_ned_dyne_cm": found.tensors.tolist(),
    }


def _resolution(test: Resolution) -> Data:
    trial, best = test.trial, test.found.best
    return {
        "noise": trial.noise,
        "seed": trial.seed,
        "true_model": trial.model_name,
        "truth": _mechanism(test.truth, trial),
        "found": _mechanism(best, best, "origin_shift_s", "variance_reduction"),
        "angle_deg": angle_between_deg(trial.tensor, best.tensor_ned_dyne_cm),
    }


def _centroid(centroid: Centroid) -> Data:
    return {
        "best": _mechanism(centroid.mechanism, centroid, "origin_shift_s", "east_km", "north_km")
        | {
            "latitude": centroid.place.latitude,
            "longitude": centroid.place.longitude,
            "variance_reduction": float(np.nanmax(centroid.variance_reduction)),
        },
        "offsets_km": centroid.offsets_km.tolist(),
        "variance_reduction": _map(centroid.variance_reduction),
        "problems": [problem_dict(problem) for problem in centroid.problems],
        "warnings": [problem.text for problem in centroid.problems],
    }
