"""Gathering a new event's files, from disk or from a data centre."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from mtstudio.engine.errors import require
from mtstudio.engine.problems import (
    Problem,
)
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Origin
from mtstudio.io.fdsn.download import download_event, download_recordings
from mtstudio.io.fdsn.events import FoundEvent
from mtstudio.io.fdsn.query import Query
from mtstudio.io.fdsn.web import Web
from mtstudio.io.files import write_file
from mtstudio.io.quakeml import read_events
from mtstudio.io.recognise import Kind
from mtstudio.workspace.inputs.files import EVENTS, Files, scan
from mtstudio.workspace.inputs.holdings import Holdings, read_holdings


@dataclass(frozen=True)
class Download:
    query: Query
    folder: Path
    event_id: str = ""
    event_service: str = ""  # where that is another than the stations'
    found: FoundEvent | None = None  # picked from a search, in place of an id


def gather(
    paths: Sequence[Path],
    origin: Origin | None,
    download: Download | None,
    progress: Progress = quietly,
) -> tuple[Files, Holdings, list[Problem]]:
    """The files and what they hold, after any download; and the stations that it failed for."""
    given, failures = scan(paths), list[Problem]()
    if download is not None:
        web = Web(download.query.timeout_s)
        try:
            given, failures = _with_download(given, origin, download, web, progress)
        finally:
            web.stop()  # after a cancel, the abandoned threads must ask for nothing more
    return given, read_holdings(given, progress, origin), failures


def _with_download(
    given: Files, origin: Origin | None, download: Download, web: Web, progress: Progress
) -> tuple[Files, list[Problem]]:
    query, folder = download.query, download.folder
    if download.event_id:
        of_event = replace(query, service=download.event_service or query.service)
        download_event(of_event, download.event_id, folder / "event.xml", web, progress)
    elif download.found:
        write_file(folder / "event.xml", download.found.quakeml())
    if download.event_id or download.found:
        given = Files(((Kind.QUAKEML, folder / "event.xml"),)) + given
    listed = [event.origin for path in given.of(*EVENTS) for event in read_events(path)]
    require(
        origin or len(listed) == 1,
        "a download needs one origin: typed, in QuakeML, or by the event's id",
    )
    failures = download_recordings(query, origin or listed[0], folder, web, progress)
    return given + scan([folder / "waveforms", folder / "stations"]), failures
