"""Where the wavenumber integral is sampled, and with what weights.

The rule is the trapezoidal one in a variable u with k(u) smooth, so it converges exponentially:

- Over the poles and branch points the step is constant. It puts the false sources that any even
  sampling implies so far away that their first wave arrives after the windows end.
- Towards k = 0 the step shrinks. That removes the end-point error, a plane wave that would reach
  all receivers at once.
- Past the slowest surface wave the response is smooth and only the Bessel function oscillates.
  There each receiver's integrand is faded out over some oscillations, which leaves the integral
  unchanged, and the step grows as the far receivers drop out. So a shallow source, whose terms
  hardly decay, costs little more than a deep one.
"""

import numpy as np
from scipy import special

from mtstudio.engine.greens.lanes import LANES

_EASE_IN_STEPS = 6.0  # from k = 0, the step grows to its full size over about this many steps
_GROWTH_STEPS = 20.0  # past the poles the step grows by a factor e in this many steps
_FADE_RADIANS = 8.0  # the error of the fade is exp(-this^2 / 4)
_FADE_MIDDLE, _FADE_END = 3.5, 7.5  # in widths of the fade, past the last pole


def quadrature(
    step: float,
    last_pole: float,
    distances_km: np.ndarray,
    shallowest_km: float,
    sloped: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Return wavenumbers k [block, lane] in rad/km, and their weights in the integral.

    The weights are k dk J_n(kr) [block, n, lane, receiver] for n from 0 to 3, faded out past the
    poles. Receivers that are `sloped` get the derivative of J_n(kr) with r in its place. `step` is
    the spacing over the poles and `last_pole` is where those end, both in rad/km.

    An even step stands for a row of false sources, as in the method of Bouchon (1981).
    """
    # Right over a source nothing oscillates, but the terms decay with its depth.
    widths = _FADE_RADIANS / np.maximum(distances_km, shallowest_km)
    k, dk = _nodes(step, last_pole, last_pole + _FADE_END * widths.max())
    fade = 0.5 * special.erfc((k[:, None] - last_pole) / widths - _FADE_MIDDLE)
    fade[fade < 1e-12] = 0.0
    bessel = _bessel(k[:, None] * distances_km)
    if sloped.any():
        j0, j1, j2, j3 = bessel[..., sloped]
        j4 = special.jv(4, k[:, None] * distances_km[sloped])
        bessel[..., sloped] = np.stack([-2 * j1, j0 - j2, j1 - j3, j2 - j4]) * (k[:, None] / 2)
    weights = bessel * (fade * (k * dk)[:, None])
    by_block = weights.reshape(4, -1, LANES, len(distances_km)).swapaxes(0, 1)
    return k.reshape(-1, LANES), np.ascontiguousarray(by_block)


def _nodes(step: float, last_pole: float, end: float) -> tuple[np.ndarray, np.ndarray]:
    knee = last_pole / step + 3 * _GROWTH_STEPS
    beyond = _GROWTH_STEPS * np.log1p(end / (step * _GROWTH_STEPS))
    u = np.arange(1.0, knee + beyond + _EASE_IN_STEPS + LANES + 1)
    ease = np.tanh(u / _EASE_IN_STEPS)
    v = u - _EASE_IN_STEPS * ease
    # Both exponentials, so that k is odd in u and the rule has no end point.
    rising, falling = np.exp((v - knee) / _GROWTH_STEPS), np.exp((-v - knee) / _GROWTH_STEPS)
    k = step * (v + _GROWTH_STEPS * (rising - falling))
    dk = step * ease**2 * (1 + rising + falling)
    count = LANES * (int(np.searchsorted(k, end)) // LANES + 1)
    return k[:count], dk[:count]


def _bessel(x: np.ndarray) -> np.ndarray:
    """Return J0 to J3. The recurrence is many times faster than jv, but unstable near zero."""
    small = x < 0.5
    over = 1 / np.where(small, 1.0, x)
    j0, j1 = special.j0(x), special.j1(x)
    j2 = 2 * over * j1 - j0
    j3 = 4 * over * j2 - j1
    j2[small], j3[small] = special.jv(2, x[small]), special.jv(3, x[small])
    return np.stack([j0, j1, j2, j3])
