"""Waveforms in GSE2, SEISAN, GCF and the other formats that ObsPy reads."""

from pathlib import Path
from typing import Any

from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io import obspy_formats, sac_names
from mtstudio.io.channels import Segment
from mtstudio.io.compression import plain_name
from mtstudio.io.text import located

_KNET_LETTERS = {"UD": "Z", "NS": "N", "EW": "E"}
_MADE_UP_SENSOR = ("GCF",)  # ObsPy calls every sensor HH in these


def read_other_waveforms(path: Path) -> list[Segment]:
    """Read the samples as they are stored. A calibration factor in the header is no response."""
    kind, stream = obspy_formats.read(path, "waveform")
    with located(path):
        return [
            _segment(path, kind, trace)
            for trace in stream
            if trace.stats.sampling_rate > 0 and len(trace) > 1 and trace.data.dtype.kind in "if"
        ]


def _segment(path: Path, kind: str, trace: Any) -> Segment:
    stats, name = trace.stats, plain_name(path).name
    code = _KNET_LETTERS.get(stats.channel, stats.channel)
    channel, problem = sac_names.channel_of(code, name)
    if kind in _MADE_UP_SENSOR or len(channel) < 3:
        channel = channel[-1]
    station = sac_names.station_of(stats.network, stats.station, stats.location, name)
    station = sac_names.with_named_location(station, name)
    return Segment(
        file=path,
        station=station,
        channel=channel,
        counts=Waveform(stats.starttime.timestamp, stats.delta, trace.data),
        any_location=not station.location,
        problem=problem,
    )
