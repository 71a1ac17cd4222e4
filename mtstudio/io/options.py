"""The settings that a par file has no columns for, as `key=value` text.

They stand in a comment, which MTINV ignores:  # mtstudio/1: source=full depths=1:25:1
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any
from urllib.parse import quote, unquote

from mtstudio.engine.earth.geometry import Place
from mtstudio.engine.errors import require
from mtstudio.engine.settings import Hypocentre, Rank, Settings, SourceType
from mtstudio.engine.signal.filters import Band
from mtstudio.engine.signal.units import COUNTS, units_word
from mtstudio.io.text import (
    corners_hz,
    number,
    number_list,
    number_list_text,
    number_text,
    utc_time,
    whole_number,
)

VERSION = 4
# A comment is written as the lowest version that has its keys, so that more releases read it.
_KEYS_SINCE = {
    2: {"damping", "magnitude", "t_offset", "weights", "start", "why"},
    3: {"magnitude_type", "event_id", "hypocentre", "polarities", "polarity"},
    4: {"robust", "bands", "bands_off", "near_surface", "fix"},
}
RECORDINGS_COMMENT = re.compile(r"^#\s*mtstudio/\d+ recordings: (.+?)\s*$", re.M)
OPTIONS_COMMENT = re.compile(r"#\s*mtstudio/(\d+):([^#]*)")


@dataclass(frozen=True)
class Option:
    field: str  # of Settings
    parse: Callable[[str], Any]
    text: Callable[[Any], str]
    cased: bool = False  # its capitals matter


def _choice(field: str, choices: type[StrEnum]) -> Option:
    def parse(word: str) -> StrEnum:
        require(word in list(choices), f"{field} must be one of {', '.join(choices)}, not '{word}'")
        return choices(word)

    return Option(field, parse, str)


def _number(field: str, optional: bool = False) -> Option:
    return Option(
        field,
        lambda word: None if optional and word in ("none", "") else number(word, "the value"),
        lambda value: "none" if value is None else number_text(value),
    )


def _switch(field: str) -> Option:
    def parse(word: str) -> bool:
        require(word in ("yes", "no"), f"expected yes or no, not '{word}'")
        return word == "yes"

    return Option(field, parse, lambda value: "yes" if value else "no")


def _name(field: str) -> Option:
    """Any text, with spaces and # escaped as in a URL."""
    return Option(
        field,
        lambda word: None if word in ("none", "") else unquote(word),
        lambda name: quote(name, safe=":/?=&+,;@") if name else "none",
        cased=True,
    )


def _list(field: str, parse: Callable[[str], Any], text: Callable[[Any], str]) -> Option:
    return Option(
        field,
        lambda word: () if word in ("none", "") else tuple(map(parse, word.split(","))),
        lambda values: ",".join(map(text, values)) or "none",
    )


def _hypocentre(word: str) -> Hypocentre | None:
    if word == "none":
        return None
    require(word.count(",") == 2, "the hypocentre is its time, latitude and longitude, with commas")
    time, latitude, longitude = word.split(",")
    place = Place(number(latitude, "the latitude"), number(longitude, "the longitude"))
    return Hypocentre(utc_time(time), place)


def _hypocentre_text(stated: Hypocentre | None) -> str:
    if stated is None:
        return "none"
    place = map(number_text, (stated.epicentre.latitude, stated.epicentre.longitude))
    return ",".join([f"{stated.time:%Y-%m-%dT%H:%M:%S.%f}", *place])


OPTIONS = {
    "source": _choice("source", SourceType),
    "depths": Option("depths_km", number_list, number_list_text),
    "shifts": Option("shifts_s", number_list, number_list_text),
    "rank": _choice("rank", Rank),
    "redv": _number("reduction_km_s"),
    "t0": _number("window_start_s"),
    "library_t0": _switch("follow_libraries"),
    "norm": _number("reference_distance_km", optional=True),
    "min_snr": _number("min_snr", optional=True),
    "fix_depth": _number("fixed_depth_km", optional=True),
    "fix_shift": _number("fixed_shift_s", optional=True),
    "second_source": _number("second_source_s", optional=True),
    "units": Option(
        "units",
        lambda word: None if word == "none" else units_word(word),
        lambda unit: unit or "none",
    ),
    "forward": _switch("forward"),
    "damping": Option(
        "damping",
        lambda word: 0.0 if word in ("none", "") else number(word, "the value"),
        lambda value: number_text(value) if value else "none",
    ),
    "polarities": _switch("polarities"),
    "robust": _switch("robust"),
    "bands": _list(
        "further_bands",
        lambda word: Band(*corners_hz(word)),
        lambda band: f"{number_text(band.low_hz)}-{number_text(band.high_hz)}",
    ),
    "bands_off": _list("bands_off", lambda word: whole_number(word, "a band's number"), str),
    "near_surface": _switch("near_surface"),
    "magnitude": _number("magnitude", optional=True),
    "magnitude_type": _name("magnitude_type"),
    "event_id": _name("event_id"),
    "hypocentre": Option("hypocentre", _hypocentre, _hypocentre_text, cased=True),
}


def parse_options(items: Mapping[str, str]) -> dict[str, Any]:
    """Turn the `key=value` items of a comment into fields of Settings and their values."""
    for key in items:
        require(key in OPTIONS, f"'{key}' is none of the options {', '.join(OPTIONS)}")
    named = ((OPTIONS[key], word) for key, word in items.items())
    return {each.field: each.parse(word if each.cased else word.lower()) for each, word in named}


def option_texts(settings: Settings) -> dict[str, str]:
    return {key: option.text(getattr(settings, option.field)) for key, option in OPTIONS.items()}


def changed_option_texts(before: Settings, after: Settings) -> dict[str, str]:
    changed = {}
    for key, option in OPTIONS.items():
        old, new = getattr(before, option.field), getattr(after, option.field)
        if old is not new and option.text(old) != option.text(new):
            changed[key] = option.text(new)
    return changed


def comment_items(line: str) -> dict[str, str]:
    match = OPTIONS_COMMENT.search(line)
    if match is None:
        return {}
    require(int(match[1]) <= VERSION, "this comment was written by a newer MT Studio; update it")
    words = match[2].split()
    require(all("=" in word for word in words), "an mtstudio comment holds only key=value items")
    return {key.lower(): value for key, _, value in (word.partition("=") for word in words)}


def comment_text(items: Mapping[str, str]) -> str:
    pairs = " ".join(f"{key}={value}" for key, value in items.items())
    needed = [version for version, keys in _KEYS_SINCE.items() if keys & set(items)]
    version = max(needed, default=2 if items.get("units") == COUNTS else 1)
    return f"# mtstudio/{version}: {pairs}" if items else ""


def recordings_comment(path: str) -> str:
    return f"# mtstudio/1 recordings: {path}"
