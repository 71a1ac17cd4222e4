"""Reading a catalogue's origins from QuakeML, or from another format that ObsPy reads."""

import io
import re
from datetime import UTC
from pathlib import Path
from typing import Any

from mtstudio.engine.earth.geometry import Place
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.settings import Origin
from mtstudio.io import obspy_formats
from mtstudio.io.files import read_bytes
from mtstudio.io.quiet import hushed
from mtstudio.io.text import decode, located

_HEAD_BYTES = 16384


def is_quakeml(text: str) -> bool:
    return re.search(r"<(\w+:)?quakeml\b", text) is not None


def read_origins(path: Path) -> list[tuple[Origin, float | None]]:
    """Each event's preferred origin, with its magnitude."""
    catalogue, found = _catalogue(path), []
    with located(path):
        for event in catalogue:
            origin = event.preferred_origin() or next(iter(event.origins), None)
            magnitude = event.preferred_magnitude() or next(iter(event.magnitudes), None)
            if origin is None or any(
                origin[key] is None for key in ("time", "latitude", "longitude")
            ):
                continue
            name = next((d.text for d in event.event_descriptions if d.text), "")
            hypocentre = Origin(
                origin.time.datetime.replace(tzinfo=UTC),
                Place(float(origin.latitude), float(origin.longitude)),
                max(float(origin.depth or 0) / 1000, 0.0),
                " ".join(name.split()),
            )
            found.append((hypocentre, None if magnitude is None else magnitude.mag))
        require(found, "it has no origin with a time and a place")
    return found


def _catalogue(path: Path) -> Any:
    import obspy
    from lxml import etree

    raw = read_bytes(path)
    if not is_quakeml(decode(raw[:_HEAD_BYTES])):
        return obspy_formats.read(path, "event")[1]
    try:
        root = etree.fromstring(raw, etree.XMLParser(resolve_entities=False, no_network=True))
        # ObsPy drops an event whose type is not the standard's, such as "mining induced".
        for kind in root.findall(".//{*}event/{*}type"):
            kind.getparent().remove(kind)
        with hushed():
            return obspy.read_events(io.BytesIO(etree.tostring(root)), format="QUAKEML")
    except Exception as error:  # from lxml, or ObsPy's bare Exceptions
        raise InputError(f"{path}: it cannot be read as QuakeML: {error}") from None
