"""StationXML, SEED, RESP and their like: places, orientations and full responses."""

import io
import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from mtstudio.engine.earth.geometry import Place, StationId
from mtstudio.engine.errors import InputError
from mtstudio.engine.signal.recording import Orientation
from mtstudio.engine.signal.response import PolesZeros
from mtstudio.engine.signal.units import ground_unit
from mtstudio.io import obspy_formats
from mtstudio.io.channels import Instrument
from mtstudio.io.files import read_bytes
from mtstudio.io.quiet import hushed
from mtstudio.io.resp import Epoch, epochs_of
from mtstudio.io.stage_faults import mend_stages
from mtstudio.io.stages import rated_response, staged_doubts, staged_response
from mtstudio.io.text import location_code, read_text

_by_stages: dict[tuple[str, str], Instrument] = {}  # of the RESP epochs that have been read
_MOST_KEPT = 200


def read_inventory(path: Path, kind: str) -> list[Instrument]:
    """Read every channel's instrument from a file whose `kind` is StationXML, SEED or RESP."""
    if kind != "RESP":
        return _instruments(path, _parsed(path, read_bytes(path), kind.upper(), kind), True)
    text = read_text(path)
    if epochs := epochs_of(text):
        return [_resp_instrument(path, epoch) for epoch in epochs]
    return _resp_instruments(path, text)


def _resp_instruments(path: Path, text: str) -> list[Instrument]:
    inventory = _parsed(path, text.encode("ascii", "replace"), "RESP", "RESP")
    return _instruments(path, inventory, has_geometry=False)


def _resp_instrument(path: Path, epoch: Epoch) -> Instrument:
    channel = epoch.channel.upper()
    key = epoch.stages, channel[1]  # what is doubtful in stages depends on the kind of sensor
    if (alike := _by_stages.get(key)) is None:
        if len(_by_stages) >= _MOST_KEPT:
            _by_stages.clear()
        (alike,) = _resp_instruments(path, epoch.text)
        _by_stages[key] = alike
    station = _station_id(epoch.network, epoch.station, epoch.location)
    return replace(
        alike, file=path, station=station, channel=channel, start_s=epoch.start_s, end_s=epoch.end_s
    )


def _station_id(network: str, station: str, location: str) -> StationId:
    return StationId(network.upper(), station.upper(), location_code(location.replace("?", "")))


def read_other_inventory(path: Path) -> list[Instrument]:
    """The same from SeisComP XML, XSEED, or any other format that ObsPy reads."""
    _, inventory = obspy_formats.read(path, "inventory")
    return _instruments(path, inventory, has_geometry=True)


def read_station_text(path: Path) -> list[Instrument]:
    """The same from an FDSN station service's text, which has no poles and zeros."""
    # A spreadsheet or an editor may have changed the encoding, or left blank lines.
    lines = [line for line in read_text(path).split("\n") if "|" in line.strip("| \t")]
    inventory = _parsed(path, "\n".join(lines).encode(), "STATIONTXT", "FDSN station text")
    return _instruments(path, inventory, has_geometry=True)


def _parsed(path: Path, raw: bytes, obspy_format: str, format_name: str) -> Any:
    import obspy

    try:
        with hushed():
            return obspy.read_inventory(io.BytesIO(raw), format=obspy_format)
    except Exception as error:  # from lxml, or from ObsPy meeting a missing or faulty field
        raise InputError(f"{path}: it cannot be read as {format_name}: {error}") from None


def is_station_text(text: str) -> bool:
    return re.search(r"^#\s*Network\s*\|\s*Station\s*\|", text, re.I | re.M) is not None


def _instruments(path: Path, inventory: Any, has_geometry: bool) -> list[Instrument]:
    """A station that lists no channels still tells its place, as an instrument without a code."""
    found = []
    for network in inventory:
        for station in network:
            for channel in station:
                found.append(_instrument(path, network.code, station.code, channel, has_geometry))
            if has_geometry and not station.channels:
                site = StationId(network.code.upper(), station.code.upper())
                found.append(Instrument(path, site, "", None, place=_place(station)))
    return found


def _place(node: Any) -> Place:
    return Place(float(node.latitude), float(node.longitude), float(node.elevation or 0))


def _instrument(
    path: Path, network: str, station: str, channel: Any, has_geometry: bool
) -> Instrument:
    staged = channel.response is not None and bool(channel.response.response_stages)
    azimuth, dip = channel.azimuth, channel.dip
    oriented = has_geometry and dip is not None and (azimuth is not None or abs(dip) == 90)
    problems = mend_stages(channel.response) if staged else []
    rated = rated_response(channel.response) if staged else None
    problems += staged_doubts(rated, channel.code[1:-1].upper()) if rated else []
    return Instrument(
        file=path,
        station=_station_id(network, station, channel.location_code),
        channel=channel.code.upper(),
        response=staged_response(channel.response) if staged else _flat_response(channel),
        start_s=channel.start_date.timestamp if channel.start_date else -math.inf,
        end_s=channel.end_date.timestamp if channel.end_date else math.inf,
        place=_place(channel) if has_geometry else None,
        orientation=Orientation(float(azimuth or 0), float(dip)) if oriented else None,
        rated=rated,
        rate_hz=float(channel.sample_rate) if channel.sample_rate else None,
        problems=tuple(problems),
    )


def _flat_response(channel: Any) -> PolesZeros | None:
    """An accelerometer is flat down to zero frequency, so its sensitivity alone is a response.

    A seismometer's is not: near its corner the phase would be far off.
    """
    stated = channel.response.instrument_sensitivity if channel.response else None
    unit = ground_unit(stated.input_units or "") if stated and stated.value else None
    if stated is None or unit is None or unit.time_order != 2 or channel.code[1:2] not in "NGL":
        return None
    return PolesZeros((), (0j, 0j), float(stated.value) / unit.metres)
