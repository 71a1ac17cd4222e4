"""Running PyGRT, the independent f-k code that tests and benchmarks compare with."""

import os
import subprocess
import tempfile
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from obspy.io.sac import SACTrace

from benchmarks.timing import whole_process
from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.greens.library import BASE_MOMENT_DYNE_CM, TERMS, Receiver
from mtstudio.io.builtin_models import builtin_model

_OPPOSITE = ("rds", "zds", "tss")
KAMBARATA = "-Ds1/25/1 -N2048/0.12 -R79.9,107.6,108.4,164.6,179.7,193.1,224.7,243.2,279.6 -H-1/0.4"


def grt_program() -> Path:
    spec = find_spec("pygrt")
    assert spec is not None and spec.origin is not None, "install the dev extra"
    return Path(spec.origin).parent / "C_extension" / "bin" / "grt"


def run_grt(arguments: str, folder: Path) -> None:
    line = [grt_program(), *arguments.split()]
    subprocess.run(line, cwd=folder, check=True, stdout=subprocess.DEVNULL)


def write_grt_model(path: Path, model: VelocityModel, reference_hz: float = 1.0) -> None:
    """Write a model for PyGRT, with its velocities converted to `reference_hz`.

    PyGRT takes velocities to hold at its highest frequency, where ours hold at 1 Hz.
    """
    drift = np.log(reference_hz) / np.pi
    rows = [
        (
            x.thickness_km,
            x.vp_km_s * (1 + drift / x.qp),
            x.vs_km_s * (1 + drift / x.qs),
            x.density_g_cm3,
            x.qp,
            x.qs,
        )
        for x in model.layers
    ]
    np.savetxt(path, rows, fmt="%.8g")


def pygrt_traces(model: VelocityModel, depths_km: Sequence[float], at: Receiver) -> np.ndarray:
    """Displacement [depth, term, time] in our units and signs, up to 0.4 / dt."""
    fmax_hz, size, traces = 0.4 / at.dt_s, 2 * at.samples, []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_grt_model(folder / "model", model, fmax_hz)
        for i, depth_km in enumerate(depths_km):
            # PyGRT gives an interface to the layer below, so the source is lifted a little.
            run_grt(
                f"greenfn -Mmodel -D{depth_km - 1e-4}/0 -R{at.distance_km} "
                f"-N{4 * size}/{at.dt_s / 4}+w1.2+a "
                f"-E{at.start_s} -H-1/{fmax_hz} -Ges -s -O{i}",
                folder,
            )
            names = (f"{term[1:].replace('ep', 'ex')}{term[0]}".upper() for term in TERMS)
            traces.append(
                [SACTrace.read(next(folder.glob(f"{i}/*/{name}.sac"))).data for name in names]
            )
    signs = np.array([[-1 if term in _OPPOSITE else 1] for term in TERMS])
    velocity = np.array(traces, float) * signs * BASE_MOMENT_DYNE_CM / 1e20
    displacement = (np.cumsum(velocity, axis=-1) - velocity / 2) * at.dt_s / 4
    return displacement[..., ::4][..., : at.samples]


def greenfn_line(model_file: Path, job: str) -> list[object]:
    """PyGRT's command for a job, on every core."""
    usual = f"-Dr0 -Oout -Ges -s -E0/18 -P{os.cpu_count()}"
    return [grt_program(), "greenfn", f"-M{model_file}", *usual.split(), *job.split()]


def kambarata_seconds() -> float:
    """P, the yardstick of the window's times: PyGRT's time for the Kambarata job."""
    with tempfile.TemporaryDirectory() as name:
        write_grt_model(Path(name, "wus"), builtin_model("wus"))
        return whole_process(greenfn_line(Path(name, "wus"), KAMBARATA))[0]
