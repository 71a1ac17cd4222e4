"""SAC pole-zero files: counts per metre in rad/s, with one or more channels and epochs."""

import math
import re
from dataclasses import dataclass, field
from datetime import MAXYEAR, UTC, datetime, timedelta
from pathlib import Path

from mtstudio.engine.earth.geometry import Place, StationId
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.signal.pole_zero_review import Rating, Reviewed, review
from mtstudio.engine.signal.recording import Orientation
from mtstudio.engine.signal.response import PolesZeros
from mtstudio.engine.signal.sensor_shape import plateau
from mtstudio.engine.signal.units import ground_unit
from mtstudio.io import isola
from mtstudio.io.channels import Instrument
from mtstudio.io.compression import plain_name
from mtstudio.io.text import (
    is_number,
    located,
    location_code,
    number,
    read_text,
    utc_time,
    whole_number,
)

_KEYWORDS = ("ZEROS", "POLES", "CONSTANT")
_COMMENT = re.compile(r"\*\s*([A-Za-z][A-Za-z0-9 ]*?)\s*(?:\(([^)]*)\))?\s*:(.*)")
_DAY_OF_YEAR = r"\d{4,5}[.,]\d{3}[\d.,:]*"  # rdseed ends an open epoch in the year 99999
_CODES = {
    "NETWORK": r"(?P<NETWORK>[^_.]{0,8}?)",
    "STATION": r"(?P<STATION>[^_.]+)",
    "LOCATION": r"(?P<LOCATION>[^_.]{0,2})",
    "CHANNEL": r"(?P<CHANNEL>[A-Z]{2}[A-Z\d])",
}
_FILE_NAMES = [
    re.compile(pattern.format(**_CODES, day=_DAY_OF_YEAR), re.I)
    for pattern in (
        r"SAC_PZs_{NETWORK}_{STATION}_{CHANNEL}(_{LOCATION})?_*(_(?P<START>{day}))?"
        r"(_(?P<END>{day})?)?",
        r"(SAC_?PZs?[._])?{NETWORK}[._]{STATION}[._]{LOCATION}[._]{CHANNEL}([._].*)?",
        r"(SAC_?PZs?[._])?({NETWORK}[._])?{STATION}[._]{CHANNEL}(\.(sac_?)?pzs?|\.txt)?",
    )
]


@dataclass
class _Block:
    line: int
    comments: dict[str, str] = field(default_factory=dict)
    declared: dict[str, float] = field(default_factory=dict)
    roots: dict[str, list[complex]] = field(default_factory=lambda: {"ZEROS": [], "POLES": []})


def is_pole_zero(text: str) -> bool:
    return re.search(r"^\s*(ZEROS|POLES)\s+\d+\s*$", text, re.M | re.I) is not None


def read_pole_zero(path: Path) -> list[Instrument]:
    """Read every response in a pole-zero file.

    Codes and dates come from the comments, or else from a file name like rdseed's.
    """
    text = read_text(path)
    if isola.is_response(text):
        return [isola.parse_response(text, path)]
    named = next(
        (m.groupdict("") for p in _FILE_NAMES if (m := p.fullmatch(plain_name(path).name))), {}
    )
    instruments = []
    for block in _blocks(text, path):
        with located(path, block.line):
            instruments.append(_instrument(path, block, named | block.comments))
    require(instruments, f"{path}: it has no poles or zeros")
    return instruments


def pole_zero_text(response: PolesZeros, comments: dict[str, str]) -> str:
    lines = [f"* {key:<12}: {value}" for key, value in comments.items()]
    for keyword, roots in (("ZEROS", response.zeros), ("POLES", response.poles)):
        lines += [f"{keyword} {len(roots)}", *(f"  {r.real:+.6e} {r.imag:+.6e}" for r in roots)]
    return "\n".join([*lines, f"CONSTANT {response.constant:.6e}", ""])


def _blocks(text: str, path: Path) -> list[_Block]:
    blocks, section = [_Block(1)], ""
    for line_number, line in enumerate(map(str.strip, text.split("\n")), 1):
        block, words = blocks[-1], line.partition("#")[0].split()
        comment, keyword = _COMMENT.match(line), words[0].upper() if words else ""
        if (comment and len(block.declared) > 1) or keyword in block.declared:
            blocks.append(block := _Block(line_number))
            section = ""
        with located(path, line_number):
            if comment:
                key = comment[1].upper()
                block.comments[key] = comment[3].strip()
                if key == "DIP" and comment[2]:
                    block.comments["DIP CONVENTION"] = comment[2].upper()
            elif keyword in _KEYWORDS:
                require(len(words) > 1, f"{keyword} needs a number after it")
                read = number if keyword == "CONSTANT" else whole_number
                block.declared[keyword], section = read(words[1], keyword), keyword
            elif words and not line.startswith("*") and (line_number > 1 or is_number(words[0])):
                require(
                    section in block.roots and len(words) >= 2,
                    f"expected ZEROS, POLES, CONSTANT or a real and an imaginary part: '{line}'",
                )
                root = complex(number(words[0], "the real part"), number(words[1], "the imaginary"))
                block.roots[section].append(root)
                require(
                    len(block.roots[section]) <= block.declared[section],
                    f"more {section.lower()} are listed than were declared",
                )
    return [block for block in blocks if block.declared]


def _instrument(path: Path, block: _Block, about: dict[str, str]) -> Instrument:
    require(
        about.get("STATION") and about.get("CHANNEL"),
        "neither the comments nor the file name say which channel this response is for; "
        "name it SAC_PZs_NET_STA_CHA_LOC",
    )
    channel = about["CHANNEL"].upper()
    coordinates = [about.get(key, "") for key in ("LATITUDE", "LONGITUDE")]
    elevation = about.get("ELEVATION", "")
    place = None
    if all(map(is_number, coordinates)):
        values = [*coordinates, elevation if is_number(elevation) else "0"]
        place = Place(*(number(value, "a coordinate") for value in values))
    reviewed = _reviewed(block, channel[1:-1], about)
    return Instrument(
        file=path,
        station=StationId(
            about.get("NETWORK", "").upper(),
            about["STATION"].upper(),
            location_code(about.get("LOCATION", "")),
        ),
        channel=channel,
        response=reviewed.response,
        start_s=_posix_s(about.get("START", ""), -math.inf),
        end_s=_posix_s(about.get("END", ""), math.inf),
        place=place,
        orientation=_orientation(channel, about),
        rated=reviewed.rated,
        loosely_named="LOCATION" not in about and "NETWORK" not in block.comments,
        problems=reviewed.problems,
    )


def _reviewed(block: _Block, instrument_code: str, about: dict[str, str]) -> Reviewed:
    name = about.get("INPUT UNIT") or ("RAD" if instrument_code == "J" else "M")
    unit = ground_unit(name) or ground_unit(name.split()[0])
    if unit is None:
        raise InputError(f"its input unit is {name}, which is not ground motion")
    listed = _listed(block, unit.metres)
    if instrument_code == "J":  # what is known of sensors holds for translation only
        reviewed = Reviewed(listed, None, ())
    else:
        reviewed = review(listed, instrument_code, _rating(about))
    # A file that states a velocity may or may not have been given its extra zero.
    has_shape = instrument_code != "J" and listed.poles and _is_flat(reviewed.response)
    require(
        unit.time_order == 0 or has_shape or reviewed.response != listed,
        f"the input unit is {name}, but a SAC pole-zero file must give counts per metre; convert "
        "it, or correct its INPUT UNIT comment",
    )
    return reviewed


def _is_flat(response: PolesZeros) -> bool:
    return any(plateau(response, order) for order in (1, 2))


def _listed(block: _Block, metres_per_unit: float) -> PolesZeros:
    require(block.declared.get("CONSTANT"), "the response has no CONSTANT, or it is zero")
    poles, zeros = block.roots["POLES"], block.roots["ZEROS"]
    declared_poles, declared_zeros = (int(block.declared.get(k, 0)) for k in ("POLES", "ZEROS"))
    require(
        len(poles) == declared_poles, f"{declared_poles} poles are declared, {len(poles)} listed"
    )
    require(0 <= declared_zeros <= 100, f"there cannot be {declared_zeros} zeros")
    implied = [0j] * (declared_zeros - len(zeros))
    return PolesZeros(
        tuple(poles), (*zeros, *implied), block.declared["CONSTANT"] / metres_per_unit
    )


def _rating(about: dict[str, str]) -> Rating | None:
    """What the comments say of the gain. A sensitivity of 0 or 1 stands for an unknown one."""
    stated, _, unit_name = about.get("SENSITIVITY", "").partition(" ")
    a0, unit = about.get("A0", ""), ground_unit(unit_name)
    if unit is None or not is_number(stated) or number(stated, "the sensitivity") in (0, 1):
        return None
    return Rating(
        number(stated, "the sensitivity") / unit.metres,
        unit.time_order,
        number(a0, "A0") if is_number(a0) else None,
    )


def _orientation(channel: str, about: dict[str, str]) -> Orientation | None:
    """The sensor's orientation from the comments, or None if they leave it in doubt.

    DIP is SEED's (-90 is up) in some files and SAC's inclination (0 is up) in others.
    """
    if not all(is_number(about.get(key, "")) for key in ("AZIMUTH", "DIP")):
        return None
    azimuth, dip = number(about["AZIMUTH"], "the azimuth"), number(about["DIP"], "the dip")
    if convention := about.get("DIP CONVENTION"):
        return Orientation(azimuth, dip if "SEED" in convention else dip - 90)
    if channel.endswith("Z"):
        seed_dip = {0.0: -90.0, -90.0: -90.0, 90.0: 90.0, 180.0: 90.0}.get(dip)
    else:
        seed_dip = 0.0 if dip in (0, 90) and channel[-1] in "NE12" else None
    return None if seed_dip is None else Orientation(azimuth, seed_dip)


def _posix_s(text: str, unknown: float) -> float:
    if not text[:1].isdigit():
        return unknown
    if re.fullmatch(_DAY_OF_YEAR, text):
        year, day, hour, minute, second = [*map(int, re.findall(r"\d+", text)), 0, 0, 0][:5]
        since_new_year = timedelta(days=day - 1, hours=hour, minutes=minute, seconds=second)
        if year > MAXYEAR:
            return math.inf
        new_year = datetime(max(year, 1), 1, 1, tzinfo=UTC)
        return new_year.timestamp() + since_new_year.total_seconds()
    return utc_time(text).timestamp()
