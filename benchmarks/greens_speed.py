"""PyGRT and MT Studio in turn: the Kyrgyzstan job, and ak135 at 1,500 km. It needs ../shared."""

import os
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.peers import KAMBARATA, greenfn_line, write_grt_model
from benchmarks.timing import SHARED, median_seconds, mtstudio_line, whole_process
from mtstudio.engine.earth.flattening import flattened
from mtstudio.engine.greens.compute import compute_libraries
from mtstudio.io.builtin_models import builtin_model
from mtstudio.toolkit.library_jobs import library_job
from mtstudio.toolkit.library_list import read_library_list

EVENT = SHARED / "cases/kyrgyzstan/dev"
DEEP = "-Ds50/600/50 -N1024/1 -R1500 -H-1/0.1"
OUR_DEEP = "stnm=A net=X velmod=ak135 evla=0 evlo=0 zrange=50,50,600 nt=1024 dt=1 fmax=0.1 redv=18"
RUNS = 3


def side_by_side(title: str, lines: dict[str, list[object]]) -> float:
    """Time the command lines in turn. The first must be PyGRT's, whose median is returned."""
    rounds = [[whole_process(line) for line in lines.values()] for _ in range(RUNS)]
    medians = np.median(rounds, axis=0)
    print(f"{title}: whole processes, median of {RUNS}, {os.cpu_count()} cores")
    for name, (seconds, megabytes) in zip(lines, medians, strict=True):
        print(f"  {name:<30}{seconds:8.3f} s{medians[0, 0] / seconds:7.1f} x{megabytes:7.0f} MB")
    return float(medians[0, 0])


def main(folder: Path) -> None:
    requests = [library_job(line).request for line in read_library_list(EVENT / "mkgrnlib.par")]
    compute_libraries(requests)  # compiles the kernel, if that has not been done
    write_grt_model(folder / "wus", requests[0].model)
    write_grt_model(folder / "ak135", flattened(builtin_model("ak135")))
    (folder / "list").write_text("A X 0 13.47473 0\n")

    pygrt_s = side_by_side(
        "Kyrgyzstan",
        {
            "PyGRT": greenfn_line(folder / "wus", KAMBARATA),
            "multithread_mkgrnlib": mtstudio_line(
                "multithread_mkgrnlib", f"parfile={EVENT}/mkgrnlib.par"
            ),
            "invert, from raw files": mtstudio_line("invert", EVENT / "mtinv.par"),
        },
    )
    seconds = median_seconds(lambda: compute_libraries(requests), 9)
    print(f"  {'the libraries, in process':<30}{seconds:8.3f} s{pygrt_s / seconds:7.1f} x")
    side_by_side(
        "ak135",
        {
            "PyGRT": greenfn_line(folder / "ak135", DEEP),
            "mkgrnlib": mtstudio_line("mkgrnlib", f"stadb={folder}/list", *OUR_DEEP.split()),
        },
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
