"""Fetching an event and its recordings from FDSN web services, through ObsPy."""

import io
import queue
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from mtstudio.engine.earth.geometry import (
    KM_PER_DEGREE,
    Place,
    StationId,
    ray_path,
    wrapped_longitude,
)
from mtstudio.engine.errors import InputError, require
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.progress import Progress
from mtstudio.engine.settings import Origin
from mtstudio.io.files import safe_name, write_file

_SENSORS = ("BH", "HH", "LH")  # in order of preference
_BEFORE_S = 300.0  # a record starts this long before the origin
_AFTER_S = 300.0  # and ends this long after the slowest waves
_SLOWEST_KM_S = 1.5
_AT_ONCE = 3  # data centres ask for few connections from one user


@dataclass(frozen=True)
class Query:
    service: str  # a data centre's short name, or a base URL
    radius_km: float = 400.0
    networks: str = "*"
    most_stations: int = 40
    timeout_s: float = 60.0

    def __post_init__(self) -> None:
        require(self.service, "no FDSN service is given")
        require(0 < self.radius_km <= 3000, "the radius must be 1 to 3,000 km")
        require(self.most_stations >= 1, "at least one station must be asked for")
        require(0 < self.timeout_s <= 3600, "the time-out must be positive, and at most an hour")


def download_event(query: Query, event_id: str, path: Path, progress: Progress) -> None:
    """Fetch the event with this id, and write it to `path` as QuakeML."""
    get = partial(_client(query).get_events, eventid=event_id)
    write_file(path, _as_bytes(_one(get, f"the event {event_id}", query, progress), "QUAKEML"))


def download_recordings(
    query: Query, origin: Origin, folder: Path, progress: Progress
) -> list[Problem]:
    """Fetch the records and responses of one sensor at each of the nearest stations.

    Returns a sentence for each station that could not be downloaded, with the cause.
    """
    from obspy import UTCDateTime

    client, time, epicentre = _client(query), UTCDateTime(origin.time), origin.epicentre
    listing = partial(
        client.get_stations,
        network=query.networks,
        channel=",".join(f"{sensor}?" for sensor in _SENSORS),
        starttime=time,
        endtime=time + _AFTER_S,
        latitude=epicentre.latitude,
        longitude=wrapped_longitude(epicentre.longitude),
        maxradius=query.radius_km / KM_PER_DEGREE,
        level="channel",
    )
    inventory = _one(listing, f"stations within {query.radius_km:g} km", query, progress)
    sites = _sites(inventory, epicentre)[: query.most_stations]
    require(sites, f"{query.service} has no broadband station within {query.radius_km:g} km")

    def fetch(
        distance_km: float, network: str, station: str, sensors: list[tuple[str, str]]
    ) -> dict[str, bytes]:
        from obspy.clients.fdsn.header import FDSNNoDataException

        span = {
            "starttime": time - _BEFORE_S,
            "endtime": time + distance_km / _SLOWEST_KM_S + _AFTER_S,
        }
        for sensor, location in sensors:
            codes = {
                "network": network,
                "station": station,
                "location": location or "--",
                "channel": f"{sensor}?",
            }
            waveforms, responses = io.BytesIO(), io.BytesIO()
            try:
                client.get_waveforms(**codes, **span, filename=waveforms)
            except FDSNNoDataException:
                continue
            client.get_stations(**codes, **span, level="response", filename=responses)
            require(
                waveforms.getvalue() and responses.getvalue(), "the service sent an empty reply"
            )
            name = safe_name(f"{network}.{station}")
            return {
                f"waveforms/{name}.mseed": waveforms.getvalue(),
                f"stations/{name}.xml": responses.getvalue(),
            }
        raise InputError("the service has no waveforms for it")

    failures = []
    for position, outcome in _outcomes(
        [partial(fetch, *site) for site in sites], "Downloading", progress
    ):
        if isinstance(outcome, Exception):
            failure = warning(Code.NOT_DOWNLOADED, _cause(outcome, query))
            station = StationId(*sites[position][1:3])
            failures.append(failure.at_station(station, "was not downloaded"))
        else:
            for name, content in outcome.items():
                write_file(folder / name, content)
    failures.sort(key=lambda failure: failure.stations)
    require(len(failures) < len(sites), listing("no station could be downloaded", failures))
    return failures


def _client(query: Query) -> Any:
    from obspy.clients.fdsn import Client

    try:
        # Discovery would cost several requests, with time-outs that cannot be cancelled.
        return Client(
            query.service, timeout=query.timeout_s, user_agent="MT Studio", _discover_services=False
        )
    except ValueError:
        raise InputError(f"'{query.service}' is neither a known data centre nor a URL") from None


def _sites(inventory: Any, epicentre: Place) -> list[tuple[float, str, str, list[tuple[str, str]]]]:
    """List each station's distance, codes, and sensors with their locations, nearest first."""
    found = {}
    for network in inventory:
        for station in network:
            sensors = {(c.code[:2], c.location_code) for c in station if c.code[:2] in _SENSORS}
            distance_km = ray_path(
                epicentre, Place(float(station.latitude), float(station.longitude))
            ).distance_km
            ranked = sorted(sensors, key=lambda sensor: (_SENSORS.index(sensor[0]), sensor[1]))
            if ranked:
                found[network.code, station.code] = (
                    distance_km,
                    network.code,
                    station.code,
                    ranked,
                )
    return sorted(found.values())


def _as_bytes(thing: Any, kind: str) -> bytes:
    thing.write(buffer := io.BytesIO(), format=kind)
    return buffer.getvalue()


def _one(get: Callable[[], Any], what: str, query: Query, progress: Progress) -> Any:
    ((_, outcome),) = _outcomes([get], f"Asking for {what}", progress)
    if isinstance(outcome, Exception):
        raise InputError(f"{query.service} did not give {what}: {_cause(outcome, query)}")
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
                finished.put((position, jobs[position]()))
            except Exception as error:  # from sockets, HTTP, lxml or ObsPy
                finished.put((position, error))

    for position in range(len(jobs)):
        waiting.put(position)
    for _ in range(_AT_ONCE):
        waiting.put(-1)  # tells one thread that no job is left
    for _ in range(min(_AT_ONCE, len(jobs))):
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


def _cause(error: Exception, query: Query) -> str:
    from obspy.clients.fdsn.header import FDSNException, FDSNNoDataException, FDSNTimeoutException

    text = (str(error).strip().splitlines() or [type(error).__name__])[0]
    if isinstance(error, FDSNNoDataException):
        return "it has no such data"
    if isinstance(error, FDSNTimeoutException | TimeoutError) or "timed out" in text.lower():
        return f"there was no answer within {query.timeout_s:g} s"
    if isinstance(error, FDSNException | InputError | OSError):
        return text.removeprefix("Unknown Error (URLError): ")
    return f"its reply cannot be read ({text})"
