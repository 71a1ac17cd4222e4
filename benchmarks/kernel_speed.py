"""The f-k kernel alone: its use of threads and of vector instructions, and its arithmetic rate."""

import re
import statistics
from unittest.mock import patch

import numpy as np
from numba import njit
from threadpoolctl import threadpool_limits

from benchmarks.timing import median_seconds
from mtstudio.engine.greens import fk, kernel
from mtstudio.engine.greens.fk import fk_traces
from mtstudio.engine.greens.lanes import LANES
from mtstudio.engine.greens.library import Receiver
from mtstudio.io.builtin_models import builtin_model

DISTANCES_KM = (79.9, 107.6, 108.4, 164.6, 179.7, 193.1, 224.7, 243.2, 279.6)
CALLS = 20000


def thread_gain() -> float:
    """How many times faster two threads are than one, on the Kyrgyzstan job.

    The time series that are made from the kernel's sums are left out.
    """
    receivers = [Receiver(km, km / 18, 0.12, 2048) for km in DISTANCES_KM]

    def seconds(threads: int) -> float:
        model, depths_km = builtin_model("wus"), range(1, 26)
        return median_seconds(
            lambda: fk_traces(model, depths_km, receivers, 0.4, threads=threads), 1
        )

    with patch.object(fk, "_time_series", lambda *_: np.zeros(25)):
        return statistics.median(seconds(1) / seconds(2) for _ in range(21))


@njit
def repeat(stage: object, arguments: tuple) -> None:
    for _ in range(CALLS):
        stage(*arguments)


def operations(stage: object) -> tuple[float, float, int]:
    """Count the arithmetic in the code that numba generated for a stage.

    Returns the operations per wavenumber, the share of them that is in vectors, and the number of
    library calls.
    """
    (code,) = stage.inspect_llvm().values()
    found = re.findall(
        r"= (?:f(?:add|sub|mul|div) fast|(?:tail )?call fast) (?:<(\d+) x )?double>? (@[\w.]+)?",
        code,
    )
    widths = [int(width or 1) for width, called in found if not called or "sqrt" in called]
    calls = sum(1 for _, called in found if called and not called.startswith("@llvm."))
    calls += sum(1 for _, called in found if re.match(r"@llvm\.(exp|sin|cos)", called))
    vectors = [width for width in widths if width > 1]
    return len(vectors), sum(vectors) / sum(widths), calls


def main() -> None:
    print(f"two threads against one: {thread_gain():.2f} x")
    with threadpool_limits(1):
        a = np.ones((1500, 1500))
        peak = 2 * len(a) ** 3 / median_seconds(lambda: a @ a, 7) / 1e9
    print(f"for comparison, NumPy's product of large matrices on one core: {peak:.0f} Gflop/s")
    k, random = np.linspace(0.1, 0.6, LANES), np.random.default_rng(0)
    block, under, out = random.uniform(0.1, 0.2, (3, 80 * LANES))
    medium = (0.1 + 0.01j, 0.3 + 0.03j, 30 + 1j, 3.3 - 0.33j, 0.33 + 0j)
    for stage, arguments in (
        (kernel._enter_layer, (k, block, medium, 4.0)),
        (kernel._reflect, (k, block, medium, under, medium)),
        (kernel._integrands, (k, block, medium, 1.0, 3.0, out)),
    ):
        seconds = (
            median_seconds(lambda s=stage, given=arguments: repeat(s, given), 5) / CALLS / LANES
        )
        count, share, calls = operations(stage)
        print(
            f"{stage.__name__:<14}{count:5.0f} operations, {100 * share:3.0f} % in vectors, "
            f"{calls} "
            f"library calls; {1e9 * seconds:5.1f} ns a wavenumber, "
            f"{count / seconds / 1e9:3.0f} Gflop/s"
        )


if __name__ == "__main__":
    main()
