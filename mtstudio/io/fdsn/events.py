"""Searching a data centre's catalogue of events."""

import io
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

from mtstudio.engine.earth.geometry import KM_PER_DEGREE, Place, wrapped_longitude
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import ListedEvent
from mtstudio.io.fdsn.clients import centre_client, is_router
from mtstudio.io.fdsn.download import ask
from mtstudio.io.fdsn.query import Query
from mtstudio.io.fdsn.web import NoData, Web
from mtstudio.io.quakeml import listed_event, parse_quakeml

MOST_EVENTS = 500  # the newest are listed


@dataclass(frozen=True)
class EventQuery:
    service: str  # a data centre's short name or base URL
    start: datetime
    end: datetime
    min_magnitude: float | None = None
    max_magnitude: float | None = None
    centre: Place | None = None  # None for the whole Earth
    radius_km: float = 500.0
    timeout_s: float = Query.timeout_s

    def __post_init__(self) -> None:
        require(self.service, "no FDSN service is given")
        require(not is_router(self.service), f"{self.service} finds stations, but not events")
        require(self.start < self.end, "the search must end after it starts")
        require(self.radius_km > 0, "the radius must be positive")
        least, most = self.min_magnitude, self.max_magnitude
        require(
            least is None or most is None or least <= most,
            "the largest magnitude must not be below the smallest",
        )


@dataclass(frozen=True, eq=False)
class FoundEvent:
    listed: ListedEvent
    _event: Any  # ObsPy's

    def quakeml(self) -> bytes:
        """A document with this event alone."""
        from obspy import Catalog

        Catalog([self._event]).write(document := io.BytesIO(), format="QUAKEML")
        return document.getvalue()


def search_events(query: EventQuery, progress: Progress = quietly) -> list[FoundEvent]:
    """The events that the service lists, the newest first. That there are none is no fault."""
    web = Web(query.timeout_s)
    try:
        get = partial(_reply, centre_client(query.service, web), query)
        reply = ask(get, "its events", query.service, progress)
    finally:
        web.stop()  # after a cancel, the abandoned thread must ask for nothing more
    try:
        events = parse_quakeml(reply) if reply else []
        found = [FoundEvent(listed, event) for event in events if (listed := listed_event(event))]
    except InputError as error:
        raise InputError(f"{query.service} did not give its events: {error}") from None
    return sorted(found, key=lambda each: each.listed.origin.time, reverse=True)


def _reply(client: Any, query: EventQuery) -> bytes:
    from obspy import UTCDateTime

    limits = {"minmagnitude": query.min_magnitude, "maxmagnitude": query.max_magnitude}
    if query.centre is not None:
        limits |= {
            "latitude": query.centre.latitude,
            "longitude": wrapped_longitude(query.centre.longitude),
            "maxradius": min(query.radius_km / KM_PER_DEGREE, 180.0),
        }
    try:
        client.get_events(
            starttime=UTCDateTime(query.start),
            endtime=UTCDateTime(query.end),
            orderby="time",
            limit=MOST_EVENTS,
            filename=(reply := io.BytesIO()),
            **limits,
        )
    except NoData:
        return b""
    return reply.getvalue()
