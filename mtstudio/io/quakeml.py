"""Reading a catalogue's origins from QuakeML, or from another format that ObsPy reads."""

import io
import re
from datetime import UTC
from pathlib import Path
from typing import Any

from mtstudio.engine.earth.geometry import Place
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.settings import ListedEvent, Origin
from mtstudio.io import obspy_formats
from mtstudio.io.files import read_bytes
from mtstudio.io.picks import Pick, event_picks
from mtstudio.io.quiet import hushed
from mtstudio.io.text import decode, located

_HEAD_BYTES = 16384
_MADE_UP_ID = re.compile(r"smi:local/([0-9a-f-]{36}|mtstudio/)")  # for an event that had none
_OUR_MW = re.compile(r"smi:local/mtstudio/.*/magnitude")  # which is no catalogue's


def is_quakeml(text: str) -> bool:
    return re.search(r"<(\w+:)?quakeml\b", text) is not None


def read_events(path: Path) -> list[ListedEvent]:
    """The file's events that have an origin."""
    catalogue = _catalogue(path)
    with located(path):
        found = [listed for event in catalogue if (listed := listed_event(event))]
        require(found, "it has no origin with a time and a place")
    return found


def has_picks(path: Path) -> bool:
    """Whether a QuakeML file lists any. One that has gone missing may have."""
    try:
        return re.search(r"<(\w+:)?pick[\s>]", decode(read_bytes(path))) is not None
    except InputError:
        return True


def read_picks(path: Path) -> list[Pick]:
    """The P picks of all the file's events."""
    return [pick for event in _catalogue(path) for pick in event_picks(event)]


def listed_event(event: Any) -> ListedEvent | None:
    """An ObsPy event's hypocentre, magnitude and id; None if it has no time or place."""
    origins = [
        origin
        for origin in (event.preferred_origin(), *event.origins)
        if origin is not None and None not in (origin.latitude, origin.longitude)
        if origin.time is not None
    ]
    if not origins:
        return None
    # A moment tensor's file prefers its centroid, which is later than the rupture's start.
    origin = next((each for each in origins if each.origin_type != "centroid"), origins[0])
    name = next((d.text for d in event.event_descriptions if d.text), "")
    hypocentre = Origin(
        origin.time.datetime.replace(tzinfo=UTC),
        Place(float(origin.latitude), float(origin.longitude)),
        max(float(origin.depth or 0) / 1000, 0.0),
        " ".join(name.split()),
    )
    magnitudes = filter(None, [event.preferred_magnitude(), *event.magnitudes])
    magnitude = next((m for m in magnitudes if not _OUR_MW.fullmatch(str(m.resource_id))), None)
    size, kind = (None, None) if magnitude is None else (magnitude.mag, magnitude.magnitude_type)
    event_id = str(event.resource_id)
    return ListedEvent(hypocentre, size, kind, None if _MADE_UP_ID.match(event_id) else event_id)


def _catalogue(path: Path) -> Any:
    raw = read_bytes(path)
    if not is_quakeml(decode(raw[:_HEAD_BYTES])):
        return obspy_formats.read(path, "event")[1]
    with located(path):
        return parse_quakeml(raw)


def parse_quakeml(raw: bytes) -> Any:
    """The document as an ObsPy Catalog."""
    import obspy
    from lxml import etree

    try:
        root = etree.fromstring(raw, etree.XMLParser(resolve_entities=False, no_network=True))
        # ObsPy drops an event whose type is not the standard's, such as "mining induced".
        for kind in root.findall(".//{*}event/{*}type"):
            kind.getparent().remove(kind)
        with hushed():
            return obspy.read_events(io.BytesIO(etree.tostring(root)), format="QUAKEML")
    except Exception as error:  # from lxml, or ObsPy's bare Exceptions
        raise InputError(f"it cannot be read as QuakeML: {error}") from None
