"""The codes of a SAC file, from a header that may be sloppy and a file name that may say more."""

import re
from dataclasses import replace

from mtstudio.engine.earth.geometry import StationId
from mtstudio.engine.errors import require
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.io.text import location_code, one_word

# As SAC's own rotation and CAP's files spell them, cut to the header's eight characters.
_WORDS = {"VERT": "Z", "UP": "Z", "NORTH": "N", "EAST": "E", "RAD": "R"}
_WORDS |= dict.fromkeys(("TRANS", "TRNS", "TANG"), "T")
_COMPONENT = "[ZNERT123]"
_FULL_NAME = re.compile(
    rf"(?:^|\.)(?P<network>\w{{1,2}})\.(?P<station>\w{{1,6}})\.(?P<location>[\w-]{{0,2}})\."
    rf"\w\w\.?{_COMPONENT}(?:[._]|$)"
)
_SHORT_NAME = re.compile(
    rf"(?P<station>[A-Z][A-Z\d]{{1,5}})(?:_(?P<network>\w\w))?\.(?:\w\w)?{_COMPONENT}"
)


def station_of(network: str, station: str, location: str, file_name: str) -> StationId:
    """A code that the header lacks comes from a name like NET.STA.LOC.CHA, or STA.z."""
    network, station, name = one_word(network).upper(), one_word(station).upper(), _stem(file_name)
    if named := _FULL_NAME.search(name):
        station = station or named["station"]
        network = network or (named["network"] if named["station"] == station else "")
    elif short := _SHORT_NAME.fullmatch(name):
        station = station or short["station"]
        network = network or (short["network"] or "" if short["station"] == station else "")
    require(station, "neither its header (kstnm) nor its name says which station it is from")
    return StationId(network, station, location_code(location))


def with_named_location(station: StationId, file_name: str) -> StationId:
    """For a format that has no location code: the one in a name like NET.STA.LOC.CHA."""
    named = _FULL_NAME.search(_stem(file_name))
    if station.location or not named or named["station"] != station.station:
        return station
    return replace(station, location=location_code(named["location"]))


def channel_of(stated: str, file_name: str) -> tuple[str, Problem | None]:
    """The channel code, perhaps without the sensor's two letters; and a problem if it is in doubt.

    A name that ends like .r or .t wins over the header, which rotation often leaves as it was.
    """
    code, name = stated.upper().replace(" ", "").replace("?", ""), _stem(file_name)
    code = next((letter for word, letter in _WORDS.items() if code.startswith(word)), code)
    sensor_only = re.fullmatch("[BHLMES][HLN]", code) and "?" not in stated[:2]
    sensor, letter = (code, "") if sensor_only else (code[:-1], code[-1:])
    if named := _named_letter(name, letter):
        channel = sensor + named
        if letter in ("", named):
            return channel, None
        return channel, warning(
            Code.COMPONENT_FROM_NAME,
            f"{channel}: the header says {code}, but the file's name {named}; the name is believed",
            channels=[channel],
        )
    if not letter:
        pattern = rf"([BHLMES][HLN])({_COMPONENT})(?:[._]|$)|[._]([ZNERT])(?:[._]|$)"
        found = re.findall(pattern, name)
        require(found, "neither its header (kcmpnm) nor its name says which component it is")
        named_sensor, named_letter, lone_letter = found[-1]
        sensor, letter = sensor or named_sensor, named_letter or lone_letter
    return sensor + letter, None


def _named_letter(name: str, stated_letter: str) -> str:
    # After a whole channel code, a letter is rdseed's mark of quality, which may be R.
    if whole := re.search(rf"\.[A-Z][HLNJGDP]({_COMPONENT})(?:\.[DRQM])?$", name):
        return whole[1] if whole[1] in "RT" and stated_letter in ("N", "E", "1", "2") else ""
    suffix = re.search(r"\.([ZNERT])$", name)
    return suffix[1] if suffix else ""


def _stem(file_name: str) -> str:
    return file_name.upper().removesuffix(".SAC")
