"""The grid and the stations as CSV, with the JSON's names for columns."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any

from mtstudio.engine.signal.components import COMPONENTS
from mtstudio.report.formats.json_result import as_dict
from mtstudio.workspace.result import Result


def grid_csv(result: Result) -> str:
    rows = []
    for cell in as_dict(result)["grid"]:
        tensor = cell.pop("tensor_ned_dyne_cm")
        rows.append(cell | {f"{name}_ned_dyne_cm": value for name, value in tensor.items()})
    return csv_text(rows)


def stations_csv(result: Result) -> str:
    rows = []
    for station in as_dict(result)["stations"]:
        components = station.pop("components") or {}
        for key, names in (
            ("band_hz", ("low_hz", "high_hz")),
            ("window_s", ("window_start_s", "window_end_s")),
        ):
            station |= dict(zip(names, station.pop(key) or (None, None), strict=True))
        for c in COMPONENTS:
            station |= {f"{c.lower()}_{key}": value for key, value in components.get(c, {}).items()}
        rows.append(station)
    return csv_text(rows)


def csv_text(rows: Iterable[Mapping[str, Any]]) -> str:
    rows = list(rows)
    writer = csv.DictWriter(
        text := io.StringIO(), list(dict.fromkeys(key for row in rows for key in row))
    )
    writer.writeheader()
    writer.writerows({key: _inert(value) for key, value in row.items()} for row in rows)
    return text.getvalue()


def _inert(value: Any) -> Any:
    """Put a quote before text that starts like a formula, which a spreadsheet would run."""
    return (
        f"'{value}"
        if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
        else value
    )
