"""`sacmerge`, `sacswapbytes`, `renamesac` and `sac2xy`."""

import sys
from pathlib import Path

import numpy as np

from mtstudio.console import warn
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.signal.continuity import covering_run, join_segments
from mtstudio.engine.signal.filled_gaps import without_fills
from mtstudio.io import sac
from mtstudio.io.channels import Segment
from mtstudio.io.files import read_bytes, replacing, safe_name, write_file
from mtstudio.io.key_values import KeyValues
from mtstudio.io.text import from_posix, located
from mtstudio.toolkit.arguments import command


def rdseed_name(segment: Segment) -> str:
    start = from_posix(round(segment.counts.start_s, 4))
    time = f"{start:%Y.%j.%H.%M.%S}.{start.microsecond // 100:04}"
    return safe_name(f"{time}.{segment.station}.{segment.channel}.D.SAC")


@command(
    "sacmerge f1=FILE f2=FILE [out=FILE]\n\nThe parts stay. A gap of up to a minute is "
    "bridged by a line.",
    "f1 f2 out",
)
def sacmerge(arguments: KeyValues, _: list[Path]) -> None:
    first, second = sorted(
        (sac.read_sac(arguments.path(key)) for key in ("f1", "f2")), key=lambda s: s.counts.start_s
    )
    require(
        (first.station, first.channel) == (second.station, second.channel),
        "the files are of different channels",
    )
    pieces = join_segments(part for s in (first, second) for part in without_fills(s.counts)[0])
    start_s, end_s = first.counts.start_s, max(first.counts.end_s, second.counts.end_s)
    try:
        merged = covering_run(pieces, start_s, end_s, 60.0)
    except InputError:
        raise InputError(
            "the files differ in their rate, or lie more than a minute apart"
        ) from None
    if len(pieces) > 1:
        warn(
            Code.GAP,
            "the files leave a gap, or disagree where they overlap; a line bridges it, or the "
            "first holds",
            files=[first.file, second.file],
        )
    path = Path(arguments.text("out", "") or rdseed_name(first).replace(".D.SAC", ".M.SAC"))
    require(not path.exists(), f"{path} exists; name another with out=")
    trace = sac.read_trace(first.file)
    trace.data, trace.nvhdr = merged.samples.astype("<f4"), 6
    with replacing(path) as file:
        trace.write(file, byteorder="little")
    print(path)


@command("sacswapbytes FILES", "", files=True)
def sacswapbytes(arguments: KeyValues, paths: list[Path]) -> None:
    require(paths, "name the SAC files")
    for path in paths:
        sac.read_trace(path)
        raw = read_bytes(path)
        if not np.dtype(f"{sac.byte_order(raw)}i4").isnative:
            write_file(path, sac.swapped(raw))
            print(f"{path}: swapped")


@command("renamesac FILES", "", files=True)
def renamesac(arguments: KeyValues, paths: list[Path]) -> None:
    require(paths, "name the SAC files")
    for path in paths:
        target = path.with_name(rdseed_name(sac.read_sac(path)))
        if target.exists() and target != path:
            warn(Code.FILE_EXISTS, f"{path} keeps its name, because {target} exists", files=[path])
            continue
        with located(path):
            try:
                path.rename(target)
            except OSError as error:
                raise InputError(f"cannot be renamed: {error.strerror}") from None
        print(target)


@command(
    "sac2xy FILE | f=FILE\n\nPrints the time, from the reference time, and the value.",
    "f",
    files=True,
)
def sac2xy(arguments: KeyValues, paths: list[Path]) -> None:
    for path in paths or [arguments.path("f")]:
        trace = sac.read_trace(path)
        times_s = sac.waveform_of(trace).times_s + (trace.o or 0)
        np.savetxt(sys.stdout, np.column_stack([times_s, trace.data]), fmt=("%.6f", "%.8g"))
