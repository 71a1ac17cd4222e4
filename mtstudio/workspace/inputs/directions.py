"""Which way a sensor's channels point, as far as its files tell."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.signal.recording import Orientation
from mtstudio.io.channels import Instrument, Segment

_HORIZONTAL_LETTERS = "NERT12"
_SAME_WAY = np.cos(np.radians(5))

Stated = dict[str, Orientation]
"""By channel code."""


def stated_directions(
    segments: Mapping[str, Segment],
    instruments: Mapping[str, Instrument | None],
    problems: list[Problem],
) -> Stated:
    """Each channel's direction, from its record's header or else its response file.

    The mappings are by channel code. What is doubtful is added to `problems`.
    """
    own = {code: s.orientation for code, s in segments.items() if s.orientation}
    described = {
        code: instrument.orientation
        for code, instrument in instruments.items()
        if instrument and instrument.orientation and instrument.channel[-1] == code[-1]
    }
    own_is_blank, described_is_blank = _is_blank(own), _is_blank(described)
    if own_is_blank:
        own = {}
    elif _holds_dips(own):
        cause = "its SAC headers have the dip in cmpinc, which is read as such"
        problems.append(warning(Code.DIP_AS_INCLINATION, cause, channels=own))
        own = {code: _from_dip(code, way) for code, way in own.items()}
        if down := [code for code, way in own.items() if way.dip_deg == 90]:
            cause = "by that dip its vertical points down, and is reversed"
            problems.append(
                warning(Code.VERTICAL_POINTS_DOWN, cause, "check its polarity", channels=down)
            )
    if described_is_blank:
        described = {}
    elif _has_upright_horizontals(described):  # SAC's inclination, labelled as SEED's dip
        described = {
            code: replace(way, dip_deg=way.dip_deg - 90) for code, way in described.items()
        }
    if (own_is_blank or described_is_blank) and not own | described:
        cause = "its stated directions are all zero, so the channels' letters are believed"
        problems.append(warning(Code.BLANK_DIRECTIONS, cause, channels=segments))
    for code, instrument in instruments.items():
        if not (instrument and code in own and code in described):
            continue
        if own[code].up_north_east() @ described[code].up_north_east() < _SAME_WAY:
            first, second = segments[code].file, instrument.file
            cause = (
                f"points one way in {first.name} and another in {second.name}; the first is used"
            )
            problems.append(
                warning(Code.DIRECTIONS_DISAGREE, cause, files=[first, second]).in_channel(code)
            )
    return described | own


def _is_blank(stated: Stated) -> bool:
    """Whether they all have the zeros of a field that nobody filled in: SAC's, or SEED's."""
    ways = {(way.azimuth_deg, way.dip_deg) for way in stated.values()}
    return len(stated) > 1 and ways in ({(0, -90)}, {(0, 0)})


def _holds_dips(stated: Stated) -> bool:
    """Whether `cmpinc` must be a dip: as an inclination it is negative, or upends horizontals."""
    return _has_upright_horizontals(stated) or any(way.dip_deg < -90 for way in stated.values())


def _has_upright_horizontals(stated: Stated) -> bool:
    dips_deg = [way.dip_deg for code, way in stated.items() if code[-1] in _HORIZONTAL_LETTERS]
    return len(dips_deg) > 1 and all(abs(dip_deg) == 90 for dip_deg in dips_deg)


def _from_dip(code: str, way: Orientation) -> Orientation:
    """PySEP may give any channel the vertical's dip, so the letter says which are level."""
    dip_deg = way.dip_deg + 90
    if code[-1] in _HORIZONTAL_LETTERS:
        return Orientation(way.azimuth_deg, 0.0)
    if code[-1] == "Z":
        return Orientation(0.0, 90.0 if dip_deg == 90 else -90.0)
    return Orientation(way.azimuth_deg, dip_deg)
