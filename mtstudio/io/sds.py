"""SDS archives, which keep a miniSEED file for each day in YEAR/NET/STA/CHAN.D."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from mtstudio.io.text import from_posix

_CHANNEL_FOLDER = re.compile(r"\w{3}\.[DELORTC]")
_DAY_FILE = re.compile(r"\w*\.\w+\.[\w-]*\.\w{3}\.[A-Z]\.(\d{4}\.\d{3})(\.\w+)?")
_SEISMIC = re.compile(r".[HLNGJPX].\.D")  # and not logs, mass positions or the weather
_DAY_S = 86400
_OVERHANG_S = 1800  # a day's last record may run this far into the next


def is_channel_folder(path: Path) -> bool:
    if not _CHANNEL_FOLDER.fullmatch(path.name):
        return False
    try:
        with os.scandir(path) as entries:
            return any(_DAY_FILE.fullmatch(entry.name) for entry in entries)
    except OSError:
        return False


def is_seismic(folder: Path) -> bool:
    return _SEISMIC.fullmatch(folder.name) is not None


def files_of(path: Path, spans_s: Iterable[tuple[float, float]] | None = None) -> list[Path]:
    """A channel's files; or, by their names, those that may reach into spans of POSIX time.

    A path that is no folder stands for itself.
    """
    if not path.is_dir():
        return [path]
    days = {
        f"{from_posix(day * _DAY_S):%Y.%j}"
        for start_s, end_s in spans_s or ()
        for day in range(int((start_s - _OVERHANG_S) // _DAY_S), int(end_s // _DAY_S) + 1)
    }
    try:
        matches = filter(None, map(_DAY_FILE.fullmatch, sorted(os.listdir(path))))  # noqa: PTH208
    except OSError:
        return []
    return [path / match[0] for match in matches if spans_s is None or match[1] in days]
