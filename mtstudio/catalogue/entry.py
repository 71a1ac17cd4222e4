"""A solution as the catalogue holds it, and searching and exporting such entries."""

import io
import operator
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from mtstudio.engine.earth.geometry import Place, wrapped_longitude
from mtstudio.engine.errors import require
from mtstudio.engine.source.tensor import Tensor
from mtstudio.io.text import iso_time, number, printable
from mtstudio.report.event_text import seconds_after_catalogue
from mtstudio.report.export import quakeml_bytes
from mtstudio.report.formats.spreadsheets import csv_text
from mtstudio.report.verdict import judgement_in
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.analysis_file import analysis_text
from mtstudio.workspace.result import Result

REVIEWED, AUTOMATIC = "reviewed", "automatic"
NOT_FITTED = (
    "a mechanism that was set by hand is no fitted solution, and cannot be published; switch off "
    "Try a mechanism (F) first"
)
_COMPARISONS = {
    ">=": operator.ge,
    "<=": operator.le,
    ">": operator.gt,
    "<": operator.lt,
    "=": operator.eq,
}
_WORDS = ("grade", "status", "stage", "source", "author", "agency")
_NUMBERS = {
    "lat": "latitude",
    "lon": "longitude",
    "depth": "depth_km",
    "mw": "mw",
    "vr": "variance_reduction",
    "dc": "percent_dc",
    "iso": "signed_percent_iso",
}


@dataclass(frozen=True)
class Entry:
    """One solution in the catalogue. The tensor's axes are north, east and down."""

    origin_time: str  # the catalogue's, before the shift; ISO 8601, UTC
    name: str
    latitude: float  # the solution's, which may be an adopted centroid's
    longitude: float
    depth_km: float
    origin_shift_s: float
    mw: float
    moment_dyne_cm: float
    variance_reduction: float
    percent_dc: float
    percent_clvd: float
    signed_percent_iso: float
    mxx_dyne_cm: float
    myy_dyne_cm: float
    mzz_dyne_cm: float
    mxy_dyne_cm: float
    mxz_dyne_cm: float
    myz_dyne_cm: float
    source: str
    stations: int
    grade: str
    status: str
    author: str
    saved_at: str
    superseded: bool = False
    id: int | None = None
    stage: str = ""  # of a reviewed one: preliminary or final; empty where that was not said
    agency: str = ""
    remark: str = ""
    event_id: str = ""

    @property
    def tensor(self) -> Tensor:
        return Tensor(*(getattr(self, f"{name}_dyne_cm") for name in Tensor._fields))

    @property
    def standing(self) -> str:
        """Automatic, preliminary or final; or reviewed, where no more was said."""
        return self.stage or self.status

    @property
    def epicentre(self) -> Place:
        return Place(self.latitude, self.longitude)


class Column(NamedTuple):
    value: Callable[[Any], Any]
    style: str = ""  # as `format` takes it


# Of a list of entries, by heading.
COLUMNS = {
    "Origin (UTC)": Column(lambda e: e.origin_time[:19].replace("T", " ")),
    "Mw": Column(lambda e: e.mw, style=".2f"),
    "Depth km": Column(lambda e: e.depth_km, style="g"),
    "VR %": Column(lambda e: e.variance_reduction, style=".0f"),
    "DC %": Column(lambda e: e.percent_dc, style=".0f"),
    "ISO %": Column(lambda e: e.signed_percent_iso, style="z.0f"),
    "Grade": Column(lambda e: e.grade),
    "Status": Column(lambda e: f"{e.standing}, superseded" if e.superseded else e.standing),
    "Name": Column(lambda e: e.name),
    "Source": Column(lambda e: e.source),
    "Lat °": Column(lambda e: e.latitude, style=".3f"),
    "Lon °": Column(lambda e: e.longitude, style=".3f"),
    "Author": Column(lambda e: e.author),
    "Agency": Column(lambda e: e.agency),
}


@dataclass(frozen=True)
class Filing:
    """An entry with the documents that are kept beside it."""

    entry: Entry
    quakeml: str
    analysis: str
    home: Path  # that the analysis's paths are relative to


def filing_of(analysis: Analysis, result: Result, home: Path) -> Filing:
    document = quakeml_bytes(result).decode()
    return Filing(entry_of(result), document, analysis_text(analysis, home), home)


def entry_of(result: Result) -> Entry:
    """The result's entry, which is reviewed or automatic as its publication says."""
    best, settings, origin = result.best, result.settings, result.settings.origin
    found, publication = judgement_in(result), result.publication
    require(not (publication.reviewed and settings.forward), NOT_FITTED)
    mxx, myy, mzz, mxy, mxz, myz = best.tensor_ned_dyne_cm
    return Entry(
        origin_time=iso_time(settings.listed.origin.time),
        name=printable(origin.comment),
        latitude=origin.epicentre.latitude,
        longitude=wrapped_longitude(origin.epicentre.longitude),
        depth_km=best.depth_km,
        origin_shift_s=seconds_after_catalogue(result, result.shifted_origin_time),
        mw=best.mw,
        moment_dyne_cm=best.moment_dyne_cm,
        variance_reduction=best.variance_reduction,
        percent_dc=best.percent_dc,
        percent_clvd=best.percent_clvd,
        signed_percent_iso=100 * best.k,
        mxx_dyne_cm=mxx,
        myy_dyne_cm=myy,
        mzz_dyne_cm=mzz,
        mxy_dyne_cm=mxy,
        mxz_dyne_cm=mxz,
        myz_dyne_cm=myz,
        source=settings.source_word,
        stations=result.station_count,
        grade=found.grade if found else "",
        status=REVIEWED if publication.reviewed else AUTOMATIC,
        author=printable(publication.analyst),
        saved_at=iso_time(publication.time or datetime.now(UTC)),
        stage=str(publication.stage) if publication.reviewed else "",
        agency=printable(publication.agency),
        remark=printable(publication.remark),
        event_id=printable(settings.event_id or ""),
    )


def matching(entries: Iterable[Entry], query: str) -> list[Entry]:
    """The entries that a search finds.

    Every word must hold: a limit like mw>4 or time<2020, grade=A, or else a piece of text.
    """
    found = list(entries)
    query = re.sub(r"(?<=\d) (?=\d\d?:\d)", "t", query.casefold())
    for word in re.sub(r"\s*([<>]=?|=)\s*", r"\1", query).split():
        if limit := re.fullmatch(r"(\w*)([<>]=?|=)(.*)", word):
            found = list(filter(_test(*limit.groups()), found))
        else:
            found = [entry for entry in found if word in _text(entry)]
    return found


def _test(name: str, sign: str, value: str) -> Callable[[Entry], bool]:
    compare = _COMPARISONS[sign]
    if name in _WORDS and sign == "=":
        return lambda entry: getattr(entry, name).casefold() == value
    if name == "time":
        # Only as much of the time as was typed counts, so time<=2019 takes in all of that year.
        require(re.fullmatch(r"\d{4}([-/t:]\d\d?){0,5}", value), "a time is like 2019-07-16 20:11")
        bound = _fields(value)
        return lambda entry: compare(_fields(entry.origin_time)[: len(bound)], bound)
    require(
        name in _NUMBERS and sign != "=",
        f"limits can be set on time, {', '.join(_NUMBERS)}; = is for time, {', '.join(_WORDS)}",
    )
    limit = number(value, f"the limit on {name}")
    return lambda entry: compare(getattr(entry, _NUMBERS[name]), limit)


def _fields(time: str) -> list[int]:
    return [int(field) for field in re.findall(r"\d+", time)]


def _text(e: Entry) -> str:
    event = e.origin_time, e.name, e.event_id, e.source
    return " ".join([*event, e.status, e.stage, e.author, e.agency, e.remark]).casefold()


def entries_csv(entries: Sequence[Entry]) -> str:
    return csv_text(map(asdict, entries))


def joined_quakeml(documents: Sequence[str]) -> bytes:
    from obspy import Catalog, read_events

    events, ids = (
        [read_events(io.BytesIO(text.encode()), "QUAKEML")[0] for text in documents],
        set(),
    )
    for event in events:
        # Several solutions of one event share its id, which a document may have only once.
        if str(event.resource_id) in ids:
            event.resource_id = f"{event.preferred_focal_mechanism_id}/event"
        ids.add(str(event.resource_id))
    Catalog(events, resource_id="smi:local/mtstudio/catalogue").write(
        out := io.BytesIO(), "QUAKEML"
    )
    return out.getvalue()
