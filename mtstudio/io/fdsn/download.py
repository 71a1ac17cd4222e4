"""Downloading an event, and the recordings of the stations nearest to it."""

import io
import queue
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

from mtstudio.engine.earth.geometry import KM_PER_DEGREE, wrapped_longitude
from mtstudio.engine.errors import InputError, listing, require
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import Problem, note, warning
from mtstudio.engine.progress import Progress
from mtstudio.engine.settings import Origin
from mtstudio.io.fdsn.clients import centre_client, is_router, routes
from mtstudio.io.fdsn.query import SENSORS, Query
from mtstudio.io.fdsn.sites import Site, fetch_site, sites_in
from mtstudio.io.fdsn.web import MOST_CONNECTIONS, NoData, Web
from mtstudio.io.files import safe_name, write_file
from mtstudio.io.quiet import hushed

_RUNNING_S = 300.0  # after the origin, within which a station must have been running


def download_event(query: Query, event_id: str, path: Path, web: Web, progress: Progress) -> None:
    """Fetch the event with this id, and write the service's own QuakeML to `path`."""
    require(
        not is_router(query.service),
        f"{query.service} finds stations, but not events; name the centre that has the event too",
    )
    client, reply = centre_client(query.service, web), io.BytesIO()
    get = partial(client.get_events, eventid=event_id, filename=reply)
    ask(get, f"the event {event_id}", query.service, progress)
    write_file(path, reply.getvalue())


def download_recordings(
    query: Query, origin: Origin, folder: Path, web: Web, progress: Progress
) -> list[Problem]:
    """Fetch the records and responses of one sensor at each of the nearest open stations.

    Returns a problem for each station or centre that could not be downloaded, with the cause.
    """
    from obspy import UTCDateTime

    time = UTCDateTime(origin.time)
    listed, problems = _listed_sites(query, origin, time, web, progress)
    sites = [site for site in listed if site.sensors][: query.most_stations]
    within = f"within {query.radius_km:g} km"
    nothing = f"{query.service} has no open broadband station {within}"
    require(sites, listing(nothing, problems))
    farthest_km = sites[-1].distance_km if len(sites) == query.most_stations else query.radius_km
    if closed := [s.station for s in listed if not s.sensors and s.distance_km <= farthest_km]:
        names = ", ".join(station.label for station in closed)
        subject = "Passed over, as their data are restricted"
        problems.append(note(Code.RESTRICTED, names, subject=subject, stations=closed))

    failures = []
    jobs = [partial(fetch_site, site, time) for site in sites]
    for position, outcome in _outcomes(jobs, "Downloading", progress):
        station = sites[position].station
        if isinstance(outcome, Exception):
            failure = warning(Code.NOT_DOWNLOADED, _cause(outcome))
            failures.append(failure.at_station(station, "was not downloaded"))
        else:
            name = safe_name(station.label)
            write_file(folder / f"waveforms/{name}.mseed", outcome.miniseed)
            write_file(folder / f"stations/{name}.xml", outcome.station_xml)
    failures.sort(key=lambda failure: failure.stations)
    require(len(failures) < len(sites), listing("no station could be downloaded", failures))
    return [*failures, *problems]


def _listed_sites(
    query: Query, origin: Origin, time: Any, web: Web, progress: Progress
) -> tuple[list[Site], list[Problem]]:
    """The stations within the radius, the nearest first; and the centres that failed to answer."""
    what, span = f"stations within {query.radius_km:g} km", (time, time + _RUNNING_S)
    region = {
        "latitude": origin.epicentre.latitude,
        "longitude": wrapped_longitude(origin.epicentre.longitude),
        "maxradius": query.radius_km / KM_PER_DEGREE,
    }
    networks = query.networks.replace(" ", "")

    def sites_at(centre: str) -> list[Site]:
        client = centre_client(centre, web)
        inventory = client.get_stations(
            network=networks,
            channel=",".join(f"{sensor}?" for sensor in SENSORS),
            starttime=span[0],
            endtime=span[1],
            level="channel",
            **region,
        )
        return sites_in(inventory, client, origin.epicentre, time)

    if not is_router(query.service):
        centre_client(query.service, web)  # a wrong name is not the service's fault
        sites = ask(partial(sites_at, query.service), what, query.service, progress)
        return _nearest_first(sites), []
    get_routes = partial(routes, query.service, networks.split(","), span, region, web)
    served = list(ask(get_routes, f"routes to {what}", query.service, progress).items())
    found, problems = {}, []
    jobs = [partial(sites_at, centre) for centre, _ in served]
    for position, outcome in _outcomes(jobs, f"Asking for {what}", progress):
        centre, patterns = served[position]
        if not isinstance(outcome, Exception):
            # A centre may also list stations whose data lie elsewhere.
            found[position] = [
                site
                for site in outcome
                if any(all(map(fnmatchcase, site.station.site, route)) for route in patterns)
            ]
        elif not isinstance(outcome, NoData):
            cause = f"{centre} did not give its stations: {_cause(outcome)}"
            problems.append(warning(Code.NOT_DOWNLOADED, cause))
    return _nearest_first([site for _, own in sorted(found.items()) for site in own]), problems


def _nearest_first(sites: list[Site]) -> list[Site]:
    """Each station once. Of its epochs or centres, one with open sensors is taken."""
    once: dict[object, Site] = {}
    for site in sorted(sites, key=lambda site: not site.sensors):
        once.setdefault(site.station, site)
    return sorted(once.values(), key=lambda site: (site.distance_km, site.station))


def ask(get: Callable[[], Any], what: str, service: str, progress: Progress) -> Any:
    """Make one request that can be cancelled. Its fault names the service and what was asked."""
    ((_, outcome),) = _outcomes([get], f"Asking for {what}", progress)
    if isinstance(outcome, Exception):
        raise InputError(f"{service} did not give {what}: {_cause(outcome)}")
    return outcome


def _outcomes(
    jobs: Sequence[Callable[[], Any]], stage: str, progress: Progress
) -> Iterator[tuple[int, Any]]:
    """Run the jobs on threads, and yield each one's position with its value or its exception.

    A cancel abandons the threads, so that it never waits for a server.
    """
    waiting: queue.SimpleQueue[int] = queue.SimpleQueue()
    finished: queue.SimpleQueue[tuple[int, Any]] = queue.SimpleQueue()
    stopped = threading.Event()

    def work() -> None:
        while not stopped.is_set() and (position := waiting.get()) >= 0:
            try:
                with hushed():
                    finished.put((position, jobs[position]()))
            except Exception as error:  # from sockets, HTTP, lxml or ObsPy
                finished.put((position, error))

    for position in range(len(jobs)):
        waiting.put(position)
    for _ in range(MOST_CONNECTIONS):
        waiting.put(-1)  # tells one thread that no job is left
    for _ in range(min(MOST_CONNECTIONS, len(jobs))):
        threading.Thread(target=work, daemon=True).start()
    try:
        done = 0
        while done < len(jobs):
            progress(stage, done / len(jobs))
            with suppress(queue.Empty):
                yield finished.get(timeout=0.1)
                done += 1
    finally:
        stopped.set()


def _cause(error: Exception) -> str:
    text = (str(error).strip().splitlines() or [type(error).__name__])[0]
    return text if isinstance(error, InputError) else f"its reply cannot be read ({text})"
