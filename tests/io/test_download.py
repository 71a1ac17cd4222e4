"""Downloads from services on loopback that are busy, partial or moved.

Times are checked only from below: that a wait was kept, never that something was quick.
"""

import copy
import time
from dataclasses import replace
from email.utils import formatdate

import obspy
import pytest

from mtstudio.engine.errors import InputError
from mtstudio.engine.settings import Origin
from mtstudio.io.fdsn.download import download_event, download_recordings
from mtstudio.io.fdsn.query import Query
from mtstudio.io.fdsn.web import Web
from mtstudio.workspace import demo
from tests.fdsn_server import FdsnServer

ORIGIN = Origin(demo.ORIGIN_TIME, demo.EPICENTRE, 9)
ALL = [f"SYN{n}" for n in range(1, 9)]


@pytest.fixture
def download(fdsn, tmp_path):
    """Returns each downloaded station's channels, and the texts of the problems."""

    def run(**options):
        query = replace(Query(fdsn.url), **options)
        problems = download_recordings(query, ORIGIN, tmp_path, Web(20), lambda *_: None)
        streams = map(obspy.read, sorted(tmp_path.glob("waveforms/*")))
        got = {s[0].stats.station: " ".join(sorted(t.stats.channel for t in s)) for s in streams}
        return got, [problem.text for problem in problems]

    return run


@pytest.fixture
def other(demo_folder):
    server = FdsnServer(demo_folder)
    yield server
    server.stop()


def station(server, code):
    return next(each for each in server.inventory[0] if each.code == code)


def test_two_connections_and_five_requests_a_second(fdsn, download):
    fdsn.delay_s, started_s = 0.5, time.monotonic()
    got, problems = download(most_stations=4)
    assert (list(got), problems) == (ALL[:4], [])
    assert max(request.at_once for request in fdsn.requests) <= 2

    fdsn.delay_s, fdsn.requests, started_s = 0, [], time.monotonic()
    download()
    assert len(fdsn.requests) == 17
    assert all(r.time_s - started_s >= 0.2 * n for n, r in enumerate(fdsn.requests))


@pytest.mark.parametrize("fault", [429, 503, 500, "reset"])
def test_a_passing_fault_loses_nothing(fdsn, download, fault):
    fdsn.fault_of = lambda *_: fault if len(fdsn.requests) in (1, 3, 4, 5) else None
    got, problems = download(most_stations=3)
    assert (list(got), problems) == (ALL[:3], [])


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_kept(fdsn, download, as_date):
    def busy_at_first(*_):
        when = formatdate(time.time() + 2.5, usegmt=True) if as_date else "1.5"
        return (429, b"", {"Retry-After": when}) if len(fdsn.requests) == 1 else None

    fdsn.fault_of = busy_at_first
    assert list(download(most_stations=1)[0]) == ["SYN1"]
    assert fdsn.requests[1].time_s - fdsn.requests[0].time_s >= 1.4


def test_a_server_that_stays_down_is_not_hammered(fdsn, download):
    fdsn.faults = dict.fromkeys(ALL, 503)
    with pytest.raises(InputError, match="no station could be downloaded"):
        download()
    assert len(fdsn.requests) <= 1 + 3 * 4 + 5
    fdsn.faults = {"station": (503, b"Back tomorrow", {"Retry-After": "86400"})}
    with pytest.raises(InputError, match='"Back tomorrow"; it asks to wait 86400 s'):
        download()


def add_sensor(server, code, sensor):
    site = station(server, code)
    for channel in [copy.deepcopy(each) for each in site]:
        channel.code = sensor + channel.code[-1]
        site.channels.append(channel)
    for trace in server.stream.select(station=code).copy():
        trace.stats.channel = sensor + trace.stats.channel[-1]
        server.stream.append(trace)


def test_the_next_sensor_is_tried(fdsn, download):
    for code in ALL[:6]:
        add_sensor(fdsn, code, "HH")
    for channel in station(fdsn, "SYN4").channels[:3]:
        channel.response = None
    for code in ("SYN5", "SYN8"):
        for trace in fdsn.stream.select(station=code, channel="BH[NE]"):
            fdsn.stream.remove(trace)
    faults = {("dataselect", "SYN1"): 403, ("dataselect", "SYN2"): 404, ("station", "SYN3"): 204}

    def fault_of(service, query):
        return faults.get((service, query.get("station"))) if query["channel"] == "BH?" else None

    fdsn.fault_of = fault_of
    got, problems = download()
    assert [channels[:2] for channels in got.values()] == ["HH"] * 5 + ["BH"] * 3
    assert (got["SYN5"], got["SYN8"], problems) == ("HHE HHN HHZ", "BHZ", [])


def test_closed_stations_do_not_count_among_the_nearest(fdsn, download):
    station(fdsn, "SYN1").restricted_status = "closed"
    for channel in station(fdsn, "SYN2"):
        channel.restricted_status = "closed"
    station(fdsn, "SYN3").end_date = obspy.UTCDateTime(2015, 1, 1)
    got, problems = download(most_stations=2)
    assert list(got) == ["SYN4", "SYN5"]
    assert problems == ["Passed over, as their data are restricted: XX.SYN1, XX.SYN2"]


@pytest.mark.parametrize("status", [301, 307, 308])
def test_a_service_that_has_moved(fdsn, other, download, status):
    fdsn.fault_of = lambda *_: (status, b"", {"Location": f"{other.url}PATH"})
    assert list(download(most_stations=1)[0]) == ["SYN1"]
    fdsn.fault_of = lambda *_: (status, b"", {"Location": "PATH"})
    with pytest.raises(InputError, match="redirects the request without end"):
        download()


def test_the_servers_own_explanation_is_passed_on(fdsn, download):
    text = b"Error 403: Forbidden\n\nEmbargoed until 2031.\n\nUsage details are available from x"
    page = b"<html><title>x</title><body><h1>Ask the operator &amp; wait</h1></body></html>"
    fdsn.faults = {"SYN1": (403, text, {}), "SYN2": (401, page, {})}
    first, second = download(most_stations=3)[1]
    assert first == (
        'XX.SYN1 was not downloaded: for BH, it answered 403 Forbidden: "Embargoed until 2031."'
    )
    assert second.endswith('401 Unauthorized: "Ask the operator & wait"')


@pytest.mark.parametrize("router", ["eida-routing", "earthscope-federator"])
def test_a_router_finds_the_centre_of_each_station(fdsn, other, demo_folder, download, router):
    down = FdsnServer(demo_folder)
    down.stop()
    heading = "" if router == "eida-routing" else "STATIONSERVICE="
    routes = "".join(
        f"{heading}{server.url}/fdsnws/station/1/query\nXX {codes} * BH? 2020-01-01 2020-01-02\n\n"
        for server, codes in ((fdsn, "SYN1"), (other, "SYN[23]"), (down, "SYN4"))
    )
    fdsn.faults = {"routing": routes.encode()}
    got, (problem,) = download(service=f"{router}={fdsn.url}/routing/1")
    assert list(got) == ALL[:3] and f"{down.url} did not give its stations" in problem
    for server, codes in ((fdsn, {"SYN1"}), (other, {"SYN2", "SYN3"})):
        assert {r.query["station"] for r in server.requests if r.service == "dataselect"} == codes
    assert b"* * * HH? 2020-01-01T12:00:00" in fdsn.requests[0].query["body"]


def test_a_router_has_no_events(fdsn, tmp_path):
    with pytest.raises(InputError, match="finds stations, but not events"):
        download_event(Query(f"eida-routing={fdsn.url}"), "x", tmp_path / "e", Web(1), print)
    assert not fdsn.requests
