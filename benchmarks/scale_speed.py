"""Solving again after a toggle, and how a whole run grows with the stations. It needs ../shared."""

import os
import tempfile
from itertools import cycle
from pathlib import Path

from benchmarks.timing import SHARED, median_seconds, mtstudio_line, whole_process
from mtstudio.workspace.demo import write_demo
from mtstudio.workspace.par_event import open_event
from mtstudio.workspace.solver import Solver


def many_stations(folder: Path, count: int) -> Path:
    """Write a demo with `count` stations from 60 to 300 km, and 50 depths and 41 shifts."""
    par = write_demo(
        folder, sites=tuple((60 + 240 * n / count, 137.5 * n, 0) for n in range(count))
    )
    par.write_text(f"{par.read_text()}# mtstudio/1: depths=1:50:1 shifts=-10:10:0.5\n")
    return par


def main(folder: Path) -> None:
    event = open_event(SHARED / "cases/kyrgyzstan")
    solver = Solver(event.files)
    toggles = cycle([event.settings.with_station(1, used=False), event.settings])
    seconds = median_seconds(lambda: solver.solve(next(toggles)), 101)
    print(f"solving the grid again after a toggle{1000 * seconds:10.1f} ms")
    for count in (20, 200, 500):
        line = mtstudio_line("invert", many_stations(folder / str(count), count))
        seconds, megabytes = whole_process(line)
        print(f"{count} stations x 50 depths x 41 shifts{seconds:12.2f} s{megabytes:7.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["MTSTUDIO_CACHE_DIR"] = scratch
        main(Path(scratch))
