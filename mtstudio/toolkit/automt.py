"""Reading automt.txt, MTINV's or ours: a block of records for each call of `mtinv`."""

import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from mtstudio.engine.errors import require
from mtstudio.engine.settings import StationSettings
from mtstudio.io.mtinv_par import station_of_columns
from mtstudio.io.text import located, number, read_text, whole_number


class ListedStation(NamedTuple):
    number: int  # among the par file's lines that are not commented out
    settings: StationSettings  # switched on only if it was fitted
    lag_s: float


@dataclass(frozen=True)
class Listed:
    """One solution of the file."""

    shift_s: float
    depth_km: float
    variance_reduction: float
    total_fit: float
    degrees: str  # of freedom
    records: dict[str, str]  # the first of each name, which for a station is its own line
    path: Path
    line: int

    def number(self, key: str) -> float:
        with located(self.path, self.line):
            require(key in self.records, f"this solution has no {key}")
            return number(self.records[key], key)

    @property
    def arguments(self) -> list[str]:
        """Those of its call. Ours follow a # in the CMDLINE record; MTINV's has only numbers."""
        numbers, mark, ours = self.records.get("CMDLINE", "").partition("#")
        with located(self.path, self.line):
            if mark or len(numbers.split()) < 5:
                return shlex.split(ours) or ["par=mtinv.par"]
        shift, ctol, maxshift, use_snr, minsnr, *rest = numbers.split()
        words = ["par=mtinv.par"]
        if shift == "1":
            words += ["shift", f"ctol={ctol}", f"maxshift={maxshift}"]
        if use_snr == "1":
            words += ["use_snr", f"minsnr={minsnr}"]
        if len(rest) == 5:
            flags = zip(("sqlite", "mysql", "oracle"), rest[1:4], strict=True)
            words += [name for name, on in flags if on == "1"]
            words += [] if rest[4].startswith("-") else [f"fixz={rest[4]}"]
        return words

    @property
    def stations(self) -> list[ListedStation]:
        with located(self.path, self.line):
            return [_station(*item) for item in self.records.items() if item[0].startswith("STA")]


def read_automt(path: Path) -> list[Listed]:
    lines = read_text(path).split("\n")
    starts = [i for i, line in enumerate(lines) if line.startswith("BEGIN")]
    require(starts, f"{path}: there is no solution in it; run mtinv")
    solutions = []
    for start, end in zip(starts, [*starts[1:], None], strict=True):
        records = dict[str, str]()
        for key, _, rest in (line.partition(" ") for line in lines[start:end]):
            records.setdefault(key, rest.strip())
        with located(path, start + 1):
            words = lines[start].split()
            require(len(words) > 8, "a BEGIN line is cut short")
            shift_s, depth_km, fit, total_fit = (number(words[i], "a value") for i in (1, 2, 4, 5))
        solutions.append(
            Listed(shift_s + 0.0, depth_km, fit, total_fit, words[8], records, path, start + 1)
        )
    return solutions


def _station(key: str, record: str) -> ListedStation:
    words = record.split()
    require(len(words) >= 23, "a station's record is cut short")
    name, network, _, _, _, used, _, motion, poles, low, high, passes, model, location = words[:14]
    samples, dt, rise, top, gain, lag, shift, weight, wave_type = words[14:23]
    columns = [name, network, location, model, poles, passes, low, high, samples, dt, rise, top]
    columns += [motion, gain, used, shift, weight, wave_type]
    return ListedStation(
        whole_number(key[3:], "a station's number"),
        station_of_columns(tuple(columns)),
        number(lag, "the lag"),
    )
