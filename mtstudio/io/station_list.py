"""`rdseed.stations`: station, network, latitude, longitude and elevation, then anything."""

from collections.abc import Mapping
from dataclasses import astuple
from pathlib import Path

from mtstudio.engine.earth.geometry import Place, StationId
from mtstudio.engine.errors import require
from mtstudio.io import isola
from mtstudio.io.text import (
    is_number,
    located,
    location_code,
    number,
    number_text,
    read_text,
    table_lines,
)


def read_station_list(path: Path) -> dict[tuple[str, str], Place]:
    """Places by network and station code. Of several lines for a station, the first counts."""
    text = read_text(path)
    first_row = next((line.split() for _, line in table_lines(text)), [])
    if isola.is_station_list(text) or (
        path.suffix == ".stn" and any(map(is_number, first_row[1:2]))
    ):
        return isola.parse_stations(text, path)
    places: dict[tuple[str, str], Place] = {}
    for line_number, line in table_lines(text):
        with located(path, line_number):
            words = line.split()
            require(
                len(words) >= 4,
                "a station needs its code, network, latitude, longitude and elevation",
            )
            station, network, latitude, longitude, elevation = [*words, ""][:5]
            place = Place(
                number(latitude, "the latitude"),
                number(longitude, "the longitude"),
                number(elevation, "the elevation") if is_number(elevation) else 0.0,
            )
        places.setdefault((location_code(network), station.upper()), place)
    return places


def station_list_text(places: Mapping[StationId, Place]) -> str:
    lines = {}
    for station, place in places.items():
        network, coordinates = station.network or '""', " ".join(map(number_text, astuple(place)))
        lines[station.site] = (
            f'{station.station} {network} {coordinates} "BHZ{station.location} "\n'
        )
    return "".join(lines.values())
