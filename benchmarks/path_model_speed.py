"""Green's functions of 30 stations, each in the model of its own path, beside PyGRT's."""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.peers import greenfn_line, write_grt_model
from benchmarks.timing import median_seconds, whole_process
from mtstudio.engine.earth.flattening import flattened
from mtstudio.engine.earth.geometry import Place, StationId, place_at, ray_path
from mtstudio.engine.greens.compute import compute_libraries
from mtstudio.engine.greens.library import LibraryRequest
from mtstudio.io.litho1 import path_model

EPICENTRE, STATIONS = Place(41.7392, 73.377), 30


def request(number: int) -> LibraryRequest:
    """Sampled like the Kambarata job, at 60 to 350 km."""
    place = place_at(EPICENTRE, 60 + 10 * number, 137.5 * number)
    path, model = ray_path(EPICENTRE, place), path_model(EPICENTRE, place)
    depths_km, start_s = tuple(map(float, range(1, 26))), path.distance_km / 18
    station = StationId("XX", f"S{number}")
    return LibraryRequest(
        station, place, EPICENTRE, path, model, depths_km, start_s, 0.12, 2048, 0.4
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="run PyGRT on only every Nth model")
    every, requests = parser.parse_args().every, [*map(request, range(STATIONS))]
    compute_libraries(requests[:1])
    ours_s, theirs_s = median_seconds(lambda: compute_libraries(requests), 3), []
    with tempfile.TemporaryDirectory() as name:
        for each in requests[every // 2 :: every]:
            write_grt_model(Path(name, "model"), flattened(each.model).simplified())
            job = f"-Ds1/25/1 -N2048/0.12 -R{each.path.distance_km} -H-1/0.4"
            theirs_s.append(whole_process(greenfn_line(Path(name, "model"), job))[0])
    total_s = STATIONS * float(np.mean(theirs_s))
    print(
        f"{STATIONS} models x 25 depths: {ours_s:.2f} s; PyGRT {total_s:.0f} s, from "
        f"{len(theirs_s)} of them; {total_s / ours_s:.0f} x"
    )


if __name__ == "__main__":
    main()
