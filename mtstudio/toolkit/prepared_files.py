"""`.ginv` and `.data`: what glib2inv and sacdata2inv leave for mtinv.

Both are scratch files. Each records the settings that it was made with, so that a stale one is
refused. A `.ginv` has the layout of a `.glib`; a `.data` is a NumPy archive.
"""

import hashlib
import json
from dataclasses import replace
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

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

_VERSION = 1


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


def write_data(number: int, station: StationSettings, origin: Origin, motion: GroundMotion) -> None:
    facts = {**vars(motion), "zrt": (motion.zrt.start_s, motion.zrt.dt_s)}
    del facts["problems"]  # which sacdata2inv has told
    label = json.dumps([_stamp(station, origin.time, origin.epicentre), facts])
    with replacing(data_path(number, station)) as file:
        np.savez(file, label=label, samples=motion.zrt.samples)


def read_data(number: int, station: StationSettings, origin: Origin) -> GroundMotion:
    path = data_path(number, station)
    if not path.is_file():
        raise MissingError(_not_prepared(path, "run sacdata2inv, and see its warnings"), path.name)
    try:
        with path.open("rb") as file:
            stored = np.load(file)
            (stamp, facts), samples = json.loads(str(stored["label"])), stored["samples"]
    except (OSError, ValueError, KeyError, IndexError, EOFError, BadZipFile):
        raise InputError(f"{path} is damaged, or is MTINV's own; run sacdata2inv") from None
    require(
        stamp == _stamp(station, origin.time, origin.epicentre),
        f"{path} is older than the par file; run sacdata2inv",
    )
    fields: dict[str, Any] = {
        key: tuple(value) if isinstance(value, list) else value for key, value in facts.items()
    }
    fields["zrt"] = Waveform(fields["zrt"][0], fields["zrt"][1], samples)
    fields.pop("notes", None)  # in the files of earlier releases
    return GroundMotion(**fields, problems=())
