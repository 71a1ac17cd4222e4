"""A station's Pnl window: the waves on Z and R between the first P and the first S.

It is a second line of the station, with its own band, weight and shift (Zhu and Helmberger 1996).
The delay of the reflections from the surface in it depends on the source's depth.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

from mtstudio.engine.automatic.scales import POINT_SOURCE_PERIODS
from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.greens.library import first_sample_s
from mtstudio.engine.greens.rays import first_p_arrivals, first_s_times_s
from mtstudio.engine.settings import PNL, Settings, StationSettings

_SHORTER = 2.0  # how many times shorter its periods are than those of the surface waves
_LEAST_PERIODS = 1.0  # the shortest, between P and S


def pnl_window(
    station: StationSettings, settings: Settings, distance_km: float, model: VelocityModel
) -> StationSettings:
    """Return the Pnl line that goes with a station's line. Raises `InputError` if it is too near.

    It starts when the station's window usually does, and ends a little before the model's first S.
    """
    depths_km = (settings.origin.depth_km or min(settings.depths_km),)
    p_s = first_p_arrivals(model, depths_km, distance_km)[0].time_s
    s_s = first_s_times_s(model, depths_km, distance_km)[0]
    duration_s = max(station.source_time.duration_s, 1e-9)
    factor = max(min(_SHORTER, POINT_SOURCE_PERIODS / duration_s / station.band.high_hz), 1.0)
    low_hz, high_hz = (
        float(f"{factor * hz:.2g}") for hz in (station.band.low_hz, station.band.high_hz)
    )
    require(
        (s_s - p_s) * high_hz >= _LEAST_PERIODS,
        f"{station.station.label} is too near for a Pnl window: S follows P by {s_s - p_s:.1f} s, "
        f"less than the shortest period of {1 / high_hz:.3g} s",
    )
    start_s = first_sample_s(distance_km, settings.reduction_km_s, settings.window_start_s)
    length_s = s_s - 0.25 / high_hz - (start_s if station.start_s is None else station.start_s)
    require(
        length_s * high_hz >= 0.5, f"the window of {station.station.label} starts after its P waves"
    )
    samples = 2 ** min(max(math.ceil(math.log2(length_s * 8 * high_hz)), 7), 12)
    dt_s = float(f"{length_s / samples:.3g}")
    return replace(
        station,
        wave_type=PNL,
        band=replace(station.band, low_hz=low_hz, high_hz=high_hz),
        samples=samples,
        dt_s=dt_s,
        used=True,
        removed=False,
        components=(True, True, False),
        left_out=(None, None, None),
        component_weights=(1.0, 1.0, 1.0),
        shift_s=0.0,
        t_offset_s=0.0,
        polarity=None,
        fix_shift=False,
    )


def with_pnl_windows(
    settings: Settings, distances_km: Mapping[int, float], indices: Collection[int]
) -> tuple[Settings, list[str]]:
    """Give these stations a Pnl line each, or bring theirs back. Also say why any cannot have one.

    New lines go last, so that every station keeps its index.
    """
    stations, refusals = list(settings.stations), []
    first_lines = {s.station: i for i, s in reversed(list(enumerate(stations))) if s.body_waves}
    for index in sorted(indices):
        own = settings.stations[index]
        model = settings.model(own.model_name)
        if (line := first_lines.get(own.station)) is not None:
            if stations[line].removed:
                stations[line] = stations[line].switched()
        elif own.rotational or model is None or index not in distances_km:
            refusals.append(f"{own.station.label} has no P waves in a layered model to time it by")
        else:
            try:
                stations.append(pnl_window(own, settings, distances_km[index], model))
                first_lines[own.station] = len(stations) - 1
            except InputError as error:
                refusals.append(str(error))
    return replace(settings, stations=tuple(stations)), refusals
