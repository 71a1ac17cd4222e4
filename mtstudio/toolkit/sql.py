"""A solution as SQL for SQLite, MySQL or Oracle."""

import hashlib
import math
from typing import NamedTuple

from mtstudio.io.text import printable
from mtstudio.report.numbers import source_name
from mtstudio.workspace.result import Result


class _Syntax(NamedTuple):
    """A dialect's names for the types of columns, and the first line of its insert.sql."""

    text: str
    real: str
    whole: str
    opening: str


_SYNTAX = {
    "sqlite": _Syntax(text="TEXT", real="REAL", whole="INTEGER", opening="BEGIN;"),
    "mysql": _Syntax(
        text="VARCHAR(255)", real="DOUBLE", whole="BIGINT", opening="START TRANSACTION;"
    ),
    "oracle": _Syntax(
        text="VARCHAR2(255)", real="BINARY_DOUBLE", whole="NUMBER(18)", opening="SET DEFINE OFF"
    ),
}
DIALECTS = tuple(_SYNTAX)
_KEYS = {"mt_solution": "mtid", "mt_station": "mtid, station_number"}

Row = dict[str, str | float | int]


def _rows(result: Result, event_id: int, author: str) -> dict[str, list[Row]]:
    """The rows of each table, by the table's name.

    Moments are in dyne-cm, the tensor is north, east, down, and NaN stands for NULL.
    """
    best, origin = result.best, result.settings.origin
    identity = int(hashlib.sha256(repr((origin, best, event_id)).encode()).hexdigest()[:14], 16)
    planes = [value for plane in best.nodal_planes for value in plane] or [math.nan] * 6
    numbers = (
        "depth_km origin_shift_s mw moment_dyne_cm variance_reduction percent_dc percent_clvd "
        "percent_iso epsilon k azimuthal_gap_deg"
    )
    solution: Row = {
        "mtid": identity,
        "evid": event_id,
        "event_name": origin.comment,
        "author": author,
        "source_type": source_name(result.settings),
        "epoch_time_s": result.shifted_origin_time.timestamp(),
        "latitude": float(origin.epicentre.latitude),
        "longitude": float(origin.epicentre.longitude),
        **{name: float(getattr(best, name)) for name in numbers.split()},
        **best.tensor_ned_dyne_cm._asdict(),
        **dict(zip("strike1 dip1 rake1 strike2 dip2 rake2".split(), planes, strict=True)),
    }
    stations: list[Row] = [
        {
            "mtid": identity,
            "station_number": fit.prepared.index,
            "station": fit.id,
            "in_use": int(fit.used),
            "velocity_model": fit.prepared.settings.model_name,
            "distance_km": float(fit.distance_km),
            "azimuth_deg": float(fit.azimuth_deg),
            "low_hz": float(fit.prepared.settings.band.low_hz),
            "high_hz": float(fit.prepared.settings.band.high_hz),
            "shift_s": float(fit.shift_s),
            "variance_reduction": math.nan
            if fit.variance_reduction is None
            else fit.variance_reduction,
        }
        for fit in result.stations
    ]
    return {"mt_solution": [solution], "mt_station": stations}


def sql_scripts(result: Result, dialect: str, event_id: int, author: str) -> tuple[str, str]:
    """The texts of create.sql and insert.sql. Inserting the same solution again replaces it."""
    syntax = _SYNTAX[dialect]
    types = {str: syntax.text, float: syntax.real, int: syntax.whole}
    tables = _rows(result, event_id, author)
    create_table = "CREATE TABLE" if dialect == "oracle" else "CREATE TABLE IF NOT EXISTS"
    create = []
    insert = [syntax.opening]
    for table, rows in tables.items():
        columns = [f"{name} {types[type(value)]}" for name, value in rows[0].items()]
        body = ",\n  ".join([*columns, f"PRIMARY KEY ({_KEYS[table]})"])
        create.append(f"{create_table} {table} (\n  {body}\n);")
        insert.append(f"DELETE FROM {table} WHERE mtid = {rows[0]['mtid']};")
        for row in rows:
            values = ", ".join(_literal(value, dialect) for value in row.values())
            insert.append(f"INSERT INTO {table} ({', '.join(row)})\n  VALUES ({values});")
    return "\n".join([*create, ""]), "\n".join([*insert, "COMMIT;", ""])


def _literal(value: str | float | int, dialect: str) -> str:
    if not isinstance(value, str):
        return repr(value) if math.isfinite(value) else "NULL"
    text = printable(value).encode()[:255].decode(errors="ignore").replace("'", "''")
    return "'" + (text.replace("\\", "\\\\") if dialect == "mysql" else text) + "'"
