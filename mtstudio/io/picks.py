"""P picks, as SAC headers and QuakeML list them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from mtstudio.engine.earth.geometry import StationId

_FIRST_P = re.compile(r"P[gbn*1]?|p")
# As SAC's picker labels one: how sharp, the phase, the first motion, and a weight from 0 to 4.
_SAC_LABEL = re.compile(r"[IE ]?P[GBN*]?[ _]?([UDC+-]?) ?([0-4]?)", re.I)
_SAC_SIGNS = {"U": 1, "C": 1, "+": 1, "D": -1, "-": -1}
_QUAKEML_SIGNS = {"positive": 1, "negative": -1}


@dataclass(frozen=True)
class Pick:
    """A first P arrival. Its polarity is that of the ground: 1 for up, and -1 for down."""

    station: StationId
    time_s: float  # POSIX
    polarity: int | None


def sac_pick(sac: Any, station: StationId) -> Pick | None:
    """The first P among the markers `a` and `t0` to `t9`, preferring one with a polarity."""
    picks = []
    for marker in ("a", *(f"t{n}" for n in range(10))):
        time_s, label = getattr(sac, marker), (getattr(sac, f"k{marker}") or "").strip()
        match = _SAC_LABEL.fullmatch(label or ("P" if marker == "a" else ""))
        if time_s is not None and match and match[2] != "4":  # which says not to use it
            sign = _SAC_SIGNS.get(match[1].upper())
            picks.append(Pick(station, sac.reftime.timestamp + time_s, sign))
    return foremost(picks)


def event_picks(event: Any) -> list[Pick]:
    """The P picks of an ObsPy event. An arrival's phase stands in for a missing hint."""
    phases = {str(a.pick_id): a.phase for origin in event.origins for a in origin.arrivals}
    picks = []
    for pick in event.picks:
        phase, where = phases.get(str(pick.resource_id)) or pick.phase_hint, pick.waveform_id
        if pick.time is None or where is None or pick.evaluation_status == "rejected":
            continue
        if _FIRST_P.fullmatch(str(phase or "").strip()) and where.station_code:
            station = StationId(where.network_code or "", where.station_code.upper(), "")
            # On a horizontal channel, positive does not mean up.
            vertical = (where.channel_code or "Z")[-1] not in "NE12RT"
            sign = _QUAKEML_SIGNS.get(pick.polarity) if vertical else None
            picks.append(Pick(station, pick.time.timestamp, sign))
    return picks


def foremost(picks: Iterable[Pick]) -> Pick | None:
    """The earliest pick; or one within a second of it that has a polarity."""
    ordered = sorted(picks, key=lambda pick: pick.time_s)
    signed = (pick for pick in ordered if pick.polarity and pick.time_s < ordered[0].time_s + 1)
    return next(signed, ordered[0] if ordered else None)
