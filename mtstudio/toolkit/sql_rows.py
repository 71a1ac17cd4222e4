"""A solution as rows of MTINV's tables, and of two of our own. NaN stands for NULL."""

import hashlib
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from mtstudio.engine.earth.geometry import KM_PER_DEGREE
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.source.tensor import NEWTON_METRES_PER_DYNE_CM
from mtstudio.report.numbers import moment_exponent, source_name
from mtstudio.toolkit import window_snr
from mtstudio.toolkit.sql_schema import PLANE_COLUMNS
from mtstudio.toolkit.tables import KINDS, LagRule, major_axes, mean_square_residual
from mtstudio.version import __version__
from mtstudio.workspace.result import Result

Row = dict[str, str | float | int]


class Entry(NamedTuple):
    """A solution as it goes into a database."""

    result: Result
    channels: Mapping[int, Sequence[str]]  # of Z, R and T, by station index
    event_id: int
    author: str
    lag_rule: LagRule | None


def own_rows(entry: Entry) -> dict[str, list[Row]]:
    """The rows of MT Studio's two tables, by table. Moments are in dyne-cm."""
    result, event_id, author = entry.result, entry.event_id, entry.author
    best, origin = result.best, result.settings.origin
    identity = int(hashlib.sha256(repr((origin, best, event_id)).encode()).hexdigest()[:14], 16)
    numbers = (
        "depth_km origin_shift_s mw moment_dyne_cm variance_reduction percent_dc percent_clvd "
        "percent_iso epsilon k azimuthal_gap_deg"
    )
    solution: Row = {
        "mtid": identity,
        "evid": event_id,
        "event_name": origin.comment,
        "author": author,
        "source_type": source_name(result.settings),
        "epoch_time_s": result.shifted_origin_time.timestamp(),
        "latitude": float(origin.epicentre.latitude),
        "longitude": float(origin.epicentre.longitude),
        **{name: float(getattr(best, name)) for name in numbers.split()},
        **best.tensor_ned_dyne_cm._asdict(),
        **dict(zip(PLANE_COLUMNS.split(), _plane_angles(result), strict=True)),
    }
    stations: list[Row] = [
        {
            "mtid": identity,
            "station_number": fit.prepared.index,
            "station": fit.id,
            "in_use": int(fit.used),
            "velocity_model": fit.prepared.settings.model_name,
            "distance_km": float(fit.distance_km),
            "azimuth_deg": float(fit.azimuth_deg),
            "low_hz": float(fit.prepared.settings.band.low_hz),
            "high_hz": float(fit.prepared.settings.band.high_hz),
            "shift_s": float(fit.shift_s),
            "variance_reduction": math.nan
            if fit.variance_reduction is None
            else fit.variance_reduction,
        }
        for fit in result.stations
    ]
    return {"mt_solution": [solution], "mt_station": stations}


def _plane_angles(result: Result) -> list[float]:
    return [value for plane in result.best.nodal_planes for value in plane] or [math.nan] * 6


def _algorithm(result: Result) -> str:
    return f"mtstudio{__version__}:{KINDS[result.settings.source].degrees_of_freedom}"


def origin_row(entry: Entry) -> Row:
    result = entry.result
    time, epicentre = result.shifted_origin_time, result.settings.origin.epicentre
    return {
        "lat": epicentre.latitude,
        "lon": epicentre.longitude,
        "depth": result.best.depth_km,
        "time": round(time.timestamp(), 3),
        "evid": entry.event_id,
        "jdate": int(f"{time:%Y%j}"),
        "algorithm": _algorithm(result),
        "auth": entry.author,
    }


def moment_row(entry: Entry) -> Row:
    """As in MTINV, the elements are in N m, but the moment is in dyne-cm."""
    best, settings = entry.result.best, entry.result.settings
    elements = best.tensor_ned_dyne_cm._asdict()
    return {
        **{
            name: float(f"{value * NEWTON_METRES_PER_DYNE_CM:e}")
            for name, value in elements.items()
        },
        "mt_type": f"{KINDS[settings.source].name}MT",
        "mo": best.moment_dyne_cm,
        "momag": best.mw,
        "piso": best.percent_iso,
        "pclvd": best.percent_clvd,
        "pdc": best.percent_dc,
        "kiso": best.k,
        "kclvd": 2 * best.epsilon,
        "epsilon": best.epsilon,
        "f_factor": best.f_factor or 0.0,
        "var_red": round(best.variance_reduction, 4),
        "residual": mean_square_residual(entry.result),
        "algorithm": _algorithm(entry.result),
        "epi_fixed": "Y",
        "time_fixed": "N",
        "depth_fixed": "N" if settings.fixed_depth_km is None else "Y",
        "auth": entry.author,
    }


def focal_plane_row(entry: Entry) -> Row:
    best = entry.result.best
    row: Row = {"fp_type": "MT", "decomp_type": "MAJORDC", "auth": entry.author}
    row |= zip(PLANE_COLUMNS.split(), _plane_angles(entry.result), strict=True)
    for number, axis in enumerate(
        major_axes(best, 10.0 ** moment_exponent(best.moment_dyne_cm)), 1
    ):
        row |= zip((f"eval{number}", f"az{number}", f"pl{number}"), axis, strict=True)
    shares = {"devmo": 100 - best.percent_iso, "isomo": best.percent_iso, "dcmo": best.percent_dc}
    return row | {name: percent / 100 * best.moment_dyne_cm for name, percent in shares.items()}


def station_rows(entry: Entry, fit: StationFit) -> Iterator[tuple[str, Row]]:
    """A station's rows and their tables. Each comes after those whose ids it holds."""
    s, library, settings = fit.prepared.settings, fit.prepared.library, entry.result.settings
    name, rule, fit_percent = s.station.station, entry.lag_rule, fit.variance_reduction
    band = {"npole": s.band.poles, "lcorner": s.band.low_hz, "hcorner": s.band.high_hz}
    where: Row = {"sta": name, "distkm": fit.distance_km}
    yield (
        "MT_DATA_STAGE",
        {
            **where,
            "net": s.station.network,
            "azimuth": fit.azimuth_deg,
            "used": "Y" if fit.used else "N",
            "quality": math.nan if fit_percent is None else fit_percent,
            "auth": entry.author,
        },
    )
    yield (
        "MT_FILTER_STAGE",
        {"filtertype": "BP", "filterdesign": "BUTTERWORTH", **band, "npass": s.band.passes},
    )
    layers = len(library.model.layers) if library.model else 0
    model = {"dimension": "1-D", "modelname": s.model_name, "auth": entry.author}
    yield "MT_EARTHMODEL_STAGE", {**model, "nlon": 1, "nlat": 1, "ndep": layers}

    origin_s = settings.origin.time.timestamp()
    window = window_snr.data_window(fit.prepared.motion, s, float(fit.times_s[0]))
    measured = window_snr.measure_untapered(window, s, fit.distance_km)
    lags = rule.lags(fit) if rule else fit.component_lags
    lag_s = rule.lag_s(fit) if rule else 0.0
    for c, channel in enumerate(entry.channels[fit.prepared.index]):
        lag = lags[c]
        yield (
            "MT_WAVEFORM_SEGMENT_STAGE",
            {
                **where,
                "wfsegtype": f"FULL-{s.motion[0].upper()}",
                "chan": channel,
                "start_time": origin_s + window.start_s,
                "end_time": origin_s + window.start_s + s.length_s,
                "redvel": library.reduction_km_s,
                "tshift": s.component_shifts_s[c] + lag_s,
                "ampweight": s.weight * s.component_weights[c],
                "distnorm": int(settings.reference_distance_km is not None),
                "r0": settings.reference_distance_km or 1.0,
                "rayparam": library.p_arrivals[entry.result.cell[0]].ray_parameter_s_km,
                "distdeg": fit.distance_km / KM_PER_DEGREE,
                "az": fit.azimuth_deg,
                "baz": library.path.back_azimuth_deg,
                "interpsamprate": s.dt_s,  # an interval, as in automt.txt
                "used": "Y" if fit.components_used[c] else "N",
                "snr": fit.snr[c] or math.nan,
                "xcor": lag.correlation if lag else math.nan,
                "lagtime": lag.seconds - lag_s if lag else math.nan,
                "algor": "FK",
            },
        )
        if found := measured[c]:
            for phase, swing, (fastest, slowest) in (
                ("NOISE", found.noise, window_snr.NOISE_KM_S),
                ("SIGNAL", found.signal, window_snr.SIGNAL_KM_S),
            ):
                yield (
                    "MT_PHASE_DATA_STAGE",
                    {
                        "phasetype": phase,
                        "sta": name,
                        "chan": channel,
                        "gvlo": slowest,
                        "gvhi": fastest,
                        "amp": swing.size_cm,
                        "time": swing.start_s - window.start_s,
                        "dur": swing.duration_s,
                        "freq": 1 / swing.period_s,
                        "per": swing.period_s,
                    },
                )
