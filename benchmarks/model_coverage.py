"""How often the 90 % intervals hold the truth when the true model is 5 % off on every path."""

import argparse
import tempfile
from collections import defaultdict
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

import mtstudio
from benchmarks.interval_coverage import held, perturbed, random_source
from mtstudio.engine.appraisal import other_models
from mtstudio.engine.appraisal.resolution import Trial
from mtstudio.engine.appraisal.site_sums import site_sums
from mtstudio.engine.appraisal.uncertainty import uncertainty
from mtstudio.engine.automatic import robust_fit
from mtstudio.engine.automatic.adoption import adopted
from mtstudio.engine.automatic.trace_sums import trace_sums
from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.greens.synthetics import window_greens
from mtstudio.engine.inversion.alignment import align
from mtstudio.engine.inversion.least_squares import invert
from mtstudio.engine.inversion.result import Inversion
from mtstudio.engine.settings import Settings
from mtstudio.workspace.appraisals import resolution_of
from mtstudio.workspace.demo import write_demo
from mtstudio.workspace.model_draws import MODEL_DRAWS, perturbed_libraries

OFF = 0.05


def true_model(model: VelocityModel, random: np.random.Generator, uniform: bool) -> VelocityModel:
    """All layers 5 % too fast or too slow; or each with its own error of that deviation."""
    if not uniform:
        return perturbed(model, OFF, random)
    factor = 1 + OFF * random.choice([-1, 1])
    layers = (
        replace(layer, vp_km_s=layer.vp_km_s * factor, vs_km_s=layer.vs_km_s * factor)
        for layer in model.layers
    )
    return replace(model, layers=tuple(layers))


def solved(found: Inversion, settings: Settings) -> Inversion:
    """The same records with other switches, weights and shifts."""
    stations = []
    for fit in found.stations:
        choice = settings.stations[fit.prepared.index]
        station = replace(fit.prepared, settings=choice)
        stations.append(other_models.with_shifts(station, choice.component_shifts_s[1:], settings))
    return invert(settings, stations)


def aligned(found: Inversion) -> Inversion:
    return align(found.settings, lambda settings: solved(found, settings))


def hands_off(found: Inversion) -> Inversion:
    """With the switches, weights and shifts of the robust fit, as a new event has them."""
    settings, stations = found.settings, [fit.prepared for fit in found.stations]
    sums = trace_sums(
        stations, settings.depths_km, (min(settings.shifts_s), max(settings.shifts_s))
    )
    fit = robust_fit.best_fit(sums, settings.source, robust_fit.search(sums, settings.source), 0.0)
    origin_s = min(settings.shifts_s, key=lambda shift_s: abs(shift_s - fit.origin_shift_s))
    return solved(found, replace(settings, stations=tuple(adopted(stations, sums, fit, origin_s))))


ANALYSTS = {"untouched": lambda found: found, "aligned": aligned, "hands-off": hands_off}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=7000)
    options = parser.parse_args()
    # All trials have the same stations, so they share the perturbed models' synthetics.
    other_models.window_greens = lru_cache(None)(window_greens)
    with tempfile.TemporaryDirectory() as folder:
        event = mtstudio.invert(write_demo(Path(folder)), source="full")
    stations = [fit.prepared for fit in event.stations]
    drawn = list(perturbed_libraries(stations, event.settings, MODEL_DRAWS))
    outcomes = defaultdict(list)
    for seed in range(options.first_seed, options.first_seed + options.trials):
        random, uniform = np.random.default_rng(seed), seed % 4 < 2
        truth = random_source(random, pure=seed % 2 == 1)
        model = true_model(event.settings.models[0], random, uniform)
        trial = Trial(truth.tensor_ned_dyne_cm, random.uniform(4, 20), 0.5, seed, model)
        recorded = resolution_of(event, trial).found
        for analyst, treated in ANALYSTS.items():
            found = treated(recorded)
            models = [site_sums(other_models.solved_in(found, libraries)) for libraries in drawn]
            for name, own in (("stations alone", []), ("with model draws", models)):
                errors = uncertainty(found, seed=seed, models=own)
                outcomes[f"{analyst}, {name}"].append(held(truth, trial, found, errors))
    for name, rows in outcomes.items():
        shares = {key: 100 * np.mean([row[key] for row in rows]) for key in rows[0]}
        listed = ", ".join(f"{key} {share:.0f}" for key, share in shares.items())
        print(f"{name}, in per cent: {listed}; mean {np.mean([*shares.values()]):.0f}")


if __name__ == "__main__":
    main()
