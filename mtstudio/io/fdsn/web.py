"""HTTP as data centres ask for it: few requests, and patience when they are busy."""

import html
import re
import threading
import time
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import urljoin

from mtstudio.engine.errors import InputError
from mtstudio.io.text import printable
from mtstudio.version import __version__

MOST_CONNECTIONS = 2
_SPACING_S = 0.22  # between requests, for under five a second
_BACK_OFF_S = (0.5, 1.0, 2.0, 4.0, 8.0)  # before each new attempt
_LONGEST_WAIT_S = 300.0  # that a server may ask for
_PASSING = (408, 429, 500, 502, 503, 504)  # statuses that may be gone on the next attempt
_REDIRECTS = (301, 302, 303, 307, 308)
_MOST_REDIRECTS = 8
_MOST_GIVEN_UP = 2  # requests in a row, after which a server is taken to be down
_LONGEST_EXPLANATION = 300


class Refused(InputError):
    """The server answered that it does not have, or will not give, what was asked for."""


class NoData(Refused):
    pass


class _Passing(InputError):
    def __init__(self, cause: str, wait_s: float = 0.0) -> None:
        super().__init__(cause)
        self.wait_s = wait_s


class Web:
    """The requests of one download, which share one pace. Any thread may use it."""

    def __init__(self, timeout_s: float) -> None:
        self._timeout_s = timeout_s
        self._connections = threading.Semaphore(MOST_CONNECTIONS)
        self._lock, self._stopped = threading.Lock(), threading.Event()
        self._next_s = 0.0  # the earliest time of the next request
        self._given_up: dict[str, int] = {}  # by server

    def stop(self) -> None:
        """End every wait, and send nothing more."""
        self._stopped.set()

    def fetch(self, url: str, body: bytes | None = None) -> bytes:
        """GET, or POST a body. Raises `InputError` with the cause, in the server's own words."""
        server = urljoin(url, "/")
        # A server that is down would otherwise cost every station the whole back-off.
        pauses_s = [] if self._given_up.get(server, 0) >= _MOST_GIVEN_UP else list(_BACK_OFF_S)
        while True:
            try:
                content = self._followed(url, body)
            except _Passing as fault:
                if fault.wait_s > _LONGEST_WAIT_S or not pauses_s:
                    self._given_up[server] = self._given_up.get(server, 0) + 1
                    asked = f"; it asks to wait {fault.wait_s:.0f} s" if fault.wait_s else ""
                    raise InputError(f"{fault}{asked}") from None
                self._hold_all(max(pauses_s.pop(0), fault.wait_s))
            else:
                self._given_up[server] = 0
                return content

    def _followed(self, url: str, body: bytes | None) -> bytes:
        """Redirections are followed here, so that they keep to the pace as well."""
        for _ in range(_MOST_REDIRECTS):
            reply = self._send(url, body)
            status = reply.status_code
            if status in _REDIRECTS and "Location" in reply.headers:
                url, body = urljoin(url, reply.headers["Location"]), None if status == 303 else body
            elif status == 200:
                return bytes(reply.content)
            elif status == 204:
                raise NoData("it has no such data")
            elif status in _PASSING:
                raise _Passing(_explanation(reply), _asked_wait_s(reply))
            else:
                raise Refused(_explanation(reply))
        raise InputError("it redirects the request without end")

    def _send(self, url: str, body: bytes | None) -> Any:
        import requests

        with self._connections:
            self._await_turn()
            try:
                return requests.request(
                    "GET" if body is None else "POST",
                    url,
                    data=body,
                    headers={"User-Agent": f"MTStudio/{__version__}", "Content-Type": "text/plain"},
                    timeout=self._timeout_s,
                    allow_redirects=False,
                )
            except requests.RequestException as error:
                cause = _root_of(error)
                if isinstance(error, requests.Timeout) or isinstance(cause, TimeoutError):
                    raise InputError(f"there was no answer within {self._timeout_s:g} s") from None
                text = getattr(cause, "strerror", None) or str(cause)
                broken = requests.exceptions.ChunkedEncodingError
                if isinstance(cause, ConnectionResetError) or isinstance(error, broken):
                    raise _Passing(f"the connection broke: {text}") from None
                raise InputError(f"it cannot be reached: {text}") from None

    def _await_turn(self) -> None:
        while True:
            with self._lock:
                wait_s = self._next_s - time.monotonic()
                if wait_s <= 0 and not self._stopped.is_set():
                    self._next_s = time.monotonic() + _SPACING_S
                    return
            if self._stopped.wait(max(wait_s, 0)):
                raise InputError("the download was stopped")

    def _hold_all(self, wait_s: float) -> None:
        with self._lock:
            self._next_s = max(self._next_s, time.monotonic() + wait_s)


def _root_of(error: BaseException) -> BaseException:
    while cause := error.__cause__ or error.__context__:
        error = cause
    return error


def _asked_wait_s(reply: Any) -> float:
    """Retry-After is a number of seconds, or a date."""
    stated = reply.headers.get("Retry-After", "").strip()
    if re.fullmatch(r"\d+(\.\d*)?", stated):
        return float(stated)
    try:
        return max((parsedate_to_datetime(stated) - datetime.now(UTC)).total_seconds(), 0.0)
    except (ValueError, TypeError):
        return 0.0


def _explanation(reply: Any) -> str:
    """The status, and the server's text up to the boilerplate with which FDSN errors end."""
    text = reply.content[:20_000].decode("utf-8", "replace")
    text = re.split(r"Usage details are|\nRequest:", text)[0]
    text = html.unescape(re.sub(r"(?is)<(style|script|title)\b.*?</\1>|<[^>]*>", " ", text))
    status = f"{reply.status_code} {reply.reason or ''}".strip()
    text = re.sub(rf"^\s*Error {reply.status_code}\W*({re.escape(reply.reason or '')})?", "", text)
    words = " ".join(printable(text).split())[:_LONGEST_EXPLANATION]
    return f'it answered {status}: "{words}"' if words else f"it answered {status}"
