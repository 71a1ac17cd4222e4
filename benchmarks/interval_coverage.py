"""How often the 90 % intervals hold the simulated truth, however a solution was fitted.

tools/simulated_check.py tests the hands-off solution. Here its settings also go through least
squares, as an analyst's par file would. It needs ../shared.
"""

import argparse
import json
import sys
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import mtstudio
from benchmarks.grade_calibration import SHARED
from mtstudio.engine.appraisal.uncertainty import uncertainty
from mtstudio.engine.source.tensor import Plane, double_couple, kagan_angle_deg
from mtstudio.report.formats.par_files import frozen
from mtstudio.workspace.inputs.download import gather
from mtstudio.workspace.inputs.origins import typed_origin
from mtstudio.workspace.new_event import Start, start_event


def variants(folder: Path, stated: list[str]) -> dict[str, mtstudio.Result]:
    start = Start(typed_origin(*stated[1:5]), float(stated[6]), units=stated[8])
    started = start_event(*gather([folder], start.origin, None)[:2], start)
    solver, settings = started.solver, started.analysis.settings
    robust = solver.solve(settings)
    plain = settings.with_changes(robust=False, further_bands=(), polarities=False, damping=0.0)
    held = replace(frozen(robust).settings, fixed_depth_km=None, fixed_shift_s=None)
    return {
        "robust": robust,
        "least squares": solver.solve(plain),
        "least squares, aligned": solver.align(plain),
        "least squares, with the robust weights and shifts": solver.solve(held),
    }


def held(result: mtstudio.Result, truth: dict) -> list[float]:
    """Whether the mechanism, Mw and depth are held; and how far their intervals reach."""
    found, tensor = uncertainty(result), double_couple(Plane(*truth["plane"]), 1)
    spans = [found.intervals[name] for name in ("mw", "depth_km")]
    return [
        kagan_angle_deg(result.best.tensor_ned_dyne_cm, tensor) <= found.kagan_angle_deg,
        *(
            low <= truth[name] <= high
            for name, (low, high) in zip(("mw", "depth_km"), spans, strict=True)
        ),
        found.kagan_angle_deg,
        *((high - low) / 2 for low, high in spans),
    ]


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    sys.path.insert(0, str(SHARED / "tools"))
    from simulated_check import TRAPS, write_event

    stored, rows = np.load(SHARED / "simulated/events.npz"), defaultdict(list)
    for name, event in json.loads(str(stored["events"])).items():
        if event["kind"] != "earthquake" or event["group"] in TRAPS:
            continue
        with TemporaryDirectory() as scratch:
            stated = write_event(event, stored[name], Path(scratch, "files"))
            for variant, result in variants(Path(scratch, "files"), stated).items():
                if len(result.sums.sites_in_use) >= 3:
                    rows[variant].append(held(result, event["truth"]))
    for variant, each in rows.items():
        percents, reaches = 100 * np.mean(each, axis=0)[:3], np.median(each, axis=0)[3:]
        print(f"{variant}, {len(each)} events: {percents.round()} % held; {reaches.round(2)}")


if __name__ == "__main__":
    main()
