"""What first motions, Pnl windows and model draws do for the recorded events. It needs ../shared.

Each event is solved hands-off with and without each addition. For the earthquakes, the published
answer is then held against the 90 % intervals of the usual hands-off solution.
"""

import argparse
import json
import runpy
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import mtstudio
from benchmarks.grade_calibration import SHARED
from mtstudio.engine.appraisal.uncertainty import Uncertainty
from mtstudio.engine.automatic.by_hand import Mark
from mtstudio.engine.source.radiation import ray_patterns
from mtstudio.engine.source.tensor import Plane, double_couple, kagan_angle_deg
from mtstudio.workspace.appraisals import judged, with_model_error
from mtstudio.workspace.hands_off import choose
from mtstudio.workspace.inputs.download import gather
from mtstudio.workspace.inputs.origins import typed_origin
from mtstudio.workspace.new_event import Start, first_result, start_event
from mtstudio.workspace.pnl_windows import with_pnl_for_all
from mtstudio.workspace.solver import Solver

PUBLISHED_ERRORS = {"mechanism": 15, "mw": 0.1, "depth_km": 6}
UNREAD = ("san-juan-bautista-1998", "aomori-2018")  # whose formats are not read


def variants(folder: Path, event: dict) -> dict[str, mtstudio.Result]:
    origin = typed_origin(*event["origin"].split()) if "origin" in event else None
    files, holdings, _ = gather([folder], origin, None)
    start = Start(origin, event.get("magnitude"), units=event.get("units"))
    usual = first_result(start_event(files, holdings, start))
    solver, without = Solver(files, holdings), replace(usual.settings, polarities=False)
    with_pnl = with_pnl_for_all(solver, without)[0]
    # The bands are those which the surface waves chose.
    kept = {
        Mark("polarities"),
        Mark("bands"),
        *(Mark("band", str(s.station)) for s in without.stations),
    }
    others = {
        "neither": without,
        "Pnl": with_pnl,
        "both": replace(with_pnl, polarities=True),
    }
    return {"first motions": usual} | {
        name: judged(solver.solve(choose(solver, settings, frozenset(kept))))
        for name, settings in others.items()
    }


def published_tensor(event: dict) -> np.ndarray:
    if event["kind"] == "earthquake":
        return np.array(double_couple(Plane(*event["published"]["plane"]), 1))
    return np.array([1, 1, 1, 0, 0, 0]) * (1 if event["kind"] == "explosion" else -1)


def picks_that_agree(result: mtstudio.Result, tensor: np.ndarray) -> list[float]:
    """The published P amplitude along each pick's ray, positive where the two agree."""
    return [
        motion.observed
        * ray_patterns(motion.station.library.path.azimuth_deg, takeoff_deg)
        @ tensor
        for motion in result.first_motions
        if motion.observed and (takeoff_deg := motion.takeoff_deg(result.best.depth_km))
    ]


def within(result: mtstudio.Result, found: Uncertainty, event: dict, own: bool) -> dict[str, bool]:
    """Whether the published mechanism, Mw and depth lie within the intervals.

    With `own`, the published answer is allowed an error of its own, in quadrature.
    """
    best, allowed = result.best, {name: error * own for name, error in PUBLISHED_ERRORS.items()}
    apart_deg = kagan_angle_deg(best.tensor_ned_dyne_cm, published_tensor(event))
    held = {"mechanism": bool(apart_deg <= np.hypot(found.kagan_angle_deg, allowed["mechanism"]))}
    for name in ("mw", "depth_km"):
        if (value := event["published"][name]) and name in found.intervals:
            ours = getattr(best, name)
            reach = found.intervals[name][value > ours] - ours
            held[name] = bool(abs(value - ours) <= np.hypot(reach, allowed[name]))
    return held


def measure(name: str, event: dict, check: dict) -> dict:
    with TemporaryDirectory() as folder:
        check["unpack_shared"](name, Path(folder))
        results = variants(Path(folder), event)
    usual, tensor = results["first motions"], published_tensor(event)
    recorded = event["kind"] == "earthquake" and not name.startswith("synthetic")
    row = {"event": name, "picks": picks_that_agree(usual, tensor), "variants": {}, "within": {}}
    for variant, result in results.items():
        data, depth_km = mtstudio.as_dict(result), event["published"].get("depth_km")
        row["variants"][variant] = {
            "right": not check["faults"](event, data)[0],
            "A or B": data["grade"] in "AB",
            **(
                {"Kagan": kagan_angle_deg(result.best.tensor_ned_dyne_cm, tensor)}
                if recorded
                else {}
            ),
            **({"depth": abs(result.best.depth_km - depth_km)} if recorded and depth_km else {}),
        }
    drawn = with_model_error(usual)
    data = mtstudio.as_dict(drawn)
    row["variants"]["first motions and model draws"] = {
        "right": not check["faults"](event, data)[0],
        "A or B": data["grade"] in "AB",
    }
    if recorded:
        for label, result in (("intervals", usual), ("intervals with model draws", drawn)):
            for own in (False, True):
                held = within(usual, result.appraisal.uncertainty, event, own)
                row["within"][label + ", and the answer's own error" * own] = held
    return row


def summarise(rows: list[dict]) -> None:
    columns = defaultdict(lambda: defaultdict(list))
    for row in rows:
        for name, values in (*row["variants"].items(), *row["within"].items()):
            for key, value in values.items():
                columns[name][key].append(value)
    for name, values in columns.items():
        figures = (
            f"{key} {sum(x)} of {len(x)}"
            if isinstance(x[0], bool)
            else f"{key} median {np.median(x):.1f}, mean {np.mean(x):.1f}"
            for key, x in values.items()
        )
        print(f"{name}: {'; '.join(figures)}")
    picks = np.concatenate([row["picks"] for row in rows])
    for name, own in (("all picks", picks), ("away from nodes", picks[np.abs(picks) >= 0.3])):
        print(f"{name}: {(own > 0).sum()} of {len(own)} agree with the published source")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="default: every scored event")
    check = runpy.run_path(str(SHARED / "tools/field_check.py"))
    events = json.loads((SHARED / "field/events.json").read_text())
    more = json.loads((SHARED / "field/more-events.json").read_text())
    events |= {name: event for name, event in more.items() if name not in UNREAD}
    rows = []
    for name in parser.parse_args().names or [
        n for n, e in events.items() if e.get("scored", True)
    ]:
        rows.append(measure(name, events[name], check))
        print(json.dumps(rows[-1], default=bool), flush=True)
    summarise(rows)


if __name__ == "__main__":
    main()
