"""Waveforms in miniSEED, and in full SEED volumes."""

import io
import os
import re
import threading
from pathlib import Path

from mtstudio.engine.earth.geometry import StationId
from mtstudio.engine.errors import InputError
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io.channels import Segment
from mtstudio.io.files import read_bytes
from mtstudio.io.quiet import hushed
from mtstudio.io.text import location_code

_LIBMSEED = threading.Lock()  # it logs through globals


def is_miniseed(head: bytes) -> bool:
    return len(head) >= 128 and re.match(rb"[\d \0]{6}[DRQM][ \0]", head) is not None


def read_miniseed(path: Path) -> list[Segment]:
    import obspy

    raw = read_bytes(path)
    try:
        # A damaged record is skipped with a warning, and shows later as the gap that it leaves.
        with _LIBMSEED, hushed():
            stream = obspy.read(io.BytesIO(raw), format="MSEED")
    except Exception as error:  # ObsPy raises bare Exceptions
        cause = " ".join(str(error).split())
        raise InputError(f"{path}: it cannot be read as miniSEED: {cause}") from None
    return [
        Segment(
            file=path,
            station=StationId(s.network.upper(), s.station.upper(), location_code(s.location)),
            channel=s.channel.upper(),
            counts=Waveform(s.starttime.timestamp, s.delta, samples),
        )
        for s, samples in ((trace.stats, trace.data) for trace in stream)
        if s.sampling_rate > 0 and s.npts > 1 and samples.dtype.kind in "if"
    ]


def holds_data(path: Path, head: bytes) -> bool:
    """Whether a SEED volume has data records, which come after its headers."""
    size = 2 ** min(int(head[19:21]), 20) if head[19:21].isdigit() else 4096
    with path.open("rb") as file:
        length = file.seek(0, os.SEEK_END)
        for start in range((length // size - 1) * size, max(length - 64 * size, 0), -size):
            file.seek(start)
            if is_miniseed(file.read(128)):
                return True
    return False
