"""What a file is, told from its content."""

import re
from enum import StrEnum
from pathlib import Path

from mtstudio.engine.greens.library import ELEMENT_TERMS, TERMS
from mtstudio.io import archive, glib, isola, miniseed, model_file, pole_zero, sac
from mtstudio.io.files import read_bytes
from mtstudio.io.text import decode, is_number, table_lines

_HEAD_BYTES = 16384


class Kind(StrEnum):
    SAC = "SAC"
    EXPORTED_TRACE = "exported trace"
    MINISEED = "miniSEED"
    POLE_ZERO = "pole-zero"
    STATION_XML = "StationXML"
    FULL_SEED = "full SEED"
    DATALESS = "dataless SEED"
    RESP = "RESP"
    LIBRARY = "Green's function library"
    ELEMENT_GREENS = "Mij Green's function"
    GREENS_TRACE = "Green's function trace"
    PAR = "event par"
    KEY_VALUES = "key=value par"
    MODEL = "velocity model"
    STATION_LIST = "station list"
    QUAKEML = "QuakeML"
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


def recognise(path: Path) -> Kind | None:
    name = path.name.lower()
    by_name = (kind for pattern, kind in _BY_NAME if re.fullmatch(pattern, name))
    return _by_content(path) or next(by_name, None)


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
    if "FDSNStationXML" in text:
        return Kind.STATION_XML
    if re.search(r"<(\w+:)?quakeml\b", text):
        return Kind.QUAKEML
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
