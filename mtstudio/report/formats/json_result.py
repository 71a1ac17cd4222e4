"""A result as plain data, and as JSON. Keys, once released, stay."""

import json
import math
from collections.abc import Iterable
from typing import Any

from mtstudio.engine.appraisal.lune import screening_angle_deg
from mtstudio.engine.estimate.grid import Grid
from mtstudio.engine.estimate.result import Solution
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.signal.components import COMPONENTS
from mtstudio.engine.source.decomposition import DoubleCouple
from mtstudio.engine.source.tensor import (
    EXPLOSION_LIMIT_DEG,
    as_tensor,
    moment_magnitude,
    up_south_east,
)
from mtstudio.io.text import iso_time
from mtstudio.report.event_text import centroid_time
from mtstudio.report.first_motions import predicted
from mtstudio.report.formats.json_appraisal import appraisal_dict, verdict_dict
from mtstudio.report.formats.json_problem import problem_dict
from mtstudio.report.left_out import EXPLANATIONS, left_out
from mtstudio.version import __version__
from mtstudio.workspace.publication import Publication
from mtstudio.workspace.result import Result

FORMAT_VERSION = 1
_SOLUTION_NUMBERS = (
    "depth_km origin_shift_s mw moment_dyne_cm variance_reduction total_fit percent_dc "
    "percent_clvd percent_iso epsilon k f_factor lune_latitude_deg lune_longitude_deg "
    "azimuthal_gap_deg nearest_station_km"
).split()


def as_dict(result: Result) -> dict[str, Any]:
    """What `mtstudio invert --json` prints. A number that does not exist is None."""
    settings, origin, listed = (
        result.settings,
        result.settings.origin,
        result.settings.listed.origin,
    )
    stations = {fit.prepared.index: _station(fit) for fit in result.stations}
    for index, problem in result.set_aside.items():
        choice = settings.stations[index]
        known = {"id": str(choice.station), "used": False, "shift_s": choice.shift_s}
        blank = dict.fromkeys(_station(result.stations[0]))
        stations[index] = blank | known | {"set_aside": problem.reason}
    return {
        "format_version": FORMAT_VERSION,
        "mtstudio_version": __version__,
        "event": {
            "comment": origin.comment,
            "origin_time": iso_time(origin.time),
            "latitude": origin.epicentre.latitude,
            "longitude": origin.epicentre.longitude,
            "magnitude": settings.magnitude,
            "magnitude_type": settings.magnitude_type,
            "id": settings.event_id,
            "hypocentre": {
                "origin_time": iso_time(listed.time),
                "latitude": listed.epicentre.latitude,
                "longitude": listed.epicentre.longitude,
                "depth_km": listed.depth_km,
            },
        },
        **verdict_dict(result),
        "publication": _publication(result.publication),
        "source": settings.source_word,
        "rank": str(settings.rank),
        "robust": settings.robust,
        "best": {
            **_solution(result.best, screening_angle_deg(result)),
            "interpolated_depth_km": result.interpolated_depth_km,
            "origin_time": iso_time(result.shifted_origin_time),
            "centroid_time": iso_time(centroid_time(result)),
        },
        "stations": [stations[index] for index in sorted(stations)],
        "further_bands": [
            {
                "band_hz": [band.low_hz, band.high_hz],
                "stations": [*map(_station, result.in_band(n))],
            }
            for n, band in enumerate(settings.further_bands, 1)
        ],
        **({"polarities": _polarities(result)} if settings.polarities else {}),
        "left_out": [
            {"id": str(s.station), "component": c, "reason": str(why), "text": EXPLANATIONS[why]}
            | {"band_hz": band and [band.low_hz, band.high_hz]}
            for s, band in left_out(result)
            for c, why in zip(COMPONENTS, s.why_off, strict=True)
            if why
        ],
        "grid": _cells(result.grid),
        "depth_probability": [
            {"depth_km": km, "probability": round(chance, 4)}
            for km, chance in zip(
                result.grid.depths_km, result.grid.depth_probability.tolist(), strict=True
            )
        ],
        "appraisal": appraisal_dict(result),
        "problems": [problem_dict(problem) for problem in result.problems],
        "warnings": list(result.warnings),
        "notes": list(result.notes),
        "timings_s": dict(result.timings_s),
    }


def _polarities(result: Result) -> list[dict[str, Any]]:
    return [
        {
            "id": motion.id,
            "observed": motion.observed,
            "predicted": predicted(result, motion),
            "picked_by": str(motion.picked_by),
            "onset_s": motion.time_s,
            "azimuth_deg": motion.station.library.path.azimuth_deg,
            "takeoff_deg": motion.takeoff_deg(result.best.depth_km),
        }
        for motion in result.first_motions
    ]


def _publication(publication: Publication) -> dict[str, Any] | None:
    if publication.time is None:
        return None
    return vars(publication) | {"stage": str(publication.stage), "time": iso_time(publication.time)}


def _solution(best: Solution, apart_deg: float | None) -> dict[str, Any]:
    return {
        **{name: _number(getattr(best, name)) for name in _SOLUTION_NUMBERS},
        "explosion_angle_deg": apart_deg,
        "explosion_like": None if apart_deg is None else apart_deg <= EXPLOSION_LIMIT_DEG,
        "tensor_ned_dyne_cm": best.tensor_ned_dyne_cm._asdict(),
        "tensor_use_dyne_cm": up_south_east(best.tensor_ned_dyne_cm),
        "eigenvalues_dyne_cm": dict(zip("tnp", best.eigenvalues_dyne_cm, strict=True)),
        "axes": {name: axis._asdict() for name, axis in zip("tnp", best.axes, strict=False)},
        "nodal_planes": [plane._asdict() for plane in best.nodal_planes],
        "major_double_couple": _double_couple(best.major_double_couple),
        "minor_double_couple": _double_couple(best.minor_double_couple),
    }


def _double_couple(couple: DoubleCouple | None) -> dict[str, Any] | None:
    if couple is None:
        return None
    planes = [plane._asdict() for plane in couple.planes]
    return {"moment_dyne_cm": couple.moment_dyne_cm, "nodal_planes": planes}


def _station(fit: StationFit) -> dict[str, Any]:
    choice = fit.prepared.settings
    rows = zip(
        fit.components_used,
        fit.component_variance_reductions,
        fit.snr,
        fit.component_lags,
        choice.component_shifts_s,
        choice.component_weights,
        strict=True,
    )
    return {
        "id": fit.id,
        "used": fit.used,
        "variance_reduction": fit.variance_reduction,
        "shift_s": fit.shift_s,
        "weight": choice.weight,
        "distance_km": fit.distance_km,
        "azimuth_deg": fit.azimuth_deg,
        "back_azimuth_deg": fit.prepared.library.path.back_azimuth_deg,
        "model": choice.model_name,
        "wave_type": choice.wave_type,
        "band_hz": [choice.band.low_hz, choice.band.high_hz],
        "window_s": [float(fit.times_s[0]), float(fit.times_s[0]) + choice.length_s],
        "components": _by_component(
            {
                "used": used,
                "variance_reduction": variance_reduction,
                "snr": snr,
                "best_lag_s": lag.seconds if lag else None,
                "correlation": lag.correlation if lag else None,
                "shift_s": shift_s,
                "weight": choice.weight * weight,
            }
            for used, variance_reduction, snr, lag, shift_s, weight in rows
        ),
        "set_aside": None,
    }


def _by_component(values: Iterable[Any]) -> dict[str, Any]:
    return dict(zip(COMPONENTS, values, strict=True))


def _cells(grid: Grid) -> list[dict[str, Any]]:
    columns = {
        "variance_reduction": grid.variance_reduction,
        "total_fit": grid.total_fit,
        "mw": moment_magnitude(grid.shares.moment_dyne_cm),
        "percent_dc": grid.shares.percent_dc,
        "percent_clvd": grid.shares.percent_clvd,
        "percent_iso": grid.shares.percent_iso,
    }
    return [
        {
            "depth_km": depth_km,
            "origin_shift_s": shift_s,
            **{name: _number(values[i, j]) for name, values in columns.items()},
            "tensor_ned_dyne_cm": as_tensor(grid.tensors[i, j])._asdict(),
        }
        for i, depth_km in enumerate(grid.depths_km)
        for j, shift_s in enumerate(grid.shifts_s)
        if math.isfinite(grid.variance_reduction[i, j])
    ]


def _number(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def json_text(result: Result) -> str:
    return json.dumps(as_dict(result), indent=1, allow_nan=False) + "\n"
