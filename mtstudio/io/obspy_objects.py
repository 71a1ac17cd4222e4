"""ObsPy's Stream, Inventory and Event, written as the files that are read everywhere else."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mtstudio.engine.errors import InputError
from mtstudio.io.files import replacing, safe_name
from mtstudio.io.quiet import hushed

_REMOVED_RESPONSE = re.compile(r"remove_response\(.*output='(DISP|VEL|ACC)'")
_UNITS = {"DISP": "m", "VEL": "m/s", "ACC": "m/s2"}


def write_objects(objects: Iterable[Any], folder: Path) -> str | None:
    """Write ObsPy's objects into the folder as SAC, StationXML and QuakeML.

    Returns the records' units, where ObsPy's own log says that it removed their responses.
    """
    from obspy import Catalog, Inventory, Stream, Trace
    from obspy.core.event import Event

    traces = []
    for number, item in enumerate(objects, 1):
        if isinstance(item, Stream | Trace):
            traces += item.copy().split()  # at the gaps that merging masks
        elif isinstance(item, Inventory):
            _write(item, folder / f"stations-{number}.xml", "STATIONXML")
        elif isinstance(item, Event | Catalog):
            events = Catalog([item]) if isinstance(item, Event) else item
            _write(events, folder / f"event-{number}.xml", "QUAKEML")
        else:
            raise InputError(
                f"a {type(item).__name__} is neither a path nor ObsPy's Stream, Inventory or Event"
            )
    for number, trace in enumerate(traces, 1):
        if place := trace.stats.get("coordinates"):
            header = trace.stats.setdefault("sac", {})
            header.update({"stla": place["latitude"], "stlo": place["longitude"]})
        _write(trace, folder / safe_name(f"{trace.id}.{number}.sac"), "SAC")
    units = {_units(trace) for trace in traces}
    return units.pop() if len(units) == 1 else None


def _units(trace: Any) -> str | None:
    """The units in which ObsPy's log says that the trace was left when its response was removed.

    None if the log does not say, or if the trace was also integrated, differentiated or scaled. The
    caller must then state the units.
    """
    steps = trace.stats.get("processing", ())
    removals = [found[1] for step in steps if (found := _REMOVED_RESPONSE.search(step))]
    changed = any(re.search(r"\b(integrate|differentiate|normalize)\(", step) for step in steps)
    return _UNITS[removals[0]] if len(removals) == 1 and not changed else None


def _write(item: Any, path: Path, kind: str) -> None:
    with replacing(path) as file, hushed():
        try:
            item.write(file, format=kind)
        except Exception as error:  # ObsPy raises bare Exceptions
            name = type(item).__name__
            raise InputError(f"ObsPy cannot write this {name} as {kind}: {error}") from None
