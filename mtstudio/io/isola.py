"""ISOLA's files: `event.isl`, `network.stn`, `.pz` responses, and `crustal.dat` or `.vz` models."""

import re
from pathlib import Path

from mtstudio.engine.earth.geometry import Place, StationId
from mtstudio.engine.errors import require
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import warning
from mtstudio.engine.settings import ListedEvent, Origin
from mtstudio.engine.signal.response import PolesZeros
from mtstudio.engine.signal.sensor_shape import (
    from_hertz,
    must_be_hertz,
    physical_poles,
    shape_doubts,
    with_zeros,
)
from mtstudio.io.channels import Instrument
from mtstudio.io.compression import plain_name
from mtstudio.io.layer_rows import LayerRow
from mtstudio.io.text import (
    content_lines,
    is_number,
    located,
    location_code,
    number,
    read_text,
    table_lines,
    utc_time,
    whole_number,
)

_EVENT = re.compile(r"^\s*\S+\s+\S+\s*\n\s*\S+\s*\n\s*\S+\s*\n\s*\d{8}\s*\n\s*\d\d?\s*\n", re.M)
_EVENT_LINES = "longitude and latitude, depth, magnitude, date, hour, minute and seconds"
_LAYER_COLUMNS = ("the depth of the top", "Vp", "Vs", "the density", "Qp", "Qs")


def is_event(text: str) -> bool:
    return _EVENT.match("\n".join(line for _, line in table_lines(text))) is not None


def read_event(path: Path) -> ListedEvent:
    rows = [line.split() for _, line in table_lines(read_text(path))]
    with located(path):
        require(
            len(rows) >= 7 and len(rows[0]) >= 2 and re.fullmatch(r"\d{8}", rows[3][0]),
            f"expected {_EVENT_LINES} on successive lines, with the date as YYYYMMDD",
        )
        depth, magnitude, date, hour, minute, seconds = (row[0] for row in rows[1:7])
        time = utc_time(f"{date[:4]}-{date[4:6]}-{date[6:]}T{hour}:{minute}:{seconds}")
        place = Place(number(rows[0][1], "the latitude"), number(rows[0][0], "the longitude"))
        origin = Origin(time, place, max(number(depth, "the depth"), 0.0))
        return ListedEvent(origin, number(magnitude, "the magnitude"))


def is_station_list(text: str) -> bool:
    rows = [line.split() for _, line in table_lines(text)][:10]
    return bool(rows) and all(
        len(row) >= 3 and re.fullmatch(r"\w*:\w+:\w*:\w*", row[0]) for row in rows
    )


def parse_stations(text: str, path: Path) -> dict[tuple[str, str], Place]:
    """Places by network and station, from NET:STA:LOC:BAND or a bare station code."""
    places: dict[tuple[str, str], Place] = {}
    for line_number, line in table_lines(text):
        with located(path, line_number):
            words = line.split()
            require(len(words) >= 3, "a station needs its code, latitude and longitude")
            network, station = words[0].split(":")[:2] if ":" in words[0] else ("", words[0])
            place = Place(number(words[1], "the latitude"), number(words[2], "the longitude"))
        places.setdefault((location_code(network), station.upper()), place)
    return places


def is_response(text: str) -> bool:
    return re.search(r"^\s*A0\s*\n\s*\S+\s*\n\s*count", text, re.M | re.I) is not None


def parse_response(text: str, path: Path) -> Instrument:
    """Read a `.pz` file: A0, the m/s per count, and the zeros and poles of the velocity response.

    The labels often say Hz for roots in rad/s, so only the roots themselves are believed.
    """
    rows = [
        (line_number, line.split())
        for line_number, line in content_lines(text)
        if is_number(line.split()[0])
    ]

    def take(what: str, count: int = 1) -> list[float]:
        require(rows, f"{path}: it ends before {what}")
        line_number, words = rows.pop(0)
        with located(path, line_number):
            require(len(words) == count, f"expected {what}, not '{' '.join(words)}'")
            return [number(word, what) for word in words]

    def roots(kind: str) -> list[complex]:
        (count,) = take(f"the number of {kind}")
        require(
            count.is_integer() and 0 <= count <= 100, f"{path}: there cannot be {count:g} {kind}"
        )
        parts = f"the real and imaginary parts of one of its {kind}"
        return [complex(*take(parts, 2)) for _ in range(int(count))]

    (a0,), (m_s_per_count,) = take("A0"), take("the m/s per count")
    require(a0 and m_s_per_count, f"{path}: neither A0 nor the m/s per count can be zero")
    zeros, poles = roots("zeros"), roots("poles")
    station, channel = _codes(path)
    sound_poles, problems = physical_poles(poles)
    listed = PolesZeros(sound_poles, tuple(zeros), a0 / m_s_per_count)
    response = with_zeros(listed, 1)
    if must_be_hertz(response):
        response = with_zeros(from_hertz(listed), 1)
        cause = "its poles and zeros are in hertz, and are converted to rad/s"
        problems.append(warning(Code.RESPONSE_IN_HERTZ, cause))
    problems += shape_doubts(response, channel[1:-1])
    return Instrument(
        path, station, channel, response, loosely_named=True, problems=tuple(problems)
    )


def _codes(path: Path) -> tuple[StationId, str]:
    """The station and channel, which only the file's name gives: DAVAHHZ.pz, NET.STA.LOC.CHA.pz."""
    name = plain_name(path).stem.upper()
    if len(parts := name.split(".")) == 4:
        return StationId(parts[0], parts[1], location_code(parts[2])), parts[3]
    require(
        len(name) > 3 and name[-1] in "ZNE123",
        f"{path}: name it after its station and channel, like DAVAHHZ.pz",
    )
    return StationId("", name[:-3].rstrip("._")), name[-3:]


def is_model(text: str) -> bool:
    return re.search(r"number\s+of\s+layers|depth\s+of\s+layer\s+top", text, re.I) is not None


def layer_rows(text: str, source: Path | str) -> list[LayerRow]:
    """Rows of the depth of the top, Vp, Vs, density, Qp and Qs, under any headings."""
    rows: dict[int, list[float]] = {}  # by line
    declared = None
    for line_number, line in content_lines(text):
        words = line.split()
        with located(source, line_number):
            if not is_number(words[0]):
                continue
            if len(words) == 1 and not rows:
                declared = whole_number(words[0], "the number of layers")
                continue
            require(len(words) >= 6, f"a layer needs {', '.join(_LAYER_COLUMNS)}")
            rows[line_number] = list(map(number, words, _LAYER_COLUMNS))
    require(
        declared in (None, len(rows)),
        f"{source}: {declared} layers are declared, and {len(rows)} listed",
    )
    layers: list[LayerRow] = []
    tops_km = [row[0] for row in rows.values()]
    bottoms_km = tops_km[1:] + tops_km[-1:]
    for (line_number, row), bottom_km in zip(rows.items(), bottoms_km, strict=True):
        top_km, vp, vs, density, qp, qs = row
        with located(source, line_number):
            require(layers or top_km == 0, f"the first layer's top must be 0 km, not {top_km:g}")
            require(bottom_km >= top_km, "the layers' tops must increase")
            layers.append(
                LayerRow(line_number, round(bottom_km - top_km, 9), vp, qp, vs, qs, density)
            )
    return layers
