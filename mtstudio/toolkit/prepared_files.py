"""`.ginv` and `.data`: what glib2inv and sacdata2inv leave for mtinv.

Both are scratch files. Each records the settings that it was made with, so that a stale one is
refused. A `.ginv` has the layout of a `.glib`; a `.data` is a NumPy archive. MTINV's own are read
too.
"""

import hashlib
import json
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import BadZipFile

import numpy as np

from mtstudio.console import warn
from mtstudio.engine.errors import (
    InputError,
    MissingError,
    require,
)
from mtstudio.engine.greens.library import GreensLibrary
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.settings import Origin, StationSettings
from mtstudio.engine.signal.ground_motion import GroundMotion
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io.files import replacing, safe_name
from mtstudio.io.glib import read_library, write_library
from mtstudio.toolkit.mtinv_data import is_mtinv_data, read_mtinv_data

_VERSION = 1

_ZEROS_S = 600.0  # on each side of a window of MTINV's, for the shifts to reach into


class PreparedData(NamedTuple):
    motion: GroundMotion  # with MTINV's signal-to-noise ratios
    channels: tuple[str, ...]  # the recorded codes that Z, R and T go by


def ginv_path(number: int, s: StationSettings) -> Path:
    return Path(safe_name(f"{s.station}.{s.model_name}.{s.motion[0]}.{number:02}.ginv"))


def data_path(number: int, s: StationSettings) -> Path:
    return Path(safe_name(f"{s.station}.{s.motion[0]}.{number:02}.data"))


def _stamp(s: StationSettings, *more: object) -> str:
    made_with = (_VERSION, s.band, s.samples, s.dt_s, s.motion, s.rotational, *more)
    return hashlib.sha256(repr(made_with).encode()).hexdigest()[:16]


def _not_prepared(path: Path, remedy: str) -> Problem:
    return warning(Code.NOT_PREPARED, f"there is no {path}", remedy, files=[path])


def write_ginv(
    number: int, station: StationSettings, processed: GreensLibrary, second_source_s: float | None
) -> None:
    """Eighteen Mij traces take the places of the ten and of the first eight rotations."""
    label = json.dumps(
        [_stamp(station, station.source_time), processed.by_element, second_source_s]
    )
    if processed.by_element:
        rest = np.pad(processed.traces[:, 10:], ((0, 0), (0, 4), (0, 0)))
        processed = replace(processed, traces=processed.traces[:, :10], rotations=rest)
    write_library(ginv_path(number, station), replace(processed, model_folder=label))


def read_ginv(number: int, station: StationSettings) -> tuple[GreensLibrary, float | None]:
    """With the delay of the second source, if it is for a composite one."""
    path = ginv_path(number, station)
    if not path.is_file():
        raise MissingError(_not_prepared(path, "run glib2inv"), path.name)
    library = read_library(path)
    try:
        stamp, by_element, second_source_s = json.loads(library.model_folder)
    except ValueError:  # MTINV's own, which can only be checked for its sampling
        sampled = (library.traces.shape[-1], np.float32(library.dt_s)) == (
            station.samples,
            np.float32(station.dt_s),
        )
        stamp = _stamp(station, station.source_time) if sampled else None
        by_element, second_source_s = False, None
    require(
        stamp == _stamp(station, station.source_time),
        f"{path} is older than the par file's line; run glib2inv",
    )
    if by_element and library.rotations is not None:
        traces = np.concatenate([library.traces, library.rotations[:, :8]], axis=1)
        library = replace(library, traces=traces, rotations=None)
    return library, second_source_s


def write_data(number: int, station: StationSettings, origin: Origin, data: PreparedData) -> None:
    motion = data.motion
    facts = {**vars(motion), "zrt": (motion.zrt.start_s, motion.zrt.dt_s)}
    del facts["problems"]  # which sacdata2inv has told
    label = json.dumps([_stamp(station, origin.time, origin.epicentre), facts])
    with replacing(data_path(number, station)) as file:
        np.savez(file, label=label, samples=motion.zrt.samples, channels=data.channels)


def read_data(number: int, station: StationSettings, origin: Origin) -> PreparedData:
    path = data_path(number, station)
    if not path.is_file():
        raise MissingError(_not_prepared(path, "run sacdata2inv, and see its warnings"), path.name)
    if is_mtinv_data(path):
        return _from_mtinv(path, station, origin)
    stamp, data = _stored(path)
    require(
        stamp == _stamp(station, origin.time, origin.epicentre),
        f"{path} is older than the par file; run sacdata2inv",
    )
    return data


def data_facts(path: Path) -> str:
    """What a `.data` file holds, in a line."""
    if is_mtinv_data(path):
        data = read_mtinv_data(path)
        signal, snr, channels = data.window, data.snr, data.channels
        made = "by MTINV, lf={:g} hf={:g}".format(*data.corners_hz)
    else:
        motion, channels = _stored(path)[1]
        signal, snr, made = (
            motion.zrt,
            motion.snr,
            "by MT Studio, with the record around the window",
        )
    ratios = " ".join(f"{code}={value or 0:.3g}" for code, value in zip(channels, snr, strict=True))
    sampling = f"nt={signal.samples.shape[-1]} dt={signal.dt_s:g} t0={signal.start_s:g}"
    return f"{made}, {sampling}, SNR {ratios}"


def _stored(path: Path) -> tuple[str, PreparedData]:
    try:
        with path.open("rb") as file:
            stored = np.load(file)
            (stamp, facts), samples = json.loads(str(stored["label"])), stored["samples"]
            channels = tuple(map(str, stored.get("channels", ("BHZ", "BHN", "BHE"))))
    except (OSError, ValueError, KeyError, IndexError, EOFError, BadZipFile):
        raise InputError(f"{path} is damaged; run sacdata2inv") from None
    fields: dict[str, Any] = {
        key: tuple(value) if isinstance(value, list) else value for key, value in facts.items()
    }
    fields["zrt"] = Waveform(fields["zrt"][0], fields["zrt"][1], samples)
    fields.pop("notes", None)  # in the files of earlier releases
    return stamp, PreparedData(GroundMotion(**fields, problems=()), channels)


def _from_mtinv(path: Path, station: StationSettings, origin: Origin) -> PreparedData:
    """Such a file has the window alone, so a shift brings in zeros, as it does in MTINV."""
    data = read_mtinv_data(path)
    window, band = data.window, station.band
    stored = (*data.corners_hz, window.dt_s, window.samples.shape[-1])
    require(
        data.station.site == station.station.site
        and np.allclose(stored, (band.low_hz, band.high_hz, station.dt_s, station.samples))
        and data.poles_and_passes == (band.poles, band.passes)
        and abs((data.origin_time - origin.time).total_seconds()) < 0.02,
        f"{path} is older than the par file; run sacdata2inv",
    )
    if not np.isclose(data.gain, station.gain):
        cause = f"{path} was made with a mulfac of {data.gain:g}, and keeps it"
        warn(Code.ARGUMENT_REINTERPRETED, cause, remedy="run sacdata2inv", files=[path])
    zeros = round(_ZEROS_S / window.dt_s)
    samples = np.pad(window.samples / station.gain, ((0, 0), (zeros, zeros)))
    zrt = Waveform(window.start_s - zeros * window.dt_s, window.dt_s, samples)
    available = tuple(bool(trace.any()) for trace in window.samples)
    span_s, noise_s = (zrt.start_s, zrt.end_s), (window.start_s, window.start_s)
    motion = GroundMotion(zrt, available, span_s, data.snr, noise_s, None, ())
    return PreparedData(motion, data.channels)
