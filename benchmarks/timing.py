"""Clocks and memory gauges for the benchmarks. They need a Unix."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared"
# A child of this process would count our memory as its own, so a small one starts it.
_GAUGE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


def whole_process(line: Sequence[object]) -> tuple[float, float]:
    """Run a command in an empty folder with an empty cache; return seconds and peak megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        private = {"MTSTUDIO_CACHE_DIR": folder, "MTSTUDIO_CONFIG_DIR": folder}
        words = [sys.executable, "-S", "-c", _GAUGE, *map(str, line)]
        done = subprocess.run(
            words, cwd=folder, env=os.environ | private, capture_output=True, check=False
        )
    assert done.returncode == 0, done.stderr.decode()
    seconds, megabytes = map(float, done.stdout.split())
    return seconds, megabytes


def mtstudio_line(*arguments: object) -> list[object]:
    return [sys.executable, "-m", "mtstudio", *arguments]


def median_seconds(work: Callable[[], object], runs: int) -> float:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)
