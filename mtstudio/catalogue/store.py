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

VERSION, _APPLICATION_ID = 1, int.from_bytes(b"MTSc")
_SAME_EVENT_S, _SAME_EVENT_KM = 15.0, 50.0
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
_COLUMNS = ", ".join(field.name for field in fields(Entry))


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
                database.execute(f"PRAGMA user_version = {VERSION}")
            kind, version = (
                database.execute(f"PRAGMA {name}").fetchone()[0]
                for name in ("application_id", "user_version")
            )
            require(kind == _APPLICATION_ID, f"{path}: this is not an MT Studio catalogue")
            require(version <= VERSION, f"{path}: it is of a newer MT Studio; update to open it")
            yield database
            database.execute("COMMIT")
    except (OSError, sqlite3.Error) as error:
        raise InputError(f"{path}: the catalogue cannot be used: {error}") from None


def create(path: Path) -> None:
    """Make an empty catalogue, or check the one that is there."""
    with _transaction(path, writing=True):
        pass


def _entries(database: sqlite3.Connection, where: str, *values: str) -> list[Entry]:
    query = f"SELECT {_COLUMNS} FROM solutions WHERE {where} ORDER BY origin_time DESC, id DESC"
    read = (Entry(*row) for row in database.execute(query, values))
    return [replace(entry, superseded=bool(entry.superseded)) for entry in read]


def entries(path: Path, superseded: bool = False) -> list[Entry]:
    """The catalogue's solutions, the newest event first."""
    with _transaction(path) as database:
        return _entries(database, "1" if superseded else "NOT superseded")


def add(path: Path, filing: Filing) -> None:
    """Save a solution, which supersedes the earlier ones of its event.

    Adding the same filing again does nothing. An automatic one never supersedes a review.
    """
    entry, time = filing.entry, datetime.fromisoformat(filing.entry.origin_time)
    digest = hashlib.sha256(repr((entry, filing.analysis)).encode()).hexdigest()
    home = relative_path(filing.home, path.resolve().parent)
    span = (iso_time(time + timedelta(seconds=s)) for s in (-_SAME_EVENT_S, _SAME_EVENT_S))
    with _transaction(path, writing=True) as database:
        if database.execute("SELECT 1 FROM solutions WHERE digest = ?", [digest]).fetchone():
            return
        earlier = [
            other
            for other in _entries(database, "NOT superseded AND origin_time BETWEEN ? AND ?", *span)
            if ray_path(other.epicentre, entry.epicentre).distance_km <= _SAME_EVENT_KM
        ]
        # Automatic solutions are of one event if they have one origin time, or one report folder.
        redone = _entries(database, "NOT superseded AND status = ? AND home = ?", AUTOMATIC, home)
        rivals = [
            e
            for e in earlier
            if REVIEWED in (e.status, entry.status) or e.origin_time == entry.origin_time
        ]
        rival = min(
            rivals, key=lambda e: abs(datetime.fromisoformat(e.origin_time) - time), default=None
        )
        loses = rival is not None and rival.status == REVIEWED != entry.status
        _supersede(database, redone if entry.status == AUTOMATIC else [])
        _supersede(database, [] if rival is None or loses else [rival])
        row = asdict(replace(entry, superseded=loses, id=None)) | {
            "digest": digest,
            "home": home,
            "quakeml": filing.quakeml,
            "analysis": filing.analysis,
        }
        marks = ", ".join("?" * len(row))
        database.execute(
            f"INSERT INTO solutions ({', '.join(row)}) VALUES ({marks})", [*row.values()]
        )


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
