"""StationXML, SEED and RESP: places, orientations and full responses."""

import io
import math
from pathlib import Path
from typing import Any

from mtstudio.engine.earth.geometry import Place, StationId
from mtstudio.engine.errors import InputError
from mtstudio.engine.signal.recording import Orientation
from mtstudio.io.channels import Instrument
from mtstudio.io.files import read_bytes
from mtstudio.io.quiet import hushed
from mtstudio.io.stages import rated_response, staged_response
from mtstudio.io.text import location_code, read_text


def read_inventory(path: Path, kind: str) -> list[Instrument]:
    """Read every channel's instrument from a file whose `kind` is StationXML, SEED or RESP."""
    import obspy

    raw = read_text(path).encode("ascii", "replace") if kind == "RESP" else read_bytes(path)
    try:
        with hushed():
            inventory = obspy.read_inventory(io.BytesIO(raw), format=kind.upper())
    except Exception as error:  # from lxml, or from ObsPy meeting a missing element
        raise InputError(f"{path}: it cannot be read as {kind}: {error}") from None
    return [
        _instrument(path, network.code, station.code, channel, kind != "RESP")
        for network in inventory
        for station in network
        for channel in station
    ]


def _instrument(
    path: Path, network: str, station: str, channel: Any, has_geometry: bool
) -> Instrument:
    staged = channel.response is not None and bool(channel.response.response_stages)
    azimuth, dip = channel.azimuth, channel.dip
    oriented = has_geometry and dip is not None and (azimuth is not None or abs(dip) == 90)
    return Instrument(
        file=path,
        station=StationId(
            network.upper(), station.upper(), location_code(channel.location_code.replace("?", ""))
        ),
        channel=channel.code.upper(),
        response=staged_response(channel.response) if staged else None,
        start_s=channel.start_date.timestamp if channel.start_date else -math.inf,
        end_s=channel.end_date.timestamp if channel.end_date else math.inf,
        place=Place(float(channel.latitude), float(channel.longitude), float(channel.elevation))
        if has_geometry
        else None,
        orientation=Orientation(float(azimuth or 0), float(dip)) if oriented else None,
        rated=rated_response(channel.response) if staged else None,
    )
