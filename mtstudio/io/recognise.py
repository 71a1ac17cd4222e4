"""What a file is, told from its content."""

import re
from enum import StrEnum
from pathlib import Path

from mtstudio.engine.greens.library import ELEMENT_TERMS, TERMS
from mtstudio.io import (
    archive,
    glib,
    isola,
    miniseed,
    model_file,
    obspy_formats,
    pole_zero,
    sac,
    sac_ascii,
)
from mtstudio.io.compression import plain_name
from mtstudio.io.files import read_bytes
from mtstudio.io.inventory import is_station_text
from mtstudio.io.quakeml import is_quakeml
from mtstudio.io.text import decode, is_number, table_lines

_HEAD_BYTES = 16384


class Kind(StrEnum):
    SAC = "SAC"
    EXPORTED_TRACE = "exported trace"
    MINISEED = "miniSEED"
    OTHER_WAVEFORMS = "waveform"
    POLE_ZERO = "pole-zero"
    STATION_XML = "StationXML"
    FULL_SEED = "full SEED"
    DATALESS = "dataless SEED"
    RESP = "RESP"
    STATION_TEXT = "FDSN station text"
    OTHER_INVENTORY = "inventory"
    LIBRARY = "Green's function library"
    ELEMENT_GREENS = "Mij Green's function"
    GREENS_TRACE = "Green's function trace"
    PAR = "event par"
    KEY_VALUES = "key=value par"
    MODEL = "velocity model"
    STATION_LIST = "station list"
    QUAKEML = "QuakeML"
    OTHER_EVENTS = "event"
    ISOLA_EVENT = "ISOLA event"
    ARCHIVE = "archive"
    ANALYSIS = "analysis"


# A damaged file is still given to the reader that its name suggests, which says what is wrong.
_BY_NAME = (
    (r".*\.sac", Kind.SAC),
    (r".*\.(mseed|miniseed|msd)", Kind.MINISEED),
    (r".*\.glib", Kind.LIBRARY),
    (r"sac_?pzs?[._].*|.*\.(sac)?pz", Kind.POLE_ZERO),
    (r".*\.(mod|vz)|crustal\.dat", Kind.MODEL),
    (r"mtinv\.par", Kind.PAR),
    (r".*\.(stations|stn)", Kind.STATION_LIST),
    (r"event\.isl", Kind.ISOLA_EVENT),
    (r".*\.(zip|tar|tgz|tar\.(gz|bz2|xz))", Kind.ARCHIVE),
    (r".*\.mtstudio", Kind.ANALYSIS),
)


_OBSPY_KINDS: dict[obspy_formats.Content, Kind] = {
    "waveform": Kind.OTHER_WAVEFORMS,
    "inventory": Kind.OTHER_INVENTORY,
    "event": Kind.OTHER_EVENTS,
}
# Documents, pictures, scripts, and what MTINV and MT Studio write.
_NEVER_DATA = frozenset(
    "csh docx eps gif ginv html ipynb jpeg jpg json kml kmz log md odt out par pdf png pptx ps py "
    "sh sql sqlite svg xlsx xy".split()
)


def recognise(path: Path, rare: bool = True) -> Kind | None:
    """The kind of a file, which may be compressed. `rare` tries ObsPy's other formats too."""
    names = path.name.lower(), plain_name(path).name.lower()
    by_name = (kind for pattern, kind in _BY_NAME if any(re.fullmatch(pattern, n) for n in names))
    kind = _by_content(path) or next(by_name, None)
    if kind or not rare or is_never_data(path) or not path.stat().st_size:
        return kind
    known = (k for content, k in _OBSPY_KINDS.items() if obspy_formats.format_of(path, content))
    return next(known, None)


def is_never_data(path: Path) -> bool:
    """Whether its name marks it as a document, a picture, a script or a program's output."""
    return plain_name(path).suffix.lower().lstrip(".") in _NEVER_DATA


def _by_content(path: Path) -> Kind | None:
    head = read_bytes(path, _HEAD_BYTES)
    if glib.is_library(head, path.stat().st_size):
        # The same layout also holds traces that are already filtered.
        return None if path.suffix == ".ginv" else Kind.LIBRARY
    if re.match(rb"\d{6}V[ *]0(10|05|08)", head):
        return Kind.FULL_SEED if miniseed.holds_data(path, head) else Kind.DATALESS
    if miniseed.is_miniseed(head):
        return Kind.MINISEED
    if sac.byte_order(head):
        term = sac.channel_of(head).lower()
        if not sac.is_exported(head) and (
            term in ELEMENT_TERMS or term.replace("ex", "ep") in TERMS
        ):
            return Kind.ELEMENT_GREENS if term in ELEMENT_TERMS else Kind.GREENS_TRACE
        return Kind.EXPORTED_TRACE if sac.is_exported(head) else Kind.SAC
    if archive.is_archive(path, head):
        return Kind.ARCHIVE
    text = decode(head)
    if "\0" in text or text.startswith("#!"):  # scripts quote whole par files
        return None
    if sac_ascii.is_ascii_sac(text):
        return Kind.SAC
    if is_station_text(text):
        return Kind.STATION_TEXT
    if "FDSNStationXML" in text:
        return Kind.STATION_XML
    if is_quakeml(text):
        return Kind.QUAKEML
    if re.search(r"<(\w+:)?seiscomp\b", text):  # which may hold either
        has_stations = re.search(rb"<(\w+:)?Inventory\b", read_bytes(path))
        return Kind.OTHER_INVENTORY if has_stations else Kind.OTHER_EVENTS
    if '"mtstudio-analysis"' in text[:200]:
        return Kind.ANALYSIS
    if re.search(r"^B050F03\s", text, re.M):
        return Kind.RESP
    if pole_zero.is_pole_zero(text) or isola.is_response(text):
        return Kind.POLE_ZERO
    if all(re.search(rf"^\s*{tag}\s+[-+\d]", text, re.M | re.I) for tag in ("OT", "EV")):
        return Kind.PAR
    if re.search(r"^[^#\n]*\b(velmod|zrange)\s*=", text, re.M | re.I):
        return Kind.KEY_VALUES
    if model_file.is_model(text):
        return Kind.MODEL
    if isola.is_event(text):
        return Kind.ISOLA_EVENT
    if isola.is_station_list(text):
        return Kind.STATION_LIST
    rows = [line.split() for _, line in table_lines(text)][:10]
    if rows and all(_is_station_row(row) for row in rows):
        return Kind.STATION_LIST
    return None


def _is_station_row(row: list[str]) -> bool:
    return (
        len(row) >= 5
        and not is_number(row[0])
        and all(map(is_number, row[2:5]))
        and (len(row) == 5 or row[5].startswith('"'))
    )
