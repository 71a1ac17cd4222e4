"""The traces that `sacdata2inv` and `mtinv` write on request.

Each is written twice: under MTINV's name and in its unit, and under MT Studio's own.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from mtstudio.engine.earth.geometry import RayPath, StationId
from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.signal.components import COMPONENTS
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io.files import safe_name, write_file
from mtstudio.io.sac import OWN_MARK, write_sac
from mtstudio.report.formats.traces import NANOMETRES_PER_CM, FittedTrace, fitted_traces
from mtstudio.report.numbers import MICRONS_PER_CM
from mtstudio.toolkit.tables import LagRule
from mtstudio.workspace.result import Result

_COMPONENT_WORDS = ("VERTICAL", "RADIAL", "TRANSVERSE")
_KIND_WORDS = {"dat": "DATA", "syn": "SYN"}


def dump_data(
    station: StationId, channels: Sequence[str], window: Waveform, origin: datetime, path: RayPath
) -> None:
    """Write a station's window in cm. MTINV's files count time from the window's start."""
    away_deg = path.back_azimuth_deg + 180
    ways = (0, 0), (away_deg % 360, 90), ((away_deg + 90) % 360, 90)
    start = origin + timedelta(seconds=window.start_s)
    for letter, channel, samples, (cmpaz, cmpinc) in zip(
        COMPONENTS, channels, window.samples, ways, strict=True
    ):
        header = {**_header(path), "cmpaz": cmpaz, "cmpinc": cmpinc}
        name = Path(safe_name(f"{station}.{letter.lower()}.dat.sac"))
        signal = Waveform(window.start_s, window.dt_s, samples)
        write_sac(name, signal, origin, station, letter, **header)
        name = Path(safe_name(f"{station}.{channel}.data.sac"))
        signal = Waveform(0.0, window.dt_s, samples)
        write_sac(name, signal, start, station, channel, o=-window.start_s, **header)


def dump_xy(result: Result, rule: LagRule | None) -> None:
    """MTINV's files are in nm from the window's start, with the data shifted by their lag."""
    lags_s = {fit: rule.lag_s(fit) if rule else 0.0 for fit in result.stations}
    for trace in fitted_traces(result):
        fit, c = trace.fit, trace.component
        _write_xy(f"{_own_name(trace)}.xy", "", fit.times_s, trace.values_cm * MICRONS_PER_CM)
        lag_s = lags_s[fit]
        values_cm = fit.data_at(fit.times_s - lag_s)[c] if trace.kind == "dat" else trace.values_cm
        choice, index = fit.prepared.settings, fit.prepared.index
        words = choice.station.station, choice.station.network, choice.motion[0].upper()
        heading = (
            f"> {' '.join(words)} {index} {_COMPONENT_WORDS[c]} {_KIND_WORDS[trace.kind]} "
            f"dist={fit.distance_km:g} az={fit.azimuth_deg:g} tshift={lag_s:g}\n"
        )
        name = f"{'.'.join(words)}.{index:03}.{'zrt'[c]}.{trace.kind}.xy"
        _write_xy(name, heading, fit.times_s - fit.times_s[0], values_cm * NANOMETRES_PER_CM)


def dump_sac(result: Result, channels: Mapping[int, Sequence[str]]) -> None:
    """Ours are of the solution, and MTINV's of the best tensor at each depth. All are in cm."""
    for trace in fitted_traces(result):
        fit, c = trace.fit, trace.component
        _write_sac(f"{_own_name(trace)}.sac", result, fit, COMPONENTS[c], trace.values_cm)
        channel, prepared = channels[fit.prepared.index][c], fit.prepared
        for depth, tensor in enumerate(result.grid.tensors[:, 0]):
            if np.isfinite(tensor).all():
                is_data = trace.kind == "dat"
                values = (
                    trace.values_cm if is_data else prepared.greens.synthetics(depth, tensor)[c]
                )
                name = f"{fit.id}.{channel}.{depth:03}.{prepared.index:03}.{trace.kind}.{'zrt'[c]}"
                _write_sac(
                    f"{name}.sac", result, fit, channel, values, result.grid.depths_km[depth]
                )


def _own_name(trace: FittedTrace) -> str:
    choice, letter = trace.fit.prepared.settings, "zrt"[trace.component]
    motion, index = choice.motion[0].upper(), trace.fit.prepared.index
    return f"{choice.station}.{motion}.{index:03}.{letter}.{trace.kind}"


def _write_xy(name: str, heading: str, times_s: np.ndarray, values: np.ndarray) -> None:
    pairs = zip(times_s.tolist(), values.tolist(), strict=True)
    write_file(Path(safe_name(name)), heading + "".join(f"{t:g} {y:g}\n" for t, y in pairs))


def _write_sac(
    name: str,
    result: Result,
    fit: StationFit,
    channel: str,
    values_cm: np.ndarray,
    depth_km: float | None = None,
) -> None:
    choice, header = fit.prepared.settings, _header(fit.prepared.library.path)
    signal, time = Waveform(fit.times_s[0], choice.dt_s, values_cm), result.shifted_origin_time
    write_sac(Path(safe_name(name)), signal, time, choice.station, channel, evdp=depth_km, **header)


def _header(path: RayPath) -> dict[str, object]:
    return {
        "kuser0": OWN_MARK,
        "dist": path.distance_km,
        "az": path.azimuth_deg,
        "baz": path.back_azimuth_deg,
    }
