"""One station at a data centre: which of its sensors to try, and fetching the first that serves."""

import io
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

from mtstudio.engine.earth.geometry import Place, StationId, ray_path
from mtstudio.engine.errors import InputError
from mtstudio.io.fdsn.query import SENSORS
from mtstudio.io.fdsn.web import NoData, Refused
from mtstudio.io.miniseed import stream_of
from mtstudio.io.quiet import hushed

_BEFORE_S = 300.0  # a record starts this long before the origin
_AFTER_S = 300.0  # and ends this long after the slowest waves
_SLOWEST_KM_S = 1.5


class Sensor(NamedTuple):
    code: str  # such as BH
    location: str


@dataclass(frozen=True, eq=False)
class Site:
    station: StationId  # without a location
    distance_km: float
    sensors: tuple[Sensor, ...]  # those that are open, the best first
    client: Any  # of the centre that holds it


@dataclass(frozen=True)
class Fetched:
    miniseed: bytes
    station_xml: bytes
    channels: int  # that have both a record and a response


def sites_in(inventory: Any, client: Any, epicentre: Place, time: Any) -> list[Site]:
    """The stations that were running at this time. One whose data are restricted has no sensors."""
    sites = []
    for network in inventory:
        for station in network:
            running = [c for c in station if c.code[:2] in SENSORS and c.is_active(time=time)]
            if not running or not station.is_active(time=time):
                continue
            letters = defaultdict(set)
            for channel in running:
                nodes = channel, station, network  # the most specific that states it holds
                if next(filter(None, (n.restricted_status for n in nodes)), "") != "closed":
                    letters[Sensor(channel.code[:2], channel.location_code)].add(channel.code[2:])
            ranked = sorted(letters, key=lambda s: (len(letters[s]) < 3, SENSORS.index(s.code), s))
            place = Place(float(station.latitude), float(station.longitude))
            distance_km = ray_path(epicentre, place).distance_km
            sites.append(
                Site(StationId(network.code, station.code), distance_km, tuple(ranked), client)
            )
    return sites


def fetch_site(site: Site, time: Any) -> Fetched:
    """The first sensor that gives three channels with responses, or else that which gives most."""
    span = {
        "starttime": time - _BEFORE_S,
        "endtime": time + site.distance_km / _SLOWEST_KM_S + _AFTER_S,
    }
    partial: list[Fetched] = []
    causes: dict[str, list[str]] = defaultdict(list)
    for sensor in site.sensors:
        codes = {
            "network": site.station.network,
            "station": site.station.station,
            "location": sensor.location or "--",
            "channel": f"{sensor.code}?",
        }
        try:
            fetched = _fetch_sensor(site.client, codes | span, time)
        except InputError as error:
            causes[str(error)].append(f"{sensor.location}.{sensor.code}".lstrip("."))
            if not isinstance(error, Refused):  # the server's trouble, which any sensor would meet
                break
        else:
            if fetched.channels >= 3:
                return fetched
            partial.append(fetched)
    if partial:
        return max(partial, key=lambda fetched: fetched.channels)
    raise InputError("; ".join(f"for {' and '.join(own)}, {why}" for why, own in causes.items()))


def _fetch_sensor(client: Any, request: dict[str, Any], time: Any) -> Fetched:
    import obspy

    waveforms, responses = io.BytesIO(), io.BytesIO()
    try:
        client.get_waveforms(**request, filename=waveforms)
    except NoData:
        raise Refused("the service has no waveforms") from None
    if not waveforms.getvalue():
        raise Refused("the service sent an empty reply")
    try:
        recorded = {trace.stats.channel for trace in stream_of(waveforms.getvalue())}
        client.get_stations(**request, level="response", filename=responses)
        with hushed():
            inventory = obspy.read_inventory(io.BytesIO(responses.getvalue()), "STATIONXML")
    except NoData:
        raise Refused("the service has no response") from None
    except InputError:
        raise
    except Exception as error:  # from lxml, or ObsPy's bare Exceptions
        raise Refused(f"its reply cannot be read ({' '.join(str(error).split())})") from None
    responding = {
        channel.code
        for network in inventory
        for station in network
        for channel in station
        if channel.is_active(time=time) and channel.response and channel.response.response_stages
    }
    if not recorded & responding:
        raise Refused("the service has no response")
    return Fetched(waveforms.getvalue(), responses.getvalue(), len(recorded & responding))
