"""Reading a catalogue's origins from QuakeML."""

import io
from datetime import UTC
from pathlib import Path

from mtstudio.engine.earth.geometry import Place
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.settings import Origin
from mtstudio.io.files import read_bytes
from mtstudio.io.quiet import hushed
from mtstudio.io.text import located


def read_origins(path: Path) -> list[tuple[Origin, float | None]]:
    """Each event's preferred origin, with its magnitude."""
    import obspy

    raw = read_bytes(path)
    found = []
    with located(path):
        try:
            with hushed():
                catalogue = obspy.read_events(io.BytesIO(raw), format="QUAKEML")
        except Exception as error:  # from lxml, or ObsPy's bare Exceptions
            raise InputError(f"it cannot be read as QuakeML: {error}") from None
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
