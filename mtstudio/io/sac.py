"""SAC waveforms: binary, and the ASCII form that SAC calls alphanumeric."""

import io
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from mtstudio.engine.earth.geometry import Place, StationId
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.settings import Origin
from mtstudio.engine.signal.recording import Orientation
from mtstudio.engine.signal.units import COUNTS, ground_unit, units_word
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io import sac_ascii, sac_names
from mtstudio.io.channels import Segment
from mtstudio.io.compression import plain_name
from mtstudio.io.files import as_typed, read_bytes, replacing
from mtstudio.io.picks import sac_pick
from mtstudio.io.quiet import hushed
from mtstudio.io.text import decode, from_posix, located

_HEADER_BYTES, _VERSION_AT, _SAMPLES_AT, _STRINGS_AT, _KUSER0_AT = 632, 304, 316, 440, 576
_LCALDA_AT, _CHANNEL_AT = 432, 600
_ASCII_HEADER_BYTES = 8192  # at most, in any encoding
OWN_MARK = "mtstudio"  # in kuser0 of exported traces, which are never taken for recordings
DEEPEST_EVDP_KM = 800.0  # a larger evdp is in metres, as older files have it
_UNITS = {"idisp": "nm", "ivel": "nm/s", "iacc": "nm/s2"}


def byte_order(head: bytes) -> str | None:
    """Of a SAC file, as NumPy writes it; None for anything else."""
    if len(head) >= _HEADER_BYTES:
        for order in "<>":
            if np.frombuffer(head, f"{order}i4", 1, _VERSION_AT)[0] in (6, 7):
                return order
    return None


def is_exported(head: bytes) -> bool:
    return head[_KUSER0_AT : _KUSER0_AT + 8] == OWN_MARK.encode()


def channel_of(head: bytes) -> str:
    return head[_CHANNEL_AT : _CHANNEL_AT + 8].partition(b"\0")[0].decode("ascii", "ignore").strip()


def binary_of(path: Path) -> bytes:
    """The bytes of a binary SAC file, or those that an ASCII one stands for."""
    raw = read_bytes(path)
    if byte_order(raw) or not sac_ascii.is_ascii_sac(decode(raw[:_ASCII_HEADER_BYTES])):
        return raw
    with located(path):
        return sac_ascii.as_binary(decode(raw))


def read_trace(path: Path) -> Any:
    """An ObsPy SACTrace that is a whole time series, with or without a date or names."""
    return trace_of(binary_of(path), path)


def trace_of(raw: bytes, source: Path | str) -> Any:
    from obspy.io.sac import SACTrace
    from obspy.io.sac.util import SacError

    with located(source), hushed():
        order = byte_order(raw)
        require(order, "this is not a SAC file")
        count = int(np.frombuffer(raw, f"{order}i4", 1, _SAMPLES_AT)[0])
        held = (len(raw) - _HEADER_BYTES) // 4
        require(count > 1, "it holds no samples")
        require(count <= held, f"it is cut short: {held} of its {count} samples are there")
        try:
            sac = SACTrace.read(io.BytesIO(_with_plain_strings(raw)))
        except (SacError, ValueError, OverflowError, TypeError) as error:
            raise InputError(f"its header cannot be used: {error}") from None
        require(sac.leven is not False and sac.iftype in ("itime", None), "it is no time series")
        require(sac.delta and 0 < sac.delta < np.inf, "its sample interval is not set")
        require(sac.b is not None and np.isfinite(sac.b), "its begin time is not set")
    return sac


def waveform_of(sac: Any) -> Waveform:
    """Timed from its origin mark, or else from its reference time."""
    return Waveform(as_typed(sac.b - (sac.o or 0)), as_typed(sac.delta), sac.data)


def read_sac(path: Path) -> Segment:
    from obspy.io.sac.util import SacError

    sac = read_trace(path)
    with located(path), hushed():
        try:
            reference = sac.reftime
        except (SacError, ValueError, OverflowError, TypeError):
            raise InputError("its header has no reference date and time") from None
        name = plain_name(path).name
        station = sac_names.station_of(sac.knetwk or "", sac.kstnm or "", sac.khole or "", name)
        channel, problem = sac_names.channel_of(sac.kcmpnm or "", name)
        dt_s, begin_s, origin_s = as_typed(sac.delta), sac.b, sac.o
        raw = binary_of(path) if sac.nvhdr == 7 else b""
        if len(footer := raw[_HEADER_BYTES + 4 * sac.npts :]) >= 32:
            dt_s, begin_s, _, exact_origin_s = np.frombuffer(
                footer, f"{byte_order(raw)}f8", 4
            ).tolist()
            origin_s = None if origin_s is None else exact_origin_s
            require(
                abs(dt_s - sac.delta) < 1e-6 * sac.delta and np.isfinite(begin_s),
                "its header and footer disagree",
            )
        # Some converters write zeros for every field that they do not know.
        located_at = None not in (sac.stla, sac.stlo) and (sac.stla, sac.stlo) != (0, 0)
        # PySEP leaves the mark unset, and counts time from the origin.
        origin_assumed = origin_s is None and sac.iztype != "io" and begin_s < -1
        return Segment(
            file=path,
            station=station,
            channel=channel,
            counts=Waveform(reference.timestamp + begin_s, dt_s, sac.data),
            place=Place(*map(as_typed, (sac.stla, sac.stlo, sac.stel or 0)))
            if located_at
            else None,
            orientation=_orientation(sac, channel[-1]),
            implied_unit=_UNITS.get(sac.idep),
            named_unit=_named_unit(sac),
            flagged_bad=sac.user2 == 999 and (sac.kuser2 or "").upper() == "SACQC",
            origin=_origin(sac, 0.0 if origin_assumed else origin_s),
            magnitude=None if sac.mag is None else as_typed(sac.mag),
            origin_assumed=origin_assumed,
            evdp=None if sac.evdp is None else as_typed(sac.evdp),
            problem=problem,
            pick=None if channel[-1] in "NE12RT" else sac_pick(sac, station),
        )


def _named_unit(sac: Any) -> str | None:
    """SAC has no field for a unit, so programs put it in kuser0."""
    word = units_word(sac.kuser0)
    if word is None or word == COUNTS:
        return word
    if (unit := ground_unit(word)) is None:
        return None
    # Beside an idep that says velocity, a bare length is the unit of that velocity.
    implied = _UNITS.get(sac.idep, "nm")
    return word if unit.time_order else word + implied.removeprefix("nm")


def _orientation(sac: Any, letter: str) -> Orientation | None:
    """SAC measures the inclination from up. PySEP puts the dip there, which is mended later."""
    if sac.cmpinc is None or (sac.cmpaz is None and sac.cmpinc not in (0, 180, -90)):
        return None
    azimuth_deg = sac.cmpaz or 0.0
    if letter in "RT" and None not in (sac.az, sac.baz):
        # PySEP rotates by the back-azimuth, but states the direction that R has at the source.
        turn_deg = 90 if letter == "T" else 0
        if abs((azimuth_deg - turn_deg - sac.az + 180) % 360 - 180) < 0.02:
            azimuth_deg = (sac.baz + 180 + turn_deg) % 360
    return Orientation(azimuth_deg, sac.cmpinc - 90)


def _origin(sac: Any, origin_s: float | None) -> Origin | None:
    """An event header that is incomplete or impossible does not spoil the waveform."""
    offset_s = 0.0 if origin_s is None and sac.iztype == "io" else origin_s
    if offset_s is None or None in (sac.evla, sac.evlo) or (sac.evla, sac.evlo) == (0, 0):
        return None
    depth = max(as_typed(sac.evdp or 0), 0.0)
    try:
        return Origin(
            from_posix(round(sac.reftime.timestamp + offset_s, 3)),
            Place(as_typed(sac.evla), as_typed(sac.evlo)),
            depth / 1000 if depth > DEEPEST_EVDP_KM else depth,
            sac.kevnm or "",
        )
    except (InputError, ValueError, OverflowError, OSError):
        return None


def write_sac(
    path: Path, signal: Waveform, origin: datetime, station: StationId, channel: str, **header: Any
) -> None:
    """The signal's times count from the origin. `header` takes further SAC fields by name."""
    from obspy import UTCDateTime
    from obspy.io.sac import SACTrace

    sac = SACTrace(data=signal.samples.astype("<f4"), delta=signal.dt_s, lcalda=False)
    sac.reftime = UTCDateTime(origin)
    # The reference time stops at milliseconds; the rest goes into the offsets.
    sac.o = UTCDateTime(origin) - sac.reftime
    sac.b, sac.iztype = sac.o + signal.start_s, "iunkn"
    names = {"knetwk": station.network, "kstnm": station.station, "khole": station.location}
    for key, value in {**names, "kcmpnm": channel, **header}.items():
        if isinstance(value, str):
            value = value.encode("ascii", "replace").decode() or None
        setattr(sac, key, value)
    with replacing(path) as file:
        sac.write(file, byteorder="little")


def swapped(raw: bytes) -> bytes:
    """The same file in the other byte order."""
    end = _HEADER_BYTES + 4 * int(np.frombuffer(raw, f"{byte_order(raw)}i4", 1, _SAMPLES_AT)[0])
    parts = (
        (raw[:_STRINGS_AT], 4),
        (raw[_STRINGS_AT:_HEADER_BYTES], 1),
        (raw[_HEADER_BYTES:end], 4),
        (raw[end:], 8),
    )
    return b"".join(
        np.frombuffer(part, f"u{size}", len(part) // size).byteswap().tobytes()
        for part, size in parts
    )


def _with_plain_strings(raw: bytes) -> bytes:
    """C programs leave anything after a NUL in a name, and ObsPy would trip on it."""
    fields = (raw[at : at + 8].partition(b"\0")[0] for at in range(_STRINGS_AT, _HEADER_BYTES, 8))
    strings = b"".join(bytes(c for c in field if 32 <= c < 127).ljust(8) for field in fields)
    # With lcalda set, ObsPy would work out distances, and hang or fail on bad coordinates.
    return (
        raw[:_LCALDA_AT]
        + bytes(4)
        + raw[_LCALDA_AT + 4 : _STRINGS_AT]
        + strings
        + raw[_HEADER_BYTES:]
    )
