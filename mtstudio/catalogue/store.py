"""The catalogue's SQLite file. Nothing in it is ever replaced: a later solution supersedes."""

import hashlib
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict, fields, replace
from datetime import datetime, timedelta
from pathlib import Path

from mtstudio.catalogue.entry import AUTOMATIC, REVIEWED, Entry, Filing, entries_csv, joined_quakeml
from mtstudio.engine.earth.geometry import ray_path
from mtstudio.engine.errors import InputError, require
from mtstudio.io.files import relative_path, write_file
from mtstudio.io.text import iso_time
from mtstudio.workspace.analysis import Analysis
from mtstudio.workspace.analysis_file import parse_analysis

VERSION, _APPLICATION_ID = 2, int.from_bytes(b"MTSc")
_SAME_EVENT_S, _SAME_EVENT_KM = 15.0, 50.0
_SAME_ID_S = 600.0  # an id that comes again after longer is another catalogue's
_SCHEMA = """CREATE TABLE solutions (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  origin_time TEXT, name TEXT, latitude REAL, longitude REAL, depth_km REAL, origin_shift_s REAL,
  mw REAL, moment_dyne_cm REAL, variance_reduction REAL,
  percent_dc REAL, percent_clvd REAL, signed_percent_iso REAL,
  mxx_dyne_cm REAL, myy_dyne_cm REAL, mzz_dyne_cm REAL,
  mxy_dyne_cm REAL, mxz_dyne_cm REAL, myz_dyne_cm REAL,
  source TEXT, stations INTEGER, grade TEXT, status TEXT, author TEXT, saved_at TEXT,
  superseded INTEGER, digest TEXT UNIQUE, home TEXT, quakeml TEXT, analysis TEXT
)"""
# A catalogue is made as version 1, and gets these text columns when it is first written to.
_SINCE_VERSION_2 = ("stage", "agency", "remark", "event_id")


def is_catalogue(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(72)
    except OSError:
        return False
    return head.startswith(b"SQLite format 3") and head[68:] == _APPLICATION_ID.to_bytes(4)


@contextmanager
def _transaction(path: Path, writing: bool = False) -> Iterator[sqlite3.Connection]:
    try:
        if writing:
            path.parent.mkdir(parents=True, exist_ok=True)
        else:
            require(path.is_file(), f"{path}: no such file")
        with closing(sqlite3.connect(path, timeout=30, isolation_level=None)) as database:
            database.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
            if writing and not database.execute("SELECT 1 FROM sqlite_master").fetchone():
                database.execute(_SCHEMA)
                database.execute("CREATE INDEX by_time ON solutions (origin_time)")
                database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                database.execute("PRAGMA user_version = 1")
            kind, version = (
                database.execute(f"PRAGMA {name}").fetchone()[0]
                for name in ("application_id", "user_version")
            )
            require(kind == _APPLICATION_ID, f"{path}: this is not an MT Studio catalogue")
            require(version <= VERSION, f"{path}: it is of a newer MT Studio; update to open it")
            if writing and version == 1:
                for name in _SINCE_VERSION_2:
                    database.execute(f"ALTER TABLE solutions ADD {name} TEXT DEFAULT ''")
                database.execute(f"PRAGMA user_version = {VERSION}")
            yield database
            database.execute("COMMIT")
    except (OSError, sqlite3.Error) as error:
        raise InputError(f"{path}: the catalogue cannot be used: {error}") from None


def create(path: Path) -> None:
    """Make an empty catalogue, or check the one that is there."""
    with _transaction(path, writing=True):
        pass


def _entries(database: sqlite3.Connection, where: str, *values: str) -> list[Entry]:
    lacking = _SINCE_VERSION_2 if database.execute("PRAGMA user_version").fetchone()[0] == 1 else ()
    columns = ", ".join("''" if each.name in lacking else each.name for each in fields(Entry))
    query = f"SELECT {columns} FROM solutions WHERE {where} ORDER BY origin_time DESC, id DESC"
    read = (Entry(*row) for row in database.execute(query, values))
    return [replace(entry, superseded=bool(entry.superseded)) for entry in read]


def entries(path: Path, superseded: bool = False) -> list[Entry]:
    """The catalogue's solutions, the newest event first."""
    with _transaction(path) as database:
        return _entries(database, "1" if superseded else "NOT superseded")


def rivals_of(path: Path, entry: Entry) -> list[Entry]:
    """The current solutions of the entry's event, which adding it would supersede."""
    if not path.exists():
        return []
    with _transaction(path) as database:
        return _rivals(database, entry)


def _rivals(database: sqlite3.Connection, entry: Entry) -> list[Entry]:
    """Those with the event's id; or else the nearest in time of those near in time and place."""
    time = datetime.fromisoformat(entry.origin_time)
    span = (iso_time(time + timedelta(seconds=s)) for s in (-_SAME_ID_S, _SAME_ID_S))
    current = _entries(database, "NOT superseded AND origin_time BETWEEN ? AND ?", *span)
    if named := [other for other in current if entry.event_id and other.event_id == entry.event_id]:
        return named

    def seconds_apart(other: Entry) -> float:
        return abs((datetime.fromisoformat(other.origin_time) - time).total_seconds())

    near = [
        other
        for other in current
        if seconds_apart(other) <= _SAME_EVENT_S
        and ray_path(other.epicentre, entry.epicentre).distance_km <= _SAME_EVENT_KM
        # Automatic solutions are of one event only if they have one origin time.
        and (REVIEWED in (other.status, entry.status) or not seconds_apart(other))
    ]
    return sorted(near, key=seconds_apart)[:1]


def add(path: Path, filing: Filing, superseding: Sequence[Entry] | None = None) -> None:
    """Save a solution, which supersedes the earlier ones of its event, or else only those named.

    Adding the same filing again does nothing. An automatic one never supersedes a review.
    """
    entry, home = filing.entry, relative_path(filing.home, path.resolve().parent)
    with _transaction(path, writing=True) as database:
        if database.execute(
            "SELECT 1 FROM solutions WHERE digest = ?", [_digest(filing)]
        ).fetchone():
            return
        rivals = _rivals(database, entry) if superseding is None else superseding
        loses = entry.status != REVIEWED and any(rival.status == REVIEWED for rival in rivals)
        if entry.status == AUTOMATIC:  # those of one report folder are of one event as well
            where = "NOT superseded AND status = ? AND home = ?"
            _supersede(database, _entries(database, where, AUTOMATIC, home))
        _supersede(database, [] if loses else rivals)
        row = asdict(replace(entry, superseded=loses, id=None)) | {
            "digest": _digest(filing),
            "home": home,
            "quakeml": filing.quakeml,
            "analysis": filing.analysis,
        }
        marks = ", ".join("?" * len(row))
        database.execute(
            f"INSERT INTO solutions ({', '.join(row)}) VALUES ({marks})", [*row.values()]
        )


def _digest(filing: Filing) -> str:
    """It covers version 1's fields alone, so that a batch that is resumed adds nothing twice."""
    items = (item for item in vars(filing.entry).items() if item[0] not in _SINCE_VERSION_2)
    entry = ", ".join(f"{name}={value!r}" for name, value in items)
    return hashlib.sha256(f"(Entry({entry}), {filing.analysis!r})".encode()).hexdigest()


def withdraw(path: Path, chosen: Sequence[Entry]) -> None:
    """Mark solutions as superseded, without deleting them."""
    with _transaction(path, writing=True) as database:
        _supersede(database, chosen)


def _supersede(database: sqlite3.Connection, old: Sequence[Entry]) -> None:
    database.executemany("UPDATE solutions SET superseded = 1 WHERE id = ?", [[e.id] for e in old])


def _documents(path: Path, chosen: Sequence[Entry], columns: str) -> list[tuple[str, ...]]:
    with _transaction(path) as database:
        query = f"SELECT {columns} FROM solutions WHERE id = ?"
        rows = [database.execute(query, [entry.id]).fetchone() for entry in chosen]
    require(all(rows), f"{path}: that solution is no longer in it")
    return rows


def analysis_of(path: Path, entry: Entry) -> Analysis:
    ((text, home),) = _documents(path, [entry], "analysis, home")
    return parse_analysis(text, path, (path.resolve().parent / home).resolve())


def export(path: Path, chosen: Sequence[Entry], target: Path) -> None:
    """Write solutions as CSV if the target's name says so, and else as QuakeML."""
    require(chosen, "there are no solutions to export")
    require(not is_catalogue(target), f"{target} is a catalogue, and would be replaced")
    if target.suffix.lower() == ".csv":
        write_file(target, entries_csv(chosen))
    else:
        write_file(target, joined_quakeml([row[0] for row in _documents(path, chosen, "quakeml")]))
