"""Synthetic events of any size, as ground motion in metres, with noise and no par file."""

from datetime import UTC, datetime

import numpy as np

from mtstudio.engine.automatic.scales import source_time_for
from mtstudio.engine.earth.geometry import Place, StationId, place_at, ray_path
from mtstudio.engine.greens.fk import fk_traces
from mtstudio.engine.greens.library import Receiver
from mtstudio.engine.greens.synthetics import mixing_matrix, with_source_time
from mtstudio.engine.signal.waveform import Waveform
from mtstudio.io.sac import write_sac

TIME, EPICENTRE = datetime(2021, 5, 6, 7, 8, 9, tzinfo=UTC), Place(39.0, -116.5)


def make_event(folder, tensor, mw, depth_km, distances_km, model, fmax_hz, noise=0.01, seed=0):
    """Stations spiral round the source. `noise` is of the typical peak velocity."""
    random, dt_s = np.random.default_rng(seed), 0.25 / fmax_hz
    end_s = np.hypot(max(distances_km), depth_km) / 2 + 100 / fmax_hz
    start_s = -end_s
    count = int((end_s - start_s) / dt_s)
    places = [place_at(EPICENTRE, km, 20 + 137.5 * n) for n, km in enumerate(distances_km)]
    paths = [ray_path(EPICENTRE, place) for place in places]
    lead = int(-start_s / dt_s) - 40
    receivers = [Receiver(p.distance_km, start_s + lead * dt_s, dt_s, count - lead) for p in paths]
    greens = fk_traces(model, [depth_km], receivers, fmax_hz)
    velocities = []
    for path, (traces,) in zip(paths, greens, strict=True):
        zrt = np.array(tensor) @ mixing_matrix(path.azimuth_deg) @ traces / 100
        zrt = with_source_time(np.pad(zrt, ((0, 0), (lead, 0)), "edge"), dt_s, source_time_for(mw))
        velocities.append(np.diff(zrt) / dt_s)
    level = noise * np.median([np.abs(v).max() for v in velocities])
    for number, (place, zrt) in enumerate(zip(places, velocities, strict=True), 1):
        for letter, samples in zip("ZRT", zrt + random.normal(0, level, zrt.shape), strict=True):
            write_sac(
                folder / f"S{number}.BH{letter}.sac",
                Waveform(start_s + dt_s / 2, dt_s, samples),
                TIME,
                StationId("XX", f"S{number}"),
                f"BH{letter}",
                stla=place.latitude,
                stlo=place.longitude,
            )
    return folder


def origin_at(depth_km):
    return TIME, EPICENTRE.latitude, EPICENTRE.longitude, depth_km
