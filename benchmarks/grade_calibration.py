"""How often each grade is right, on thinned networks of the recorded events. It needs ../shared.

Half of the networks are stations drawn at random, and half are neighbours in azimuth, which see
the event from one side. Each is solved hands-off, and scored as tools/field_check.py scores.
"""

import argparse
import json
import runpy
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from mtstudio.engine.errors import InputError
from mtstudio.report.formats.json_result import as_dict
from mtstudio.workspace.inputs.download import gather
from mtstudio.workspace.inputs.origins import typed_origin
from mtstudio.workspace.new_event import Start, first_result, start_event

SHARED = Path(__file__).resolve().parents[2] / "shared"
SIZES = (3, 4, 5, 6, 8)


def networks(azimuths_deg: dict[str, float], random: np.random.Generator) -> list[set[str]]:
    names, drawn = sorted(azimuths_deg), []
    for size in (size for size in SIZES if size < len(names)):
        first_deg = random.uniform(0, 360)
        clockwise = sorted(names, key=lambda name: (azimuths_deg[name] - first_deg) % 360)
        drawn += [set(random.choice(names, size, replace=False)), set(clockwise[:size])]
    return drawn


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    random = np.random.default_rng(parser.parse_args().seed)
    check = runpy.run_path(str(SHARED / "tools/field_check.py"))
    events = json.loads((SHARED / "field/events.json").read_text())
    scored = defaultdict(list)
    for name, event in ((n, e) for n, e in events.items() if e.get("scored", True)):
        origin = typed_origin(*event["origin"].split()) if "origin" in event else None
        start = Start(origin, event.get("magnitude"), units=event.get("units"))
        with TemporaryDirectory() as folder:
            check["unpack_shared"](name, Path(folder))
            files, holdings, _ = gather([Path(folder)], origin, None)
            whole = first_result(start_event(files, holdings, start))
            azimuths_deg = {
                fit.prepared.settings.station.station: fit.azimuth_deg for fit in whole.stations
            }
            for network in networks(azimuths_deg, random):
                own = tuple(s for s in holdings.segments if s.station.station in network)
                try:
                    started = start_event(files, replace(holdings, segments=own), start)
                    result = as_dict(first_result(started))
                except InputError as error:
                    print(f"{name} {' '.join(sorted(network))}: refused: {error}")
                    continue
                faults, figures = check["faults"](event, result)
                chance = result["appraisal"]["grading"]["chance"]
                scored[result["grade"]].append((not faults, chance))
                if faults and result["grade"] in "AB":
                    print(f"{name} {' '.join(sorted(network))}: {figures}, chance {chance:.2f}")
    for grade, rows in sorted(scored.items()):
        right, expected = np.sum(rows, axis=0)
        print(f"{grade}: {right:.0f} of {len(rows)} right; their chances add up to {expected:.0f}")


if __name__ == "__main__":
    main()
