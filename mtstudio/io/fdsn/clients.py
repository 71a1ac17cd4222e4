"""ObsPy's clients, which build the requests and read the replies, sending through our own `Web`."""

import io
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from mtstudio.engine.errors import InputError
from mtstudio.io.fdsn.query import SENSORS
from mtstudio.io.fdsn.web import Web
from mtstudio.io.quiet import hushed

ROUTERS = ("eida-routing", "earthscope-federator")
Route = tuple[str, str]
"""The patterns of a network's and a station's codes that a centre serves."""


def centre_client(service: str, web: Web) -> Any:
    from obspy.clients.fdsn import Client

    try:
        with hushed():  # Discovery would cost several requests, which cannot be cancelled.
            client = Client(service, _discover_services=False)
    except ValueError:
        raise InputError(f"'{service}' is neither a known data centre nor a URL") from None
    client._download = lambda url, **_: io.BytesIO(web.fetch(url))
    return client


def is_router(service: str) -> bool:
    return service.partition("=")[0].lower() in (*ROUTERS, "iris-federator")


def routes(
    service: str, networks: Sequence[str], span: tuple[Any, Any], region: dict[str, float], web: Web
) -> dict[str, list[Route]]:
    """Ask a routing service, named as NAME or NAME=URL, which centres hold these networks.

    ObsPy's client would go on to query every centre at once, and hide their faults. It is stopped
    at the routes, so that each centre is then treated like one that was named.
    """
    from obspy.clients.fdsn import RoutingClient

    name, _, url = service.partition("=")
    with hushed():
        router = RoutingClient(name, **({"url": url.rstrip("/")} if url else {}))

    def download(url: str, data: str | bytes, **_: Any) -> Any:
        content = web.fetch(url, data.encode() if isinstance(data, str) else data)
        return SimpleNamespace(content=content)

    router._download = download
    router._download_stations = lambda requests, **_: requests
    bulk = [(network, "*", "*", f"{sensor}?", *span) for network in networks for sensor in SENSORS]
    return {
        centre: [(words[0], words[1]) for words in map(str.split, lines.split("\n")) if words[1:]]
        for centre, lines in router.get_stations_bulk(bulk, **region).items()
        if centre
    }
