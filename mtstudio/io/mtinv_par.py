"""`mtinv.par`: the event and a line for each station, in any of the three dialects."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from mtstudio.engine.earth.geometry import Place, StationId
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.settings import LeftOut, Origin, StationSettings
from mtstudio.engine.signal.components import COMPONENTS
from mtstudio.engine.signal.filters import Band, Motion
from mtstudio.engine.source.source_time import SourceTime
from mtstudio.engine.source.tensor import Plane, Tensor, double_couple, moment_of_magnitude
from mtstudio.io.options import OPTIONS_COMMENT, comment_items, parse_options
from mtstudio.io.text import (
    LocatedError,
    is_number,
    located,
    location_code,
    number,
    read_text,
    utc_time,
    whole_number,
)

OPTIONS_TAG = "options"
WORD = re.compile(r"""["'][^"']*["']|\S+""")
_UNSET = -999.0
_EV_FIELDS = ("strike", "dip", "rake", "Mw", "longitude", "latitude", "depth")
_MT_FIELDS = ("Mxx", "Mxy", "Mxz", "Myy", "Myz", "Mzz", "Mo")
_STATION_KEYS = "off, factors, weight, weights, t_offset, start, why, polarity, fix and loc"
POLARITY_WORDS = {"up": 1, "down": -1, "none": 0}
_STATION_FIELDS = "sta net [loc] model np pas lf hf nt dt tr tt d/v mulfac y/n ts weight wavetype"


@dataclass(frozen=True)
class ParFile:
    origin: Origin
    stations: tuple[StationSettings, ...]
    station_lines: tuple[int, ...]
    ev_tensor: Tensor | None  # the double couple of the EV line
    ev_mw: float  # which that line has even without a mechanism
    mt_tensor: Tensor | None
    tag_lines: Mapping[str, int]  # of OT, EV, MT, the first CM, and the options
    options: Mapping[str, Any]  # fields of Settings, from the comment that holds them

    @property
    def trial_tensor(self) -> Tensor | None:
        return self.mt_tensor or self.ev_tensor


def read_par(path: Path) -> ParFile:
    return parse_par(read_text(path), path)


@lru_cache(maxsize=8)  # an edit reads its text before and after, and the next edit reads it again
def parse_par(text: str, source: Path | str) -> ParFile:
    tagged: dict[str, tuple[int, str]] = {}
    comments: list[str] = []
    options: dict[str, Any] = {}
    stations: dict[int, StationSettings] = {}
    for line_number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if station := _station_if_whole(line):  # before the tags, as a station may be called MT
            stations[line_number] = station
            continue
        tag, rest = [*line.split(None, 1), "", ""][:2]
        tag = tag.upper()
        with located(source, line_number):
            if OPTIONS_COMMENT.match(line):
                options |= parse_options(comment_items(line))
                tagged[OPTIONS_TAG] = line_number, line
            elif line.startswith("#"):
                if removed := _commented_station(line):
                    stations[line_number] = removed
            elif tag == "DB":  # MTINV's database keys
                continue
            elif tag == "CM":
                comments.append(rest)
                tagged.setdefault(tag, (line_number, rest))
            elif tag in ("OT", "EV", "MT"):
                require(tag not in tagged, f"there is already an {tag} line; remove one")
                tagged[tag] = line_number, rest.partition("#")[0].strip()
            elif line and (tagged or stations or len(line.split()) >= 15):  # not a title
                stations[line_number] = _station(line)

    with located(source):
        require("OT" in tagged, "there is no OT line with the origin time")
        require("EV" in tagged, "there is no EV line with the epicentre")
        require(stations, "there is no station line")
    with located(source, tagged["OT"][0]):
        time = _origin_time(tagged["OT"][1])
    with located(source, tagged["EV"][0]):
        strike, dip, rake, mw, longitude, latitude, depth = _numbers(tagged["EV"][1], _EV_FIELDS)
        origin = Origin(time, Place(latitude, longitude), max(depth, 0.0), " ".join(comments))
        ev_tensor, mt_tensor = _mechanism(Plane(strike, dip, rake), mw), None
    if "MT" in tagged:
        with located(source, tagged["MT"][0]):
            xx, xy, xz, yy, yz, zz, moment = _numbers(tagged["MT"][1], _MT_FIELDS)
        given = Tensor(*(moment * element for element in (xx, yy, zz, xy, xz, yz)))
        mt_tensor = given if moment > 0 and any(given) else None
    lines = {tag: line_number for tag, (line_number, _) in tagged.items()}
    return ParFile(
        origin, tuple(stations.values()), tuple(stations), ev_tensor, mw, mt_tensor, lines, options
    )


@lru_cache(maxsize=2048)  # every edit reads the whole text again, in which one line is new
def _station_if_whole(line: str) -> StationSettings | None:
    try:
        return _station(line) if len(line.split()) >= 15 else None
    except InputError:
        return None


def faults_by_line(text: str) -> dict[int, str]:
    """The fault on each bad line, where `parse_par` stops at the first."""
    faults: dict[int, str] = {}
    lines = text.split("\n")
    while len(faults) < 20:  # more are not worth marking
        try:
            parse_par("\n".join(lines), "")
        except LocatedError as error:
            faults[error.line], lines[error.line - 1] = error.cause, ""
            continue
        except InputError:
            pass
        break
    return faults


def _origin_time(text: str) -> datetime:
    require(":" in text, f"the origin time '{text}' needs a date and a time of day")
    return utc_time(text)


def _numbers(text: str, names: tuple[str, ...]) -> list[float]:
    words = text.split()
    require(
        len(words) == len(names),
        f"expected {len(names)} numbers ({', '.join(names)}), found {len(words)}",
    )
    return list(map(number, words, names))


def _mechanism(plane: Plane, mw: float) -> Tensor | None:
    # The manual also allows zeros throughout for no mechanism.
    if _UNSET in (*plane, mw) or (mw == 0 and not any(plane)):
        return None
    require(0 <= plane.dip <= 90, f"the dip is {plane.dip:g}; it must be 0 to 90, or -999 for none")
    require(abs(mw) <= 12, f"Mw cannot be {mw:g}")
    return double_couple(plane, moment_of_magnitude(mw))


def uncommented(line: str) -> str:
    """The line without what indents it or comments it out, as a removed station's is."""
    return line.lstrip("# \t")


@lru_cache(maxsize=2048)
def _commented_station(line: str) -> StationSettings | None:
    """Most comments are not stations."""
    try:
        return replace(_station(uncommented(line)), removed=True)
    except InputError:
        return None


def _station(line: str) -> StationSettings:
    """Read a station's columns, and then the settings in its comment, which have no column."""
    station = station_of_columns(tuple(WORD.findall(line.partition("#")[0])))
    for key, value in comment_items(line).items():
        if key == "off":
            require(set(value.upper()) <= set(COMPONENTS), f"off={value}: expected Z, R or T")
            station = replace(station, components=tuple(c not in value.upper() for c in COMPONENTS))
        elif key == "factors":
            factors = _numbers(value.replace(",", " "), tuple(COMPONENTS))
            station = replace(station, component_gains=tuple(factors))
        elif key == "weight":
            station = replace(station, weight=number(value, "the weight"))
        elif key == "weights":
            weights = _numbers(value.replace(",", " "), tuple(COMPONENTS))
            station = replace(station, component_weights=tuple(weights))
        elif key == "t_offset":
            station = replace(station, t_offset_s=number(value, "T's offset"))
        elif key == "start":
            station = replace(station, start_s=number(value, "the window's start"))
        elif key == "why":
            station = replace(station, left_out=_reasons(value))
        elif key == "polarity":
            require(value.lower() in POLARITY_WORDS, f"polarity={value}: expected up, down or none")
            station = replace(station, polarity=POLARITY_WORDS[value.lower()])
        elif key == "fix":
            words = value.lower().split(",")
            require({*words} <= {"shift", "weight"}, f"fix={value}: expected shift, weight or both")
            station = replace(station, fix_shift="shift" in words, fix_weight="weight" in words)
        elif key == "loc":
            located_at = replace(station.station, location=location_code(value))
            station = replace(station, station=located_at, any_location=False)
        else:
            raise InputError(f"'{key}' is none of a station's {_STATION_KEYS}")
    return station


def _reasons(text: str) -> tuple[LeftOut | None, ...]:
    words = text.lower().split(",")
    require(
        len(words) == 3 and all(word in ("-", *LeftOut) for word in words),
        f"why={text}: expected, for each of Z, R and T, - or one of {', '.join(LeftOut)}",
    )
    return tuple(None if word == "-" else LeftOut(word) for word in words)


def has_location_column(words: list[str]) -> bool:
    """MTINV 4's location code moves the d or v, and the model's name, one column on."""
    letters = [i for i, word in enumerate(words[:13]) if i > 10 and word.lower() in ("d", "v")]
    return letters == [12] if letters else len(words) > 3 and not is_number(words[3])


@lru_cache(maxsize=2048)  # an edited line is read once as it is written, and once with the file
def station_of_columns(columns: tuple[str, ...]) -> StationSettings:
    words = list(columns)
    has_location = has_location_column(words)
    least = 16 if has_location else 15
    require(
        len(words) >= least,
        f"a station line needs at least {least} columns ({_STATION_FIELDS}), not {len(words)}",
    )
    location = location_code(words.pop(2)) if has_location else ""
    name, network, model, poles, passes, low, high, nt, dt, rise, top, motion, *words = words
    gain, used, shift, *rest = words
    require(motion.lower() in ("d", "v"), f"the ground motion must be d or v, not '{motion}'")
    require(used.lower() in ("y", "n", "1", "0"), f"the use must be y or n, not '{used}'")
    station = StationSettings(
        station=StationId(location_code(network), name.upper(), location),
        model_name=model,
        band=Band(
            number(low, "lf"),
            number(high, "hf"),
            whole_number(poles, "np"),
            whole_number(passes, "pas"),
        ),
        samples=whole_number(nt, "nt"),
        dt_s=number(dt, "dt"),
        source_time=SourceTime(number(rise, "tr"), number(top, "tt")),
        motion=Motion.VELOCITY if motion.lower() == "v" else Motion.DISPLACEMENT,
        gain=number(gain, "mulfac") or 1.0,  # as in MTINV
        used=used.lower() in ("y", "1"),
        shift_s=number(shift, "ts"),
        any_location=not has_location,
    )
    if len(rest) > 1 and is_number(rest[1]):
        require(len(rest) >= 3, "expected a weight and a wave type, or factors for Z, R and T")
        factors = map(number, rest, ("Zmulfac", "Rmulfac", "Tmulfac"))
        return replace(station, component_gains=tuple(factors))
    if rest:
        station = replace(station, weight=number(rest[0], "the weight"))
    return replace(station, wave_type=rest[1]) if len(rest) > 1 else station
