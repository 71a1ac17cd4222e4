"""A solution as SQL for SQLite, MySQL or Oracle."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from mtstudio.io.text import printable
from mtstudio.toolkit import sql_rows
from mtstudio.toolkit.sql_rows import Entry, Row
from mtstudio.toolkit.sql_schema import MTINV_TABLES, ORIGIN_KEY, counter_of


class _Syntax(NamedTuple):
    """What differs between the dialects."""

    text: str
    real: str
    whole: str
    counter: str  # the type of a column that numbers its rows
    opening: str  # of a transaction
    no_table: str  # what a SELECT of constants is from


_SYNTAX = {
    "sqlite": _Syntax("TEXT", "REAL", "INTEGER", "INTEGER PRIMARY KEY AUTOINCREMENT", "BEGIN;", ""),
    "mysql": _Syntax(
        "VARCHAR(255)",
        "DOUBLE",
        "BIGINT",
        "BIGINT PRIMARY KEY AUTO_INCREMENT",
        "START TRANSACTION;",
        " FROM DUAL",
    ),
    "oracle": _Syntax(
        "VARCHAR2(255)",
        "BINARY_DOUBLE",
        "NUMBER(18)",
        "NUMBER(18) GENERATED ALWAYS AS IDENTITY",
        "SET DEFINE OFF",
        " FROM DUAL",
    ),
}
DIALECTS = tuple(_SYNTAX)
_OWN_KEYS = {"mt_solution": "mtid", "mt_station": "mtid, station_number"}


def create_script(entry: Entry, dialect: str) -> str:
    syntax = _SYNTAX[dialect]
    types = {str: syntax.text, float: syntax.real, int: syntax.whole}
    tables = {
        name: [
            *(f"{column} {types[type(value)]}" for column, value in rows[0].items()),
            f"PRIMARY KEY ({_OWN_KEYS[name]})",
        ]
        for name, rows in sql_rows.own_rows(entry).items()
    }
    for name, table in MTINV_TABLES.items():
        counter = counter_of(table.id)
        tables[f"{counter}_seq"] = [f"{counter} {syntax.counter}", f"lddate {syntax.text}"]
        kinds = (table.whole, syntax.whole), (table.real, syntax.real), (table.text, syntax.text)
        columns = [f"{column} {kind}" for names, kind in kinds for column in names.split()]
        tables[name] = [*columns, f"PRIMARY KEY ({table.id})", *filter(None, [table.constraint])]
    create = "CREATE TABLE" if dialect == "oracle" else "CREATE TABLE IF NOT EXISTS"
    bodies = {name: ",\n  ".join(lines) for name, lines in tables.items()}
    return "".join(f"{create} {name} (\n  {body}\n);\n" for name, body in bodies.items())


def insert_script(entry: Entry, dialect: str) -> str:
    """Inserting the same solution again replaces it.

    The script makes any table that is missing, since a database of MTINV's lacks our two.
    """
    lines = [] if dialect == "oracle" else [create_script(entry, dialect)]
    lines.append(_SYNTAX[dialect].opening)
    for table, rows in sql_rows.own_rows(entry).items():
        lines.append(f"DELETE FROM {table} WHERE mtid = {rows[0]['mtid']};")
        lines += (_insert(table, _literals(row, dialect)) for row in rows)
    return "\n".join([*lines, *_mtinv_statements(entry, dialect), "COMMIT;", ""])


def _mtinv_statements(entry: Entry, dialect: str) -> Iterator[str]:
    origin, moment = (
        _literals(row(entry), dialect) for row in (sql_rows.origin_row, sql_rows.moment_row)
    )
    # Solutions at one place and time share their origin.
    same_origin = "FROM MT_ORIGIN_STAGE WHERE " + " AND ".join(
        f"{k} = {origin[k]}" for k in ORIGIN_KEY
    )
    orid = f"(SELECT orid {same_origin})"
    alike = (
        f"{key} = {moment[key]}" for key in ("mxx", "myy", "mzz", "mxy", "mxz", "myz", "var_red")
    )
    yield from deletions(" AND ".join([f"orid = {orid}", *alike]))
    yield _new_id("MT_ORIGIN_STAGE")
    origin = _with_ids("MT_ORIGIN_STAGE", origin)
    yield (
        f"INSERT INTO MT_ORIGIN_STAGE ({', '.join(origin)})\n"
        f"  SELECT {', '.join(origin.values())}{_SYNTAX[dialect].no_table}\n"
        f"  WHERE NOT EXISTS (SELECT 1 {same_origin});"
    )
    plane = _literals(sql_rows.focal_plane_row(entry), dialect)
    rows = [
        ("FOCAL_PLANE_STAGE", plane | {"orid": orid}),
        ("MOMENT_STAGE", moment | {"orid": orid}),
    ]
    for fit in entry.result.stations:
        rows += (
            (table, _literals(row, dialect)) for table, row in sql_rows.station_rows(entry, fit)
        )
    for table, values in rows:
        yield _new_id(table)
        yield _insert(table, _with_ids(table, values))


def deletions(condition: str) -> Iterator[str]:
    """Delete the rows of MOMENT_STAGE that meet a condition, and all that hangs on them."""
    moments = f"FROM MOMENT_STAGE WHERE {condition}"
    stations = f"FROM MT_DATA_STAGE WHERE mtid IN (SELECT mtid {moments})"
    segments = f"FROM MT_WAVEFORM_SEGMENT_STAGE WHERE mtdataid IN (SELECT mtdataid {stations})"
    yield f"DELETE FROM MT_PHASE_DATA_STAGE WHERE mtwfsegid IN (SELECT mtwfsegid {segments});"
    for table in ("MT_FILTER_STAGE", "MT_EARTHMODEL_STAGE"):
        column = MTINV_TABLES[table].id
        yield f"DELETE FROM {table} WHERE {column} IN (SELECT {column} {segments});"
    yield from (f"DELETE {segments};", f"DELETE {stations};")
    yield f"DELETE FROM FOCAL_PLANE_STAGE WHERE fpid IN (SELECT fpid {moments});"
    yield f"DELETE {moments};"


def _new_id(table: str) -> str:
    return _insert(f"{counter_of(MTINV_TABLES[table].id)}_seq", {"lddate": "CURRENT_TIMESTAMP"})


def _with_ids(table: str, values: dict[str, str]) -> dict[str, str]:
    """The values, the time of loading, and for each id that they lack the latest one given out."""
    filled = {"lddate": "CURRENT_TIMESTAMP"} if "lddate" in MTINV_TABLES[table].columns else {}
    for column in MTINV_TABLES[table].whole.split():
        filled[column] = f"(SELECT MAX({counter_of(column)}) FROM {counter_of(column)}_seq)"
    return filled | values


def _insert(table: str, values: dict[str, str]) -> str:
    return f"INSERT INTO {table} ({', '.join(values)})\n  VALUES ({', '.join(values.values())});"


def _literals(row: Row, dialect: str) -> dict[str, str]:
    return {column: _literal(value, dialect) for column, value in row.items()}


def _literal(value: str | float | int, dialect: str) -> str:
    if not isinstance(value, str):
        return str(value) if math.isfinite(value) else "NULL"
    text = printable(value).encode()[:255].decode(errors="ignore").replace("'", "''")
    return "'" + (text.replace("\\", "\\\\") if dialect == "mysql" else text) + "'"
