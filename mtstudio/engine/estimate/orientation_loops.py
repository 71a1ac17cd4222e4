"""The compiled loops of the orientation search. Tensors are tuples here, to stay in registers."""

import numpy as np
from numba import njit

from mtstudio.engine.greens.compiled_cache import cached
from mtstudio.engine.greens.lanes import inlined

Six = tuple[float, float, float, float, float, float]
"""xx, yy, zz, xy, xz and yz."""
Three = tuple[float, float, float]

_ITERATIONS = 40  # the most Newton steps from a start
_SETTLED = 1e-9  # a step that changes the fit by this share ends a start
_PATIENT_STEPS = 5  # after these, a start that lags far behind and gains little has lost
_compiled = njit(nogil=True, fastmath={"contract", "reassoc", "nsz"}, error_model="numpy")


@cached
@_compiled
def pick_starts(
    weights: np.ndarray, along: np.ndarray, powers: np.ndarray, least: float, starts: np.ndarray
) -> None:
    """Fill starts[shape, sector] with the orientation that fits best in each equal run of them.

    A shape's m'G'd is its eigenvalues weights[shape, 3] times along[3, orientation]. Its m'G'Gm,
    which counts as at least `least`, is their products 00 11 22 01 02 12 times powers[6, ...].
    """
    size = along.shape[1] // starts.shape[1]
    merits = np.empty(size, np.float32)
    for sector in range(starts.shape[1]):
        first = sector * size
        x, p = along[:, first : first + size].copy(), powers[:, first : first + size].copy()
        for shape in range(len(weights)):
            a, b, c = weights[shape, 0], weights[shape, 1], weights[shape, 2]
            for i in range(size):
                cross = a * x[0, i] + b * x[1, i] + c * x[2, i]
                power = a * a * p[0, i] + b * b * p[1, i] + c * c * p[2, i]
                power += a * b * p[3, i] + a * c * p[4, i] + b * c * p[5, i]
                merits[i] = cross * abs(cross) / max(power, np.float32(least))
            starts[shape, sector] = first + _place_of_largest(merits)


@inlined
def _place_of_largest(values: np.ndarray) -> int:
    """As `argmax`, but in whole numbers that keep the values' order, so that it is vectorised."""
    bits, largest, place = values.view(np.int32), np.int32(-(2**31)), np.int32(len(values))
    for i in range(len(bits)):
        bits[i] ^= np.int32((bits[i] >> 31) & 0x7FFFFFFF)
        largest = max(largest, bits[i])
    for i in range(len(bits)):
        place = min(place, np.int32(i) if bits[i] == largest else np.int32(len(bits)))
    return int(place)


@inlined
def _six(row: np.ndarray) -> Six:
    return row[0], row[1], row[2], row[3], row[4], row[5]


@inlined
def _dot(a: Six, b: Six) -> float:
    return (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3]) + (a[4] * b[4] + a[5] * b[5])


@inlined
def _times(gg: np.ndarray, m: Six) -> Six:
    return (
        _dot(_six(gg[0]), m),
        _dot(_six(gg[1]), m),
        _dot(_six(gg[2]), m),
        _dot(_six(gg[3]), m),
        _dot(_six(gg[4]), m),
        _dot(_six(gg[5]), m),
    )


@inlined
def _turns(m: Six) -> tuple[Six, Six, Six]:
    """How a tensor changes with a turn about x, about y and about z, per radian."""
    xx, yy, zz, xy, xz, yz = m
    return (
        (0.0, -2 * yz, 2 * yz, -xz, xy, yy - zz),
        (2 * xz, 0.0, -2 * xz, yz, zz - xx, -xy),
        (-2 * xy, 2 * xy, 0.0, xx - yy, -yz, xz),
    )


@inlined
def _step(m: Six, gg: np.ndarray, gd: Six, damping: float) -> Three:
    """The damped Newton step in size and orientation; of it, the rotation vector in radians."""
    gm = _times(gg, m)
    r = gd[0] - gm[0], gd[1] - gm[1], gd[2] - gm[2], gd[3] - gm[3], gd[4] - gm[4], gd[5] - gm[5]
    x, y, z = _turns(m)
    gx, gy, gz = _times(gg, x), _times(gg, y), _times(gg, z)
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = _turns(x), _turns(y), _turns(z)
    # The size comes first: its slope and curvature, and how it couples to each turn.
    push, stiff = _dot(m, r), _dot(m, gm) - _dot(m, r)
    px, py, pz = _dot(x, r), _dot(y, r), _dot(z, r)
    cx, cy, cz = _dot(x, gm) - px, _dot(y, gm) - py, _dot(z, gm) - pz
    over, raised = 1 / stiff, damping * stiff
    # With the size eliminated, a symmetric 3 x 3 system is left.
    a = _dot(x, gx) - _dot(xx, r) + raised - cx * cx * over
    b = _dot(y, gy) - _dot(yy, r) + raised - cy * cy * over
    c = _dot(z, gz) - _dot(zz, r) + raised - cz * cz * over
    d = _dot(x, gy) - (_dot(xy, r) + _dot(yx, r)) / 2 - cx * cy * over
    e = _dot(x, gz) - (_dot(xz, r) + _dot(zx, r)) / 2 - cx * cz * over
    f = _dot(y, gz) - (_dot(yz, r) + _dot(zy, r)) / 2 - cy * cz * over
    right = px - cx * push * over, py - cy * push * over, pz - cz * push * over
    adjugate = (
        b * c - f * f,
        a * c - e * e,
        a * b - d * d,
        e * f - c * d,
        d * f - b * e,
        d * e - a * f,
    )
    u, v, w = _applied(adjugate, right)
    over = 1 / (a * adjugate[0] + d * adjugate[3] + e * adjugate[4])
    return u * over, v * over, w * over


@inlined
def _applied(m: Six, v: Three) -> Three:
    """A symmetric matrix times a vector."""
    return (
        m[0] * v[0] + m[3] * v[1] + m[4] * v[2],
        m[3] * v[0] + m[1] * v[1] + m[5] * v[2],
        m[4] * v[0] + m[5] * v[1] + m[2] * v[2],
    )


@inlined
def _inner(a: Three, b: Three) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _turned(m: Six, turn: Three) -> Six:
    """Rotate by Cayley's formula, which gives a true rotation for a step of any length."""
    x, y, z = turn[0] / 2, turn[1] / 2, turn[2] / 2
    s = 2 / (1 + x * x + y * y + z * z)
    north = 1 - s * (y * y + z * z), s * (x * y - z), s * (x * z + y)
    east = s * (x * y + z), 1 - s * (x * x + z * z), s * (y * z - x)
    down = s * (x * z - y), s * (y * z + x), 1 - s * (x * x + y * y)
    n, e, d = _applied(m, north), _applied(m, east), _applied(m, down)
    return (
        _inner(north, n),
        _inner(east, e),
        _inner(down, d),
        _inner(north, e),
        _inner(north, d),
        _inner(east, d),
    )


@inlined
def _sized(m: Six, gg: np.ndarray, gd: Six) -> tuple[float, float]:
    """A tensor's best size, and how much of d'd it then explains."""
    along, power = _dot(m, gd), _dot(m, _times(gg, m))
    size = along / power if along > 0 and power > 0 else 0.0
    return size, size * along if size > 0 else 0.0


@inlined
def _put(row: np.ndarray, m: Six, size: float) -> None:
    for i in range(6):
        row[i] = size * m[i]


@cached
@_compiled
def refine(starts: np.ndarray, ggs: np.ndarray, gds: np.ndarray, best: np.ndarray) -> None:
    """Turn and scale starts[problem, start, element] in place, and fill best[problem, element].

    `ggs` and `gds` have a G'G and a G'd for each problem, or one for all.
    """
    tries = starts.shape[1]
    explained, gains, damping = np.empty(tries), np.empty(tries), np.empty(tries)
    active = np.empty(tries, np.bool_)
    for problem in range(len(starts)):
        tensors, gg, gd = starts[problem], ggs[problem % len(ggs)], _six(gds[problem % len(gds)])
        for i in range(tries):
            size, explained[i] = _sized(_six(tensors[i]), gg, gd)
            _put(tensors[i], _six(tensors[i]), size)
            damping[i], active[i] = 1e-3, size > 0
        for iteration in range(_ITERATIONS):
            for i in range(tries):
                if active[i]:
                    m = _six(tensors[i])
                    m = _turned(m, _step(m, gg, gd, damping[i]))
                    size, merit = _sized(m, gg, gd)
                    gains[i] = merit - explained[i]
                    damping[i] *= 0.2 if gains[i] > 0 else 8.0
                    if gains[i] > 0:
                        _put(tensors[i], m, size)
                        explained[i] = merit
            most, moving = explained[_leader(explained)], False
            for i in range(tries):
                lead = most - explained[i]
                lost = iteration >= _PATIENT_STEPS and 0 < 30 * gains[i] <= lead
                active[i] = active[i] and abs(gains[i]) > _SETTLED * explained[i] and not lost
                moving |= active[i]
            if not moving:
                break
        _put(best[problem], _six(tensors[_leader(explained)]), 1.0)


@inlined
def _leader(explained: np.ndarray) -> int:
    leader = 0
    for i in range(len(explained)):
        if explained[i] > explained[leader]:
            leader = i
    return leader
