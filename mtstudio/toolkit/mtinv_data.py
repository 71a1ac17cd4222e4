"""The `.data` files of MTINV's own sacdata2inv, which are dumps of its C structures on x86-64."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from mtstudio.engine.earth.geometry import StationId
from mtstudio.engine.errors import require
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io.files import as_typed, read_bytes
from mtstudio.io.text import c_string, location_code

_SAC = np.dtype(
    {
        "names": ["b", "o", "reference", "channel"],
        "formats": ["<f4", "<f4", ("<i4", 6), "S8"],
        "offsets": [20, 28, 280, 600],
        "itemsize": 632,
    }
)
_FIELDS = {
    "network": ("S8", 0),
    "station": ("S8", 8),
    "location": ("S8", 16),
    "low_hz": ("<f4", 1724),
    "high_hz": ("<f4", 1728),
    "dt_s": ("<f4", 1732),
    "poles": ("<i4", 1744),
    "passes": ("<i4", 1748),
    "samples": ("<i4", 1752),
    "gain": ("<f4", 1940),
    "snr_r": ("<f4", 397432),
    "sac_r": (_SAC, 430204),
    "snr_t": ("<f4", 432912),
    "sac_t": (_SAC, 465684),
    "snr_z": ("<f4", 468392),
    "sac_z": (_SAC, 501164),
}
_HEADER = np.dtype(
    {
        "names": list(_FIELDS),
        "formats": [kind for kind, _ in _FIELDS.values()],
        "offsets": [offset for _, offset in _FIELDS.values()],
        "itemsize": 608248,
    }
)


@dataclass(frozen=True, eq=False)
class MtinvData:
    station: StationId
    corners_hz: tuple[float, float]
    poles_and_passes: tuple[int, int]
    gain: float
    origin_time: datetime
    window: Waveform  # Z, R and T, tapered and multiplied by the station's gain
    snr: tuple[float | None, ...]
    channels: tuple[str, ...]


def is_mtinv_data(path: Path) -> bool:
    """Ours is a NumPy archive, which is a zip file."""
    return read_bytes(path, 4) != b"PK\x03\x04"


def read_mtinv_data(path: Path) -> MtinvData:
    raw = read_bytes(path)
    damaged = f"{path} is damaged, or from another version of MTINV; run sacdata2inv"
    require(len(raw) > _HEADER.itemsize, damaged)
    header = np.frombuffer(raw, _HEADER, 1)[0]
    require(len(raw) == _HEADER.itemsize + 12 * int(header["samples"]), damaged)
    zrt = np.frombuffer(raw, "<f4", offset=_HEADER.itemsize).reshape(3, -1)[::-1].astype(float)
    sac = header["sac_z"]
    year, day, hour, minute, second, millisecond = sac["reference"].tolist()
    offset_s = 86400 * (day - 1) + 3600 * hour + 60 * minute + second + millisecond / 1000
    offset_s += float(sac["o"])
    require(np.isfinite(zrt).all() and 0 < year < 9000 and abs(offset_s) < 1e8, damaged)
    codes = (location_code(c_string(header[name])) for name in ("network", "station", "location"))
    return MtinvData(
        StationId(*codes),
        (as_typed(header["low_hz"]), as_typed(header["high_hz"])),
        (int(header["poles"]), int(header["passes"])),
        as_typed(header["gain"]) or 1.0,
        datetime(year, 1, 1, tzinfo=UTC) + timedelta(seconds=offset_s),
        Waveform(float(sac["b"] - sac["o"]), as_typed(header["dt_s"]), zrt),
        tuple(as_typed(header[f"snr_{c}"]) or None for c in "zrt"),
        tuple(c_string(header[f"sac_{c}"]["channel"]) for c in "zrt"),
    )
