"""Frequency-wavenumber Green's functions for all receivers and depths in one threaded pass."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.linalg  # noqa: F401  The kernel's BLAS: it must be loaded before it can be limited.
from scipy import special
from threadpoolctl import ThreadpoolController

from mtstudio.engine.earth.flattening import amplitude_factors, flat_depth_km, flattened
from mtstudio.engine.earth.model import VelocityModel
from mtstudio.engine.errors import require
from mtstudio.engine.greens import kernel
from mtstudio.engine.greens.library import BASE_MOMENT_DYNE_CM, TERMS, Receiver
from mtstudio.engine.greens.rays import farthest_p_km
from mtstudio.engine.greens.wavenumbers import quadrature
from mtstudio.engine.machine import usable_cores
from mtstudio.engine.progress import COMPILING, Progress, quietly
from mtstudio.engine.signal.nodes import nodes_for

STAGE = "Green's functions"

# In km, km/s and g/cm3, a unit source is 1e20 dyne-cm and the displacement is in cm.
_UNIT_MOMENT_DYNE_CM = 1e20
_WRAP_AROUND = 1e-4  # what is left of a wave that comes round after one period of the transform
_SLOW_WAVES_PASSED_KM_S = 1.5  # all large waves are taken to be faster than this

# The roll-off is an error function, in fractions of fmax. Being analytic, it can be applied at
# complex frequency, and its ringing dies like a Gaussian, so none of it wraps around.
_ROLL_OFF_MIDDLE, _ROLL_OFF_WIDTH, _ROLL_OFF_END = 0.875, 0.0625, 1.1
_RINGING_CYCLES = 20.0  # periods of fmax that are allowed for that ringing
# Each call of the kernel must wait for the interpreter, and cannot be cancelled.
_BLOCKS_A_CALL = 128

_BLAS = ThreadpoolController()


def _terms_of_integrands() -> np.ndarray:
    rows = dict(zip(kernel.INTEGRANDS, np.eye(len(kernel.INTEGRANDS)), strict=True))
    for source in ("ss", "ds"):
        rows[f"r{source}"] = rows[f"{source}_diff"] - rows[f"{source}_sum"]
        rows[f"t{source}"] = rows[f"{source}_diff"] + rows[f"{source}_sum"]
    return np.array([rows[term] for term in TERMS])


_TERMS_OF_INTEGRANDS = _terms_of_integrands()

_Job = Callable[[], None]


class FkPass(NamedTuple):
    """These receivers and depths share one model's response; see `fk_traces`."""

    model: VelocityModel
    depths_km: Sequence[float]
    receivers: Sequence[Receiver]
    fmax_hz: float


@dataclass(frozen=True)
class _Plan:
    """A plan holds what all frequencies of a pass share. Sources are in order of depth."""

    thicknesses_km: np.ndarray
    source_layers: np.ndarray
    source_offsets_km: np.ndarray
    shallowest_km: float
    distances_km: np.ndarray
    sloped: np.ndarray
    period_s: float
    omega: np.ndarray  # complex: the imaginary part damps the wrap-around
    step_rad_km: float
    media: np.ndarray  # [frequency, layer, (kp^2, ks^2, rigidity)]
    last_poles_rad_km: np.ndarray  # [frequency]


def fk_traces(
    model: VelocityModel,
    depths_km: Sequence[float],
    receivers: Sequence[Receiver],
    fmax_hz: float,
    progress: Progress = quietly,
    threads: int | None = None,
) -> list[np.ndarray]:
    """Compute Green's functions by integrating over frequency and wavenumber.

    Each receiver gets displacement [depth, term, time] in cm for a step of the base moment, with
    the terms in the order of TERMS. The spectrum rolls off between 0.75 `fmax_hz` and `fmax_hz`. A
    spherical model is flattened here, so the depths are true ones. By default every core is used.
    """
    return fk_passes([FkPass(model, depths_km, receivers, fmax_hz)], progress, threads)[0]


def fk_passes(
    passes: Sequence[FkPass], progress: Progress = quietly, threads: int | None = None
) -> list[list[np.ndarray]]:
    """Return what `fk_traces` would for each pass.

    A few passes are each shared out among the threads. Many are small, and get a thread each.
    """
    threads, stop = threads or usable_cores(), threading.Event()
    traces: list[list[np.ndarray]] = [[] for _ in passes]
    done: list[list[float]] = [[] for _ in passes]

    def report() -> None:
        summing = kernel.sum_over_wavenumbers
        compiling = not summing.signatures and bool(summing.stats.cache_misses)
        progress(COMPILING if compiling else STAGE, 0.9 * sum(map(sum, done)) / len(passes))

    def compute(number: int, run: Callable[[Sequence[_Job]], None]) -> None:
        traces[number] = _one_pass(passes[number], threads, run, done[number], stop)

    with _BLAS.limit(limits=1, user_api="blas"), ThreadPoolExecutor(threads) as pool:
        shared_out = partial(_run, pool, report=report, stop=stop)
        if len(passes) >= 3 * threads:
            shared_out([partial(compute, number, _in_turn) for number in range(len(passes))])
        else:
            for number in range(len(passes)):
                compute(number, shared_out)
    progress(STAGE, 1.0)
    return traces


def _one_pass(
    asked: FkPass,
    threads: int,
    run: Callable[[Sequence[_Job]], None],
    done: list[float],
    stop: threading.Event,
) -> list[np.ndarray]:
    """`run` carries out jobs. `done` gets the share of each piece of the work as it ends."""
    model, depths_km, receivers, fmax_hz = asked
    require(len(depths_km) > 0, "no source depth is given")
    require(all(0 <= z < 6371 for z in depths_km), "source depths must be 0 to 6371 km")
    require(0 < fmax_hz < math.inf, f"fmax must be positive, not {fmax_hz:g} Hz")
    require(
        all(max(r.distance_km, min(depths_km)) >= 1e-3 for r in receivers),
        "a station lies on the source itself",
    )
    depths, as_asked = np.unique(np.asarray(depths_km, float), return_inverse=True)
    flat_depths = flat_depth_km(depths) if model.spherical else depths
    plan = _plan(flattened(model).simplified(), flat_depths, receivers, fmax_hz)
    count = len(plan.omega)
    sums = np.zeros((count, len(kernel.INTEGRANDS), len(depths), 2, len(receivers)))
    cost = np.arange(count) + 0.25 * count
    cost /= cost.sum()
    # Each band of frequencies has its own wavenumbers. The dear ones go first, to share out well.
    parts = np.array_split(np.arange(count), min(count, max(12, 3 * threads)))
    bands = [slice(int(part[0]), int(part[-1]) + 1) for part in reversed(parts)]
    traces: list[np.ndarray] = [np.empty(0)] * len(receivers)

    def finished(frequencies: slice) -> None:
        done.append(float(cost[frequencies].sum()))

    def synthesise(i: int) -> None:
        traces[i] = _time_series(plan, sums[..., i], receivers[i], fmax_hz)[as_asked]
        if model.spherical:
            traces[i] *= amplitude_factors(depths_km, receivers[i].distance_km)[:, None, None]

    run([partial(_sum_band, plan, band, sums, finished, stop) for band in bands])
    run([partial(synthesise, i) for i in range(len(receivers))])
    return traces


def _in_turn(jobs: Sequence[_Job]) -> None:
    for job in jobs:
        job()


def _run(
    pool: ThreadPoolExecutor,
    jobs: Sequence[_Job],
    report: Callable[[], None],
    stop: threading.Event,
) -> None:
    """Report from the calling thread while the jobs run; an exception there stops them."""
    report()
    pending = {pool.submit(job) for job in jobs}
    try:
        while pending:
            finished, pending = wait(pending, timeout=0.05, return_when=FIRST_EXCEPTION)
            for future in finished:
                future.result()
            report()
    except BaseException:
        stop.set()
        pool.shutdown(cancel_futures=True)
        raise


def _plan(
    model: VelocityModel, depths_km: np.ndarray, receivers: Sequence[Receiver], fmax_hz: float
) -> _Plan:
    distances = np.array([r.distance_km for r in receivers], float)
    ends_s = np.array([max(r.end_s, 0.0) for r in receivers])
    fastest = max(layer.vp_km_s for layer in model.layers)
    ringing_s = _RINGING_CYCLES / fmax_hz
    # Nothing may lie a whole period before a window's end: undoing the damping would magnify it.
    period_s = 1.05 * max((ends_s - distances / fastest).max(), 0.0) + ringing_s
    # It also magnifies the error of the sums, by the time since the origin.
    period_s = max(period_s, 1.15 * ends_s.max())
    damping_per_s = -math.log(_WRAP_AROUND) / period_s
    # Nor should a window of P waves alone get even a damped copy of the larger waves after it.
    starts_s = np.array([max(r.start_s, 0.0) for r in receivers])
    passed_s = np.hypot(distances, depths_km[-1]) / _SLOW_WAVES_PASSED_KM_S
    period_s = max(period_s, (passed_s - starts_s).max())
    reach_km = (distances + farthest_p_km(model, depths_km[-1], ends_s + 0.25 * ringing_s)).max()
    # The steep waves of a deep source change quickly with k even at small distances.
    step = 2 * np.pi / (1.35 * max(math.hypot(reach_km, depths_km[-1]), 2.5 * distances.max()))

    count = math.ceil(_ROLL_OFF_END * fmax_hz * period_s) + 1
    wavenumbers = 2 * np.pi * fmax_hz / min(layer.vs_km_s for layer in model.layers) / step
    require(
        count * wavenumbers < 2e10,
        f"Green's functions up to {fmax_hz:g} Hz, {ends_s.max():.0f} s long at "
        f"{distances.max():.0f} km, would take hours; lower the frequency or shorten the window",
    )
    layers = np.array([model.layer_index(z) for z in depths_km], np.int64)
    omega = 2 * np.pi * np.arange(count) / period_s - 1j * damping_per_s
    media, last_poles_rad_km = _media(model, omega[:, None])
    return _Plan(
        thicknesses_km=np.array([layer.thickness_km for layer in model.layers], float),
        source_layers=layers,
        source_offsets_km=depths_km - model.tops_km[layers],
        shallowest_km=depths_km[0],
        distances_km=distances,
        sloped=np.array([r.slope for r in receivers]),
        period_s=period_s,
        omega=omega,
        step_rad_km=step,
        media=media,
        last_poles_rad_km=last_poles_rad_km,
    )


def _media(model: VelocityModel, omega: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the kernel's media at frequencies [frequency, 1], and where the poles end at each."""
    _, vp, qp, vs, qs, density = np.array([[*vars(layer).values()] for layer in model.layers]).T
    # Constant Q (Aki and Richards 1980). ln(i w) is ln(w) + i pi / 2, continued to complex w.
    dispersion = np.log(1j * omega / (2 * np.pi)) / np.pi
    alpha, beta = vp * (1 + dispersion / qp), vs * (1 + dispersion / qs)
    media = np.stack([(omega / alpha) ** 2, (omega / beta) ** 2, density * beta**2], axis=-1)
    # No surface wave is slower than this fraction of the slowest shear wave.
    slowest = 0.85 if (vp > 1.5 * vs).all() else 0.68
    return media, np.abs(omega / beta).max(axis=1) / slowest


def _sum_band(
    plan: _Plan,
    band: slice,
    sums: np.ndarray,
    finished: Callable[[slice], None],
    stop: threading.Event,
) -> None:
    if stop.is_set():
        return
    last_pole = plan.last_poles_rad_km[band].max()
    k, weights = quadrature(
        plan.step_rad_km, last_pole, plan.distances_km, plan.shallowest_km, plan.sloped
    )
    stack = plan.thicknesses_km, plan.source_layers, plan.source_offsets_km
    run = max(_BLOCKS_A_CALL // len(k), 1)
    for first in range(band.start, band.stop, run):
        if stop.is_set():
            return
        rows = slice(first, min(first + run, band.stop))
        kernel.sum_over_wavenumbers(plan.media[rows], *stack, k, weights, sums[rows])
        finished(rows)


def _time_series(plan: _Plan, sums: np.ndarray, receiver: Receiver, fmax_hz: float) -> np.ndarray:
    """Sum the Fourier series at the receiver's own times, which need not divide its period."""
    omega = plan.omega
    fraction = omega / (2 * np.pi * fmax_hz)
    roll_off = 0.5 * special.erfc((fraction - _ROLL_OFF_MIDDLE) / _ROLL_OFF_WIDTH)
    scale = BASE_MOMENT_DYNE_CM / _UNIT_MOMENT_DYNE_CM / (np.pi * plan.period_s)
    factor = scale * roll_off / (1j * omega)
    factor[0] /= 2
    integrals = sums.transpose(2, 1, 0, 3).reshape(-1, len(kernel.INTEGRANDS), 2 * len(omega))
    rows = (_TERMS_OF_INTEGRANDS @ integrals).reshape(-1, 2 * len(omega))

    piece = min(256, receiver.samples)
    nodes = nodes_for(piece, omega[-1].real * receiver.dt_s)
    if nodes.spread is None:  # even steps, for which products are quicker than exponentials
        advance = np.vander(np.exp(1j * omega * receiver.dt_s), piece, increasing=True).T
    else:
        advance = np.exp(1j * omega * receiver.dt_s * nodes.positions[:, None])
    traces = np.empty((len(rows), receiver.samples), np.float32)
    for first in range(0, receiver.samples, piece):
        at_first = factor * np.exp(1j * omega * (receiver.start_s + first * receiver.dt_s))
        # Re(a b) is the real dot product of a and conj(b).
        phases = np.conjugate(advance * at_first, order="C")
        values = nodes.samples_of(rows @ phases.view(float).T)
        traces[:, first : first + piece] = values[:, : receiver.samples - first]
    return traces.reshape(-1, len(TERMS), receiver.samples)
