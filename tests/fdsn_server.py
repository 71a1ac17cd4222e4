"""A small FDSN service on loopback that serves the demo event."""

import fnmatch
import io
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlparse

import obspy
from obspy.core.event import Catalog, Event, EventDescription, Magnitude, Origin
from obspy.geodetics import locations2degrees

from mtstudio.workspace import demo
from tests.workspace.messy import stream_and_inventory


def _event(name, time, latitude, longitude, magnitude):
    origin = Origin(time=obspy.UTCDateTime(time), latitude=latitude, longitude=longitude, depth=9e3)
    return Event(
        resource_id=f"smi:loopback/event/{name}",
        event_descriptions=[EventDescription(name)],
        origins=[origin],
        magnitudes=[Magnitude(mag=magnitude, magnitude_type="ML")],
    )


EVENTS = [
    _event("demo", demo.ORIGIN_TIME, demo.EPICENTRE.latitude, demo.EPICENTRE.longitude, 4.4),
    _event("neighbour", "2020-01-02T23:00", 37.5, -117.0, 5.1),
    _event("small", "2020-01-01T13:00", 38.7, -118.3, 2.0),
    _event("distant", "2020-01-01T05:00", -20.0, 170.0, 6.5),
    _event("earlier", "2019-12-01", 38.6, -118.4, 4.8),
]


def _is_wanted(event, query):
    origin, limits = event.origins[0], {"minmagnitude": -9, "maxmagnitude": 11, **query}
    start, end = (obspy.UTCDateTime(query[key]) for key in ("starttime", "endtime"))
    if "maxradius" in query:
        centre = float(query["latitude"]), float(query["longitude"])
        if locations2degrees(*centre, origin.latitude, origin.longitude) > float(
            query["maxradius"]
        ):
            return False
    sized = (
        float(limits["minmagnitude"]) <= event.magnitudes[0].mag <= float(limits["maxmagnitude"])
    )
    return sized and start <= origin.time <= end


class Request(NamedTuple):
    time_s: float
    service: str
    query: dict
    at_once: int  # requests that the server then had in hand


class FdsnServer(ThreadingHTTPServer):
    """`faults` maps a station or a service to a fault, and `fault_of` may be replaced.

    A fault is a status, a body, a tuple of status, body and headers, "hang" or "reset".
    """

    def __init__(self, demo_folder):
        super().__init__(("127.0.0.1", 0), _Handler)
        traces, self.inventory = stream_and_inventory(demo_folder)
        self.stream, self.faults, self.released = obspy.Stream(traces), {}, threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.in_hand, self.delay_s = [], set(), 0.0
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def stop(self):
        self.released.set()
        self.shutdown()
        self.server_close()

    def fault_of(self, service, query):
        return self.faults.get(query.get("station") if service == "dataselect" else service)

    def reply(self, service, query):
        if service == "event" and "eventid" not in query:
            return Catalog([event for event in EVENTS if _is_wanted(event, query)]), "QUAKEML"
        if service == "event":
            time, place = obspy.UTCDateTime(demo.ORIGIN_TIME), demo.EPICENTRE
            origin = Origin(
                time=time, latitude=place.latitude, longitude=place.longitude, depth=9e3
            )
            event = Event(origins=[origin], magnitudes=[Magnitude(mag=4.4)])
            return Catalog([event] * (query["eventid"] == "demo")), "QUAKEML"
        if service == "dataselect":
            start, end = (obspy.UTCDateTime(query[key]) for key in ("starttime", "endtime"))
            return self.stream.select(station=query["station"], channel=query["channel"]).slice(
                start, end
            ), "MSEED"
        near = {
            key: float(query[key]) for key in ("latitude", "longitude", "maxradius") if key in query
        }
        channel = query["channel"] if "station" in query else None
        found = self.inventory.select(station=query.get("station"), channel=channel, **near)
        return found if fnmatch.fnmatch("XX", query["network"]) else [], "STATIONXML"


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlparse(self.path)
        self._answer(url.path.split("/")[2], dict(parse_qsl(url.query)))

    def do_POST(self):
        self._answer("routing", {"body": self.rfile.read(int(self.headers["Content-Length"]))})

    def _answer(self, service, query):
        server = self.server
        server.in_hand.add(self)
        server.requests.append(Request(time.monotonic(), service, query, len(server.in_hand)))
        fault = server.fault_of(service, query)
        server.released.wait(20 if fault == "hang" else server.delay_s)
        status, body, headers = (200, fault, {})
        if isinstance(fault, int | tuple):
            status, body, headers = fault if isinstance(fault, tuple) else (fault, b"trouble", {})
        if body is None:
            found, kind = server.reply(service, query)
            status, buffer = 200 if len(found) else 204, io.BytesIO()
            if len(found):
                found.write(buffer, format=kind)
            body = buffer.getvalue()
        server.in_hand.remove(self)
        if fault in ("hang", "reset"):
            return
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value.replace("PATH", self.path))
        self.end_headers()
        self.wfile.write(body if status != 204 else b"")

    def log_message(self, *_):
        pass
