"""A solution as SQL for SQLite, MySQL or Oracle."""

import hashlib
import math

from mtstudio.io.text import printable
from mtstudio.report.numbers import source_name
from mtstudio.workspace.result import Result

# Text, real and whole numbers.
_TYPES = {
    "sqlite": ("TEXT", "REAL", "INTEGER"),
    "mysql": ("VARCHAR(255)", "DOUBLE", "BIGINT"),
    "oracle": ("VARCHAR2(255)", "BINARY_DOUBLE", "NUMBER(18)"),
}
DIALECTS = tuple(_TYPES)
_KEYS = {"mt_solution": "mtid", "mt_station": "mtid, station_number"}

Row = dict[str, str | float | int]


def _rows(result: Result, event_id: int, author: str) -> dict[str, list[Row]]:
    """Moments are in dyne-cm, the tensor is north, east, down, and NaN stands for NULL."""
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
    """create.sql and insert.sql. Inserting the same solution again replaces it."""
    types = dict(zip((str, float, int), _TYPES[dialect], strict=True))
    tables = _rows(result, event_id, author)
    create, insert = (
        [],
        {"oracle": ["SET DEFINE OFF"], "mysql": ["START TRANSACTION;"], "sqlite": ["BEGIN;"]}[
            dialect
        ],
    )
    for table, rows in tables.items():
        columns = [f"{name} {types[type(value)]}" for name, value in rows[0].items()]
        body = ",\n  ".join([*columns, f"PRIMARY KEY ({_KEYS[table]})"])
        create.append(
            f"CREATE TABLE {'IF NOT EXISTS ' * (dialect != 'oracle')}{table} (\n  {body}\n);"
        )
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
