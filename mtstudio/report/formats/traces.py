"""The fitted data and synthetics as SAC and as x-y text."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mtstudio.engine.estimate.station_fit import StationFit
from mtstudio.engine.signal.components import COMPONENTS
from mtstudio.engine.signal.filters import Motion
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io.files import safe_name
from mtstudio.io.sac import OWN_MARK, write_sac
from mtstudio.report.numbers import plot_unit
from mtstudio.workspace.result import Result

NANOMETRES_PER_CM = 1e7


@dataclass(frozen=True, eq=False)
class FittedTrace:
    name: str
    fit: StationFit
    component: int
    kind: str  # dat or syn
    values_cm: np.ndarray


def fitted_traces(result: Result) -> Iterator[FittedTrace]:
    seen: Counter[str] = Counter()
    for fit in result.stations:
        station = safe_name(fit.id)
        seen[station] += 1
        if seen[station] > 1:
            station += f".{seen[station]}"
        for c, letter in enumerate(COMPONENTS):
            for kind, values in (("dat", fit.data), ("syn", fit.synthetics)):
                if kind == "syn" or fit.prepared.motion.available[c]:
                    yield FittedTrace(f"{station}.{letter}.{kind}", fit, c, kind, values[c])


def write_trace_sac(result: Result, trace: FittedTrace, path: Path) -> None:
    """Write a trace in SAC's own units, nm or nm/s. A rotation is in nrad or nrad/s."""
    fit, epicentre = trace.fit, result.settings.origin.epicentre
    choice, library = fit.prepared.settings, fit.prepared.library
    back_deg = library.path.back_azimuth_deg
    letter = COMPONENTS[trace.component]
    azimuths_deg = {"Z": 0, "R": (back_deg + 180) % 360, "T": (back_deg + 270) % 360}
    write_sac(
        path,
        Waveform(
            fit.times_s[0],
            choice.dt_s,
            trace.values_cm * (1e9 if choice.rotational else NANOMETRES_PER_CM),
        ),
        result.shifted_origin_time,
        choice.station,
        letter,
        idep="ivel" if choice.motion is Motion.VELOCITY else "idisp",
        cmpaz=azimuths_deg[letter],
        cmpinc=0 if letter == "Z" else 90,
        stla=library.place.latitude,
        stlo=library.place.longitude,
        evla=epicentre.latitude,
        evlo=epicentre.longitude,
        evdp=result.best.depth_km,
        mag=result.best.mw,
        dist=fit.distance_km,
        az=fit.azimuth_deg,
        baz=back_deg,
        user0=choice.component_shifts_s[trace.component],
        kuser0=OWN_MARK,
        kuser1=trace.kind,
    )


def trace_text(trace: FittedTrace) -> str:
    motion = trace.fit.prepared.settings.motion
    scale, unit = plot_unit(trace.fit.prepared.settings)
    unit = unit.replace("µm", "microns")
    pairs = zip(trace.fit.times_s.tolist(), (trace.values_cm * scale).tolist(), strict=True)
    return f"# seconds after the shifted origin, {motion} in {unit}\n" + "".join(
        f"{t:.4f} {y:.6e}\n" for t, y in pairs
    )
