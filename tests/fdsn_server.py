"""A small FDSN service on loopback that serves the demo event."""

import fnmatch
import io
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlparse

import obspy
from obspy.core.event import Catalog, Event, Magnitude, Origin

from mtstudio.workspace import demo
from tests.workspace.messy import stream_and_inventory


class FdsnServer(ThreadingHTTPServer):
    """`faults` maps a station or a service to a status, to bytes, or to "hang"."""

    def __init__(self, demo_folder):
        super().__init__(("127.0.0.1", 0), _Handler)
        traces, self.inventory = stream_and_inventory(demo_folder)
        self.stream, self.faults, self.released = obspy.Stream(traces), {}, threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def stop(self):
        self.released.set()
        self.shutdown()
        self.server_close()

    def reply(self, service, query):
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
        found = self.inventory.select(station=query.get("station"), **near)
        return found if fnmatch.fnmatch("XX", query["network"]) else [], "STATIONXML"


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlparse(self.path)
        service, query = url.path.split("/")[2], dict(parse_qsl(url.query))
        fault = self.server.faults.get(query.get("station") if service == "dataselect" else service)
        if fault == "hang":
            self.server.released.wait(20)
            return
        status, body = (fault, b"trouble") if isinstance(fault, int) else (200, fault)
        if body is None:
            found, kind = self.server.reply(service, query)
            status, buffer = 200 if len(found) else 204, io.BytesIO()
            if len(found):
                found.write(buffer, format=kind)
            body = buffer.getvalue()
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body if status != 204 else b"")

    def log_message(self, *_):
        pass
