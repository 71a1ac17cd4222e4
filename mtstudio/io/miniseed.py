"""Waveforms in miniSEED 2 and 3, and in full SEED volumes."""

import io
import os
import re
import threading
from dataclasses import replace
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

Span = tuple[float, float]
_VERSION_3 = b"MS\x03"
_LIBMSEED = threading.Lock()  # it logs through globals


def is_miniseed(head: bytes) -> bool:
    if head.startswith(_VERSION_3):
        return True
    return len(head) >= 128 and re.match(rb"[\d \0]{6}[DRQM][ \0]", head) is not None


def stream_of(raw: bytes, span_s: Span | None = None) -> Any:
    """An ObsPy Stream of miniSEED 2. A damaged record is skipped, and leaves a gap."""
    import obspy

    start, end = map(obspy.UTCDateTime, span_s) if span_s else (None, None)
    with _LIBMSEED, hushed():
        return obspy.read(io.BytesIO(raw), format="MSEED", starttime=start, endtime=end)


def read_miniseed(path: Path, span_s: Span | None = None) -> list[Segment]:
    """The file's segments, or their parts within a span of POSIX time."""
    raw = read_bytes(path)
    if raw.startswith(_VERSION_3):
        return _version_3(raw, path, span_s)
    try:
        stream = stream_of(raw, span_s)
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


def _version_3(raw: bytes, path: Path, span_s: Span | None) -> list[Segment]:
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
                    whole = Waveform(part.starttime_seconds, 1 / part.samprate, part.np_datasamples)
                    counts = whole.between(*span_s) if span_s else whole
                    if counts.samples.size > 1:
                        counts = replace(counts, samples=counts.samples.copy())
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
