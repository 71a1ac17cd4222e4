"""Waveforms in miniSEED 2 and 3, and in full SEED volumes."""

import io
import os
import re
import threading
from pathlib import Path
from typing import Any

from mtstudio.engine.earth.geometry import StationId
from mtstudio.engine.errors import InputError
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io.channels import Segment
from mtstudio.io.compression import is_compressed
from mtstudio.io.files import read_bytes
from mtstudio.io.quiet import hushed
from mtstudio.io.text import location_code

_VERSION_3 = b"MS\x03"
_LIBMSEED = threading.Lock()  # it logs through globals


def is_miniseed(head: bytes) -> bool:
    if head.startswith(_VERSION_3):
        return True
    return len(head) >= 128 and re.match(rb"[\d \0]{6}[DRQM][ \0]", head) is not None


def stream_of(raw: bytes) -> Any:
    """An ObsPy Stream of miniSEED 2. A damaged record is skipped, and leaves a gap."""
    import obspy

    with _LIBMSEED, hushed():
        return obspy.read(io.BytesIO(raw), format="MSEED")


def read_miniseed(path: Path) -> list[Segment]:
    raw = read_bytes(path)
    if raw.startswith(_VERSION_3):
        return _version_3(raw, path)
    try:
        stream = stream_of(raw)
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


def _version_3(raw: bytes, path: Path) -> list[Segment]:
    """ObsPy reads only version 2."""
    import pymseed

    segments = []
    try:
        with _LIBMSEED:
            traces = pymseed.MS3TraceList.from_buffer(raw, unpack_data=True, skip_not_data=True)
        for trace in traces:
            network, station, location, channel = pymseed.sourceid2nslc(trace.sourceid)
            site = StationId(network.upper(), station.upper(), location_code(location))
            for part in trace:
                if part.samprate > 0 and part.numsamples > 1 and part.sampletype != "t":
                    samples = part.np_datasamples.copy()
                    counts = Waveform(part.starttime_seconds, 1 / part.samprate, samples)
                    segments.append(Segment(path, site, channel.upper(), counts))
    except (pymseed.MiniSEEDError, ValueError) as error:
        raise InputError(f"{path}: it cannot be read as miniSEED 3: {error}") from None
    return segments


def holds_data(path: Path, head: bytes) -> bool:
    """Whether a SEED volume has data records, which come after its headers."""
    size = 2 ** min(int(head[19:21]), 20) if head[19:21].isdigit() else 4096
    with io.BytesIO(read_bytes(path)) if is_compressed(path) else path.open("rb") as file:
        length = file.seek(0, os.SEEK_END)
        for start in range((length // size - 1) * size, max(length - 64 * size, 0), -size):
            file.seek(start)
            if is_miniseed(file.read(128)):
                return True
    return False
