"""The nine Kyrgyzstan libraries (25 depths): PyGRT and MT Studio in turn, on this machine.

Run it as `make bench`. It needs the reference material at ../shared.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.peers import run_grt, write_grt_model
from mtstudio.engine.greens.compute import compute_libraries
from mtstudio.io.library_list import read_library_list
from mtstudio.workspace.library_jobs import library_job

LIST = Path(__file__).resolve().parents[2] / "shared/cases/kyrgyzstan/dev/mkgrnlib.par"
PYGRT = (
    "greenfn -Mmodel -Ds1/25/1 -Dr0 -N2048/0.12 "
    "-R79.9,107.6,108.4,164.6,179.7,193.1,224.7,243.2,279.6 -Oout -Ges -s -H-1/0.4 -E0/18"
)
RUNS = 3


def seconds(job: Callable[[Path], object]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        job(Path(folder))
        return time.perf_counter() - start


def main() -> None:
    requests = [library_job(arguments).request for arguments in read_library_list(LIST)]
    compute_libraries(requests)  # compiles the kernel, if that has not been done

    def pygrt(folder: Path) -> None:
        write_grt_model(folder / "model", requests[0].model)
        run_grt(f"{PYGRT} -P{os.cpu_count()}", folder)

    def command(folder: Path) -> None:
        line = [sys.executable, "-m", "mtstudio", "multithread_mkgrnlib", f"parfile={LIST}"]
        subprocess.run(line, cwd=folder, check=True, capture_output=True)
        assert len(list(folder.glob("*.glib"))) == len(requests)

    jobs = {
        "PyGRT, whole process": pygrt,
        "MT Studio, whole process, files written": command,
        "MT Studio, in process": lambda folder: compute_libraries(requests),
    }
    rounds = [[seconds(job) for job in jobs.values()] for _ in range(RUNS)]
    medians = [statistics.median(column) for column in zip(*rounds, strict=True)]
    print(f"median of {RUNS}, {os.cpu_count()} cores")
    for name, median in zip(jobs, medians, strict=True):
        print(f"{name:<42}{median:8.3f} s{medians[0] / median:8.1f} x PyGRT's speed")


if __name__ == "__main__":
    main()
