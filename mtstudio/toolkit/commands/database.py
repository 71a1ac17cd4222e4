"""`updateMTdb`, `list_MTdb`, `print_MTdb` and `remove_MTdb`: MTINV's SQLite database."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from mtstudio.console import Parser
from mtstudio.engine.errors import InputError, require
from mtstudio.io.text import counted, from_posix, read_text, time_text
from mtstudio.toolkit.sql import deletions

_SOLUTIONS = """
    SELECT o.orid, m.mtid, o.evid, o.time, o.lat, o.lon, o.depth, m.mt_type, m.momag, m.mo,
        m.var_red, m.pdc, m.pclvd, m.piso, f.strike1, f.dip1, f.rake1, f.strike2, f.dip2, f.rake2,
        m.mxx, m.myy, m.mzz, m.mxy, m.mxz, m.myz, m.algorithm, m.auth, m.lddate
    FROM MOMENT_STAGE m
    JOIN MT_ORIGIN_STAGE o ON o.orid = m.orid
    LEFT JOIN FOCAL_PLANE_STAGE f ON f.fpid = m.fpid
    ORDER BY m.mtid"""
_STATIONS = "SELECT net, sta, distkm, azimuth, used FROM MT_DATA_STAGE WHERE mtid = ?"
_LISTED = "orid evid time lat lon depth mt_type momag var_red pdc piso auth".split()
_UNITS = {"depth": "km", "mo": "dyne-cm"} | dict.fromkeys("mxx myy mzz mxy mxz myz".split(), "N m")


@contextmanager
def _database(may_be_new: bool = False) -> Iterator[sqlite3.Connection]:
    """Nothing is changed unless all that is done with it succeeds."""
    name = os.environ.get("MT_DATABASE_FILE", "")
    require(name, "set MT_DATABASE_FILE to the SQLite file of your solutions")
    require(may_be_new or Path(name).is_file(), f"MT_DATABASE_FILE is {name}, which does not exist")
    try:
        with closing(sqlite3.connect(name, timeout=30)) as database, database:
            database.row_factory = sqlite3.Row
            yield database
    except sqlite3.Error as error:
        raise InputError(f"the database {name} is left as it was: {error}") from None


def update(arguments: list[str]) -> int:
    parser = Parser("updateMTdb", "Load a solution into $MT_DATABASE_FILE, which may be new.")
    parser.add_argument("file", nargs="?", type=Path, default=Path("insert.sql"))
    path = parser.parse_args(arguments).file
    script = read_text(path)
    with _database(may_be_new=True) as database:
        database.executescript(script)
        count = len(database.execute(_SOLUTIONS).fetchall())
    print(f"{path} is loaded; the database holds {counted(count, 'solution')}")
    return 0


def list_all(arguments: list[str]) -> int:
    Parser("list_MTdb", "List the solutions in $MT_DATABASE_FILE.").parse_args(arguments)
    with _database() as database:
        rows = [[_text(row, name) for name in _LISTED] for row in database.execute(_SOLUTIONS)]
    _print_columns([_LISTED, *rows])
    return 0


def print_some(arguments: list[str]) -> int:
    parser = Parser("print_MTdb", "Print solutions of $MT_DATABASE_FILE in full.")
    parser.add_argument("orid", nargs="*", type=int, help="default: the latest solution")
    wanted = parser.parse_args(arguments).orid
    with _database() as database:
        for row in _solutions(database, wanted):
            _print_columns(
                [[name, f"{_text(row, name)} {_UNITS.get(name, '')}"] for name in row.keys()]  # noqa: SIM118  A Row iterates over its values.
            )
            stations = database.execute(_STATIONS, [row["mtid"]])
            names = [column[0] for column in stations.description]
            _print_columns([names, *([_text(each, name) for name in names] for each in stations)])
    return 0


def remove(arguments: list[str]) -> int:
    parser = Parser("remove_MTdb", "Remove origins and their solutions from $MT_DATABASE_FILE.")
    parser.add_argument("orid", nargs="+", type=int, help="as list_MTdb shows it")
    wanted = parser.parse_args(arguments).orid
    with _database() as database:
        rows, condition = _solutions(database, wanted), f"orid IN ({', '.join(map(str, wanted))})"
        for statement in (*deletions(condition), f"DELETE FROM MT_ORIGIN_STAGE WHERE {condition}"):
            database.execute(statement)
        if database.execute("SELECT 1 FROM sqlite_master WHERE name = 'mt_solution'").fetchone():
            for row in rows:
                _remove_own_rows(database, row)
    print(f"Removed {counted(len(rows), 'solution')}")
    return 0


def _remove_own_rows(database: sqlite3.Connection, row: sqlite3.Row) -> None:
    """Our two tables number their solutions in another way."""
    same = "FROM mt_solution WHERE moment_dyne_cm = ? AND depth_km = ? AND author = ?"
    values = row["mo"], row["depth"], row["auth"]
    database.execute(f"DELETE FROM mt_station WHERE mtid IN (SELECT mtid {same})", values)
    database.execute(f"DELETE {same}", values)


def _solutions(database: sqlite3.Connection, orids: list[int]) -> list[sqlite3.Row]:
    """Those of these origins; or else the latest."""
    rows = database.execute(_SOLUTIONS).fetchall()
    for orid in orids:
        require(any(row["orid"] == orid for row in rows), f"no solution has the orid {orid}")
    return [row for row in rows if row["orid"] in orids] if orids else rows[-1:]


def _text(row: sqlite3.Row, name: str) -> str:
    value = row[name]
    if name == "time" and isinstance(value, int | float):
        return time_text(from_posix(value), "%Y-%m-%dT%H:%M:%S")
    if isinstance(value, float):
        return f"{value:.4f}" if name in ("lat", "lon") else f"{value:.4g}"
    return "-" if value in (None, "") else str(value)


def _print_columns(rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
