"""`sacmerge`, `sacswapbytes` and `renamesac`."""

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

_MOST_SAMPLES = 100_000_000


def rdseed_name(segment: Segment) -> str:
    start = from_posix(round(segment.counts.start_s, 4))
    time = f"{start:%Y.%j.%H.%M.%S}.{start.microsecond // 100:04}"
    return safe_name(f"{time}.{segment.station}.{segment.channel}.D.SAC")


_SACMERGE = """sacmerge FILES | f1=FILE f2=FILE [out=FILE]

The parts stay. Of FILES, the mean is removed and gaps are filled with zeros. With f1 and f2, the
mean stays, and a gap of up to a minute is bridged by a line."""


@command(_SACMERGE, "f1 f2 out", files=True)
def sacmerge(arguments: KeyValues, paths: list[Path]) -> None:
    named = paths or [arguments.path(key) for key in ("f1", "f2")]
    parts = sorted(map(sac.read_sac, named), key=lambda part: part.counts.start_s)
    require(
        len({(part.station, part.channel) for part in parts}) == 1,
        "the files are of different channels",
    )
    name = rdseed_name(parts[0])
    if paths:
        samples, name = _zero_filled(parts), "out.sac" if Path(name).exists() else name
    else:
        samples, name = _bridged(*parts), name.replace(".D.SAC", ".M.SAC")
    path = Path(arguments.text("out", "") or name)
    require(not path.exists(), f"{path} exists; name another with out=")
    trace = sac.read_trace(parts[0].file)
    trace.data, trace.nvhdr = samples.astype("<f4"), 6
    with replacing(path) as file:
        trace.write(file, byteorder="little")
    print(path)


def _zero_filled(parts: list[Segment]) -> np.ndarray:
    """Where parts overlap, the earlier holds."""
    first = parts[0].counts
    require(
        all(np.isclose(part.counts.dt_s, first.dt_s, rtol=1e-5) for part in parts),
        "the files differ in their rate",
    )
    count = round((max(part.counts.end_s for part in parts) - first.start_s) / first.dt_s) + 1
    require(count <= _MOST_SAMPLES, "the files lie too far apart to be one record")
    samples = np.full(count, np.nan)
    for counts in (part.counts for part in reversed(parts)):
        into = samples[round((counts.start_s - first.start_s) / first.dt_s) :][
            : len(counts.samples)
        ]
        into[:] = counts.samples[: len(into)]
    if missing_s := np.isnan(samples).sum() * first.dt_s:
        cause = f"the files leave {missing_s:g} s unrecorded, which is filled with zeros"
        warn(Code.GAP, cause, files=[part.file for part in parts])
    return np.nan_to_num(samples - np.nanmean(samples))


def _bridged(first: Segment, second: Segment) -> np.ndarray:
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
    return merged.samples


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
