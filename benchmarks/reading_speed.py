"""From files to an answer: a large event beside ObsPy, and an SDS archive. It needs ../shared."""

import json
import os
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import obspy

from benchmarks.timing import SHARED, mtstudio_line, whole_process
from mtstudio.workspace.demo import write_demo

EVENT = "guerrero-slab-2016"
OBSPY = """
import sys, obspy
from pathlib import Path

paths, inventory = [p for p in Path(sys.argv[1]).rglob("*") if p.is_file()], obspy.Inventory()
for path in (p for p in paths if p.suffix == ".RESP"):
    inventory += obspy.read_inventory(path)
for path in (p for p in paths if p.suffix != ".RESP"):
    obspy.read(path).remove_response(inventory, output="DISP", pre_filt=(0.005, 0.01, 0.2, 0.4))
"""
RATE_HZ = 100


def unpack_large_event(folder: Path) -> tuple[object, ...]:
    """Returns what `mtstudio new` has to be told of it."""
    event = json.loads((SHARED / "field/events.json").read_text())[EVENT]
    with tarfile.open(SHARED / f"field/{EVENT}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return "--origin", *event["origin"].split(), "--magnitude", event["magnitude"]


def large_event(folder: Path) -> None:
    stated, pairs = unpack_large_event(folder), []
    for _ in range(5):  # in turn, as the host's speed drifts
        theirs_s, _ = whole_process([sys.executable, "-c", OBSPY, folder])
        ours_s, megabytes = whole_process(mtstudio_line("new", folder, "--out", "event", *stated))
        pairs.append((theirs_s / ours_s, theirs_s, ours_s, megabytes))
    _, theirs_s, ours_s, megabytes = sorted(pairs)[2]
    print(
        f"new on {EVENT}: {ours_s:.1f} s, {megabytes:.0f} MB; ObsPy's reading and correcting "
        f"{theirs_s:.1f} s; {theirs_s / ours_s:.2f} x"
    )


def write_day(demo: Path, archive: Path) -> list[Path]:
    """The demo's records at RATE_HZ, within a day of noise."""
    random, files, places = np.random.default_rng(0), [], {}
    for trace in obspy.read(demo / "Data/*.SAC"):
        s, level = trace.stats, int(np.median(trace.data))
        places[s.station] = f"{s.station} {s.network} {s.sac.stla} {s.sac.stlo} 0\n"
        midnight = obspy.UTCDateTime(s.starttime.date)
        trace.interpolate(RATE_HZ)
        counts = level + random.integers(-20, 20, 86400 * RATE_HZ, np.int32)
        counts[round((s.starttime - midnight) * RATE_HZ) :][: s.npts] = trace.data
        trace.data, s.starttime = counts, midnight
        folder = archive / f"{midnight.year}/{s.network}/{s.station}/{s.channel}.D"
        folder.mkdir(parents=True)
        files.append(folder / f"{trace.id}.D.{midnight.year}.{midnight.julday:03}")
        trace.write(files[-1], "MSEED", encoding="STEIM2")
    (archive / "rdseed.stations").write_text("".join(places.values()))
    return files


def sds_archive(folder: Path) -> None:
    par, archive = write_demo(folder / "demo"), folder / "sds"
    files = write_day(par.parent, archive)

    def report(name: str) -> None:
        line = mtstudio_line("invert", par, "--data", archive)
        seconds, megabytes = sorted(whole_process(line) for _ in range(3))[1]
        print(f"invert, 8 stations at {RATE_HZ} Hz, {name}: {seconds:.2f} s, {megabytes:.0f} MB")

    report("an archive of one day")
    for path in files:
        for day in range(2, 367):
            os.link(path, path.with_suffix(f".{day:03}"))
    report("an archive of a year")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["MTSTUDIO_CACHE_DIR"] = scratch
        large_event(Path(scratch, "event"))
        sds_archive(Path(scratch))
