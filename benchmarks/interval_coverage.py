"""How often the 90 % intervals hold the truth, and the F test cries wolf, on synthetic trials."""

import argparse
import tempfile
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import mtstudio
from mtstudio.engine.appraisal.comparison import compare_sources
from mtstudio.engine.appraisal.resolution import Trial
from mtstudio.engine.appraisal.uncertainty import Uncertainty, nearest_plane, uncertainty
from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.estimate.result import Inversion
from mtstudio.engine.source.decomposition import Mechanism, compose, decompose
from mtstudio.engine.source.tensor import Plane, angle_between_deg
from mtstudio.workspace.appraisals import resolution_of
from mtstudio.workspace.demo import write_demo


class Case(NamedTuple):
    stations_off: list[str]
    velocity_spread: float  # how much faster or slower each true layer may be, as a fraction


CASES = {
    "8 stations": Case(stations_off=[], velocity_spread=0.0),
    "5 stations": Case(stations_off=["SYN6", "SYN7", "SYN8"], velocity_spread=0.0),
    "8 stations, velocities 2 % off": Case(stations_off=[], velocity_spread=0.02),
}


def perturbed(model: VelocityModel, spread: float, random: np.random.Generator) -> VelocityModel:
    factors = 1 + spread * random.normal(size=len(model.layers))
    layers = (
        replace(layer, vp_km_s=layer.vp_km_s * factor, vs_km_s=layer.vs_km_s * factor)
        for layer, factor in zip(model.layers, factors, strict=True)
    )
    return replace(model, layers=tuple(layers))


def random_source(random: np.random.Generator, pure: bool) -> Mechanism:
    dip = np.degrees(np.arccos(random.uniform()))
    plane = Plane(random.uniform(0, 360), dip, random.uniform(-180, 180))
    shares = (0, 0) if pure else (random.uniform(-0.5, 0.5), random.uniform(-0.2, 0.2))
    return decompose(compose(plane, random.uniform(3.6, 4.0), *shares))


def held(truth: Mechanism, trial: Trial, found: Inversion, errors: Uncertainty) -> dict[str, float]:
    """1 for each interval that holds the truth, and 0 for each that does not."""
    values = {"mw": truth.mw, "depth_km": trial.depth_km, "signed_percent_iso": 100 * truth.k}
    values["percent_dc"] = truth.percent_dc - 1e-9
    near = nearest_plane(truth, found.best.nodal_planes[0])
    values |= {f"{name}1_deg": value for name, value in near._asdict().items()}
    outcome = {
        name: float(errors.intervals[name].low <= value <= errors.intervals[name].high)
        for name, value in values.items()
    }
    apart_deg = angle_between_deg(trial.tensor, found.best.tensor_ned_dyne_cm)
    return outcome | {"tensor": float(apart_deg <= (errors.angle_deg or 0))}


def one_trial(event: mtstudio.Result, spread: float, seed: int) -> dict[str, float]:
    """Invert synthetics of a random source, and say which intervals hold the truth.

    Odd seeds have a pure double couple, for which any significant term is a false alarm.
    """
    random, pure = np.random.default_rng(seed), seed % 2 == 1
    truth = random_source(random, pure)
    model = perturbed(event.settings.models[0], spread, random) if spread else None
    trial = Trial(truth.tensor_ned_dyne_cm, random.uniform(4, 20), 0.5, seed, model)
    found = resolution_of(event, trial).found
    outcome = held(truth, trial, found, uncertainty(found, seed=seed))
    outcome["mean VR"] = found.best.variance_reduction / 100
    if pure:
        outcome["ISO at 5 %"] = float((compare_sources(found).candidates[2].p_value or 1) < 0.05)
    return outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200)
    trials = parser.parse_args().trials
    with tempfile.TemporaryDirectory() as folder:
        par = write_demo(Path(folder))
        for name, case in CASES.items():
            event = mtstudio.invert(par, source="full", off=case.stations_off)
            outcomes = defaultdict(list)
            for seed in range(trials):
                for key, value in one_trial(event, case.velocity_spread, 1000 + seed).items():
                    outcomes[key].append(value)
            shares = (f"{key} {100 * np.mean(values):.0f}" for key, values in outcomes.items())
            print(f"{name}, in per cent: {', '.join(shares)}", flush=True)


if __name__ == "__main__":
    main()
