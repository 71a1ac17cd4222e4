"""Gathering a new event's files, from disk or from a data centre."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from mtstudio.engine.errors import require
from mtstudio.engine.problem_codes import Code
from mtstudio.engine.problems import (
    Problem,
    warning,
)
from mtstudio.engine.progress import Progress, quietly
from mtstudio.engine.settings import Origin
from mtstudio.io import fdsn
from mtstudio.io.quakeml import read_origins
from mtstudio.io.recognise import Kind
from mtstudio.workspace.inputs.files import Files, scan
from mtstudio.workspace.inputs.recordings import Holdings, read_holdings


@dataclass(frozen=True)
class Download:
    query: fdsn.Query
    folder: Path
    event_id: str = ""
    event_service: str = ""  # where that is another than the stations'


def gather(
    paths: Sequence[Path],
    origin: Origin | None,
    download: Download | None,
    progress: Progress = quietly,
) -> tuple[Files, Holdings, list[Problem]]:
    """The files and what they hold, after any download; and the stations that it failed for."""
    given, failures = scan(paths), []
    if download is not None:
        if download.event_id:
            query = replace(
                download.query, service=download.event_service or download.query.service
            )
            fdsn.download_event(query, download.event_id, download.folder / "event.xml", progress)
            given = scan([download.folder / "event.xml"]) + given
        listed = [origin for path in given.of(Kind.QUAKEML) for origin, _ in read_origins(path)]
        require(
            origin or len(listed) == 1,
            "a download needs one origin: typed, in QuakeML, or by the event's id",
        )
        failures = fdsn.download_recordings(
            download.query, origin or listed[0], download.folder, progress
        )
        given += scan([download.folder / "waveforms", download.folder / "stations"])
    holdings = read_holdings(given, progress)
    unknown = (
        warning(
            Code.UNKNOWN_FILE,
            f"{path} is of no kind that is known, and is passed over",
            files=[path],
        )
        for path in given.ignored
        if path in paths
    )
    return (
        given,
        replace(holdings, problems=(*holdings.problems, *unknown)),
        failures,
    )
