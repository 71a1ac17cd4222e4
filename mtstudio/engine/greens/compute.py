"""From requests to libraries, in as few f-k passes as they allow."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mtstudio.engine.earth.model import Layer, VelocityModel
from mtstudio.engine.greens.library import GreensLibrary, LibraryRequest, Receiver
from mtstudio.engine.greens.rays import first_p_arrivals
from mtstudio.engine.greens.rotation import rotation_traces
from mtstudio.engine.progress import Progress, quietly


def compute_libraries(
    requests: Sequence[LibraryRequest], progress: Progress = quietly, threads: int | None = None
) -> list[GreensLibrary]:
    """Compute a library for each request, and return them in the same order.

    Stations with the same model, depths and highest frequency share one f-k pass.
    """
    # Importing numba takes a good part of a second, which a run from cached libraries is spared.
    from mtstudio.engine.greens.fk import FkPass, fk_passes

    passes: dict[tuple[VelocityModel, tuple[float, ...], float], list[int]] = defaultdict(list)
    for i, request in enumerate(requests):
        passes[request.model, request.depths_km, request.fmax_hz].append(i)
    asked = []
    for (model, depths_km, fmax_hz), members in passes.items():
        own = [requests[i] for i in members]
        slopes = [replace(request.receiver, slope=True) for request in own if request.rotations]
        asked.append(FkPass(model, depths_km, [*(r.receiver for r in own), *slopes], fmax_hz))
    traces: dict[int, np.ndarray] = {}
    rotations: dict[int, np.ndarray] = {}
    results = fk_passes(asked, progress, threads) if asked else []
    for members, computed in zip(passes.values(), results, strict=True):
        traces.update(zip(members, computed, strict=False))
        turning = [i for i in members if requests[i].rotations]
        for i, sloped in zip(turning, computed[len(members) :], strict=True):
            rotations[i] = rotation_traces(traces[i], sloped, requests[i].path)
    return [library_of(request, traces[i], rotations.get(i)) for i, request in enumerate(requests)]


def library_of(
    request: LibraryRequest, traces: np.ndarray, rotations: np.ndarray | None = None
) -> GreensLibrary:
    """Make a library of a request's traces [depth, term, time], with P arrivals and rigidities."""
    model, depths_km = request.model, request.depths_km
    return GreensLibrary(
        station=request.station,
        place=request.place,
        epicentre=request.epicentre,
        path=request.path,
        model_name=model.name,
        model=model,
        depths_km=depths_km,
        start_s=request.start_s,
        dt_s=request.dt_s,
        fmax_hz=request.fmax_hz,
        traces=traces,
        p_arrivals=first_p_arrivals(model, depths_km, request.path.distance_km),
        rigidities_dyne_cm2=tuple(
            model.layers[model.layer_index(z)].rigidity_dyne_cm2 for z in depths_km
        ),
        reduction_km_s=request.reduction_km_s,
        rotations=rotations,
    )


def prepare_kernel(progress: Progress = quietly) -> None:
    """Load the f-k kernel, which the first run after installation has to compile."""
    from mtstudio.engine.greens.fk import fk_traces

    rock = Layer(thickness_km=1.0, vp_km_s=6.0, qp=500.0, vs_km_s=3.5, qs=250.0, density_g_cm3=2.7)
    half_space = VelocityModel("", (rock,))
    receiver = Receiver(distance_km=10.0, start_s=0.0, dt_s=1.0, samples=8)
    fk_traces(half_space, [5.0], [receiver], fmax_hz=0.2, progress=progress, threads=1)
