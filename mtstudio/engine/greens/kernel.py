"""The response of the layer stack, summed over wavenumber: the hot loop of the f-k code.

By reciprocity, the motion at the surface from a moment tensor at depth is the strain at that depth
from a force on the surface. So one sweep up the stack (reflection matrices) and one sweep down
(amplitudes) serve every source depth, and only decaying exponentials ever appear.

z points down and time goes as exp(i w t). With U and V the vertical and horizontal displacement,
and P and Q the normal and shear traction, the P-SV field in a layer is

    (V, P) = even (down + up),    (U, Q) = odd (down - up)

for pairs of amplitudes `down` and `up`. The first of a pair is the P wave. The second is not the S
wave, which becomes parallel to the P wave as w / k goes to zero, but (P + S) / ks^2, which does
not. That keeps the near field of shallow sources exact, and makes the propagator triangular.
Amplitudes are 2 x 2, with a column each for a unit P and a unit Q at the surface.
"""

import numpy as np
from numba import njit

from mtstudio.engine.greens.compiled_cache import cached
from mtstudio.engine.greens.lanes import (
    LANES,
    Matrix,
    Triangle,
    adjugate_times,
    combination,
    exponential,
    identity_plus,
    inlined,
    inverse,
    load,
    load_matrix,
    product,
    reciprocal,
    square_root,
    store,
    store_matrix,
    times_triangle,
    triangle_times,
    use_widest_vectors,
)

Medium = tuple[complex, complex, complex, complex, complex]
"""kp^2, ks^2, the rigidity, 1 / ks^2 and kp^2 / ks^2."""

# Rows of a layer's block. Matrices take four rows.
_NU_P, _NU_S, _OVER_P, _OVER_S = 0, 1, 2, 3  # vertical wavenumbers nu, and 1 / (k + nu)
_CROSSING = 4  # three rows: the propagator from the layer's top to its base
_TOP_R, _BASE_R, _BASE_T = 7, 11, 15  # reflection from all below; transmission to the next layer
_TOP_DOWN, _BASE_UP = 19, 23  # amplitudes, each where it starts and is largest
_SH_TOP_R, _SH_BASE_R, _SH_BASE_T, _SH_TOP_DOWN, _SH_BASE_UP = 27, 28, 29, 30, 31
_SPLIT = 32  # (nu_s - nu_p) / ks^2
_ROWS = 33

INTEGRANDS = ("zdd", "zep", "ds_sum", "zds", "rdd", "rep", "ss_sum", "zss", "ds_diff", "ss_diff")
_FIRST_OF_ORDER = (0, 3, 7, 9, 10)  # integrands are grouped by the order of their Bessel function

# A wave that has lost this many nepers on its way cannot be seen in the result.
_EXTINCT = 20.0

_staged = njit(fastmath=True, error_model="numpy", no_cpython_wrapper=True)


@inlined
def _medium(media: np.ndarray, layer: int) -> Medium:
    kp2, ks2, rigidity = media[layer, 0], media[layer, 1], media[layer, 2]
    return kp2, ks2, rigidity, reciprocal(ks2), kp2 * reciprocal(ks2)


@inlined
def _propagator(block: np.ndarray, i: int, medium: Medium, distance: float) -> Triangle:
    p = exponential(-distance * load(block, _NU_P, i))
    s = exponential(-distance * load(block, _NU_S, i))
    return _with_corner(block, i, medium, distance, p, s)


@inlined
def _rest_of_crossing(
    block: np.ndarray, i: int, medium: Medium, distance: float, part: Triangle
) -> Triangle:
    """The propagator over the `distance` of a layer that `part` leaves, without exponentials.

    Where the crossing has underflowed this is too large, but then nothing comes back from the base.
    """
    whole = _crossing(block, i)
    p, s = whole[0] * reciprocal(part[0]), whole[1] * reciprocal(part[1])
    return _with_corner(block, i, medium, distance, p, s)


@inlined
def _with_corner(
    block: np.ndarray, i: int, medium: Medium, distance: float, p: complex, s: complex
) -> Triangle:
    # p / s = exp(x). Where they nearly cancel, a series gives their difference.
    slope = distance * load(block, _SPLIT, i)
    x = slope * medium[1]
    series = s * slope * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24))))
    close = x.real * x.real + x.imag * x.imag < 1e-5
    return p, s, series if close else (p - s) * medium[3]


@inlined
def _crossing(block: np.ndarray, i: int) -> Triangle:
    return load(block, _CROSSING, i), load(block, _CROSSING + 1, i), load(block, _CROSSING + 2, i)


@inlined
def _even(block: np.ndarray, i: int, medium: Medium, k: float) -> Matrix:
    """Its determinant is -rigidity nu_s."""
    ks2, rigidity, over = medium[1], medium[2], load(block, _OVER_S, i)
    return complex(k), over, rigidity * (2 * k * k - ks2), rigidity * ks2 * over * over


@inlined
def _odd(block: np.ndarray, i: int, medium: Medium, k: float) -> Matrix:
    """Its determinant is rigidity nu_p."""
    rigidity, nu, over = medium[2], load(block, _NU_P, i), medium[4] * load(block, _OVER_P, i)
    return -nu, over, -2 * k * rigidity * nu, rigidity * (2 * k * over - 1)


@_staged
def _enter_layer(k: np.ndarray, block: np.ndarray, medium: Medium, thickness: float) -> None:
    use_widest_vectors()
    for i in range(LANES):
        nu_p, nu_s = square_root(k[i] * k[i] - medium[0]), square_root(k[i] * k[i] - medium[1])
        store(block, _NU_P, i, nu_p)
        store(block, _NU_S, i, nu_s)
        store(block, _OVER_P, i, reciprocal(k[i] + nu_p))
        store(block, _OVER_S, i, reciprocal(k[i] + nu_s))
        store(block, _SPLIT, i, (medium[4] - 1) * reciprocal(nu_p + nu_s))
        # In the same loop, so that the exponentials run while the divider is busy with the next.
        crossing = _propagator(block, i, medium, thickness)
        store(block, _CROSSING, i, crossing[0])
        store(block, _CROSSING + 1, i, crossing[1])
        store(block, _CROSSING + 2, i, crossing[2])


@_staged
def _reflect(
    k: np.ndarray, block: np.ndarray, medium: Medium, under: np.ndarray, medium_under: Medium
) -> None:
    """Carry the reflection from the top of the layer under this one to the top of this one."""
    use_widest_vectors()
    for i in range(LANES):
        over_p = reciprocal(medium[2] * load(block, _NU_P, i))
        over_s = reciprocal(medium[2] * load(block, _NU_S, i))
        below, crossing = load_matrix(under, _TOP_R, i), _crossing(block, i)
        # Continuity gives down + up and down - up here, per unit going down under the interface.
        total = product(
            adjugate_times(_even(block, i, medium, k[i]), -over_s),
            product(_even(under, i, medium_under, k[i]), identity_plus(1.0, below)),
        )
        difference = product(
            adjugate_times(_odd(block, i, medium, k[i]), over_p),
            product(_odd(under, i, medium_under, k[i]), identity_plus(-1.0, below)),
        )
        half_t = inverse(combination(total, 1.0, difference))
        r = product(combination(total, -1.0, difference), half_t)
        store_matrix(block, _BASE_T, i, combination(half_t, 1.0, half_t))
        store_matrix(block, _BASE_R, i, r)
        store_matrix(block, _TOP_R, i, times_triangle(triangle_times(crossing, r), crossing))

        sh_below = load(under, _SH_TOP_R, i)
        contrast = medium_under[2] * load(under, _NU_S, i) * over_s
        sh_t = 2 * reciprocal(1 + sh_below + contrast * (1 - sh_below))
        sh_r = (1 + sh_below) * sh_t - 1
        store(block, _SH_BASE_T, i, sh_t)
        store(block, _SH_BASE_R, i, sh_r)
        store(block, _SH_TOP_R, i, sh_r * crossing[1] * crossing[1])


@_staged
def _load_surface(k: np.ndarray, block: np.ndarray, medium: Medium) -> None:
    """The amplitudes in the top layer under unit tractions."""
    use_widest_vectors()
    for i in range(LANES):
        r = load_matrix(block, _TOP_R, i)
        even = product(_even(block, i, medium, k[i]), identity_plus(1.0, r))
        odd = product(_odd(block, i, medium, k[i]), identity_plus(-1.0, r))
        store_matrix(block, _TOP_DOWN, i, inverse((even[2], even[3], odd[2], odd[3])))
        impedance = medium[2] * load(block, _NU_S, i) * (load(block, _SH_TOP_R, i) - 1)
        store(block, _SH_TOP_DOWN, i, reciprocal(impedance))


@_staged
def _transmit(block: np.ndarray, under: np.ndarray) -> None:
    """What comes back up from this layer's base, and what goes on down."""
    use_widest_vectors()
    for i in range(LANES):
        crossing = _crossing(block, i)
        down = triangle_times(crossing, load_matrix(block, _TOP_DOWN, i))
        store_matrix(block, _BASE_UP, i, product(load_matrix(block, _BASE_R, i), down))
        store_matrix(under, _TOP_DOWN, i, product(load_matrix(block, _BASE_T, i), down))
        sh_down = crossing[1] * load(block, _SH_TOP_DOWN, i)
        store(block, _SH_BASE_UP, i, load(block, _SH_BASE_R, i) * sh_down)
        store(under, _SH_TOP_DOWN, i, load(block, _SH_BASE_T, i) * sh_down)


@_staged
def _integrands(
    k: np.ndarray, block: np.ndarray, medium: Medium, depth: float, height: float, out: np.ndarray
) -> None:
    """INTEGRANDS for a source `depth` under the layer's top and `height` over its base."""
    use_widest_vectors()
    compliance = reciprocal(medium[2])
    per_normal, per_stretch = medium[4] * compliance, 1 - 2 * medium[4]
    for i in range(LANES):
        sink = _propagator(block, i, medium, depth)
        rise = _rest_of_crossing(block, i, medium, height, sink)
        down = triangle_times(sink, load_matrix(block, _TOP_DOWN, i))
        up = triangle_times(rise, load_matrix(block, _BASE_UP, i))
        even = product(_even(block, i, medium, k[i]), combination(down, 1.0, up))
        odd = product(_odd(block, i, medium, k[i]), combination(down, -1.0, up))
        sh_down = sink[1] * load(block, _SH_TOP_DOWN, i)
        sh_up = rise[1] * load(block, _SH_BASE_UP, i)
        # Horizontal, vertical and shear strain under the vertical (z) and horizontal (h) force.
        flat_z, flat_h, flat_sh = k[i] * even[0], k[i] * even[1], k[i] * (sh_down + sh_up)
        tall_z = per_normal * even[2] + per_stretch * flat_z
        tall_h = per_normal * even[3] + per_stretch * flat_h
        shear_z, shear_h = compliance * odd[2], compliance * odd[3]
        shear_sh = load(block, _NU_S, i) * (sh_up - sh_down)
        store(out, 0, i, 2 * tall_z + flat_z)
        store(out, 1, i, tall_z - flat_z)
        store(out, 2, i, 0.5 * (shear_h + shear_sh))
        store(out, 3, i, shear_z)
        store(out, 4, i, 2 * tall_h + flat_h)
        store(out, 5, i, tall_h - flat_h)
        store(out, 6, i, 0.5 * (flat_h + flat_sh))
        store(out, 7, i, flat_z)
        store(out, 8, i, 0.5 * (shear_h - shear_sh))
        store(out, 9, i, 0.5 * (flat_h - flat_sh))


@_staged
def _solve_stack(
    k: np.ndarray,
    blocks: np.ndarray,
    media: np.ndarray,
    thicknesses: np.ndarray,
    source_layers: np.ndarray,
    source_offsets: np.ndarray,
) -> int:
    """Fill the blocks as deep as the field reaches; return how many sources it reaches."""
    use_widest_vectors()
    reached, loss, loss_at_source, last = 0, 0.0, 0.0, 0
    for last in range(len(thicknesses)):
        _enter_layer(k, blocks[last], _medium(media, last), thicknesses[last])
        # The first lane has the least wavenumber, and so the slowest decay.
        rate = min(load(blocks[last], _NU_P, 0).real, load(blocks[last], _NU_S, 0).real)
        while reached < len(source_layers) and source_layers[reached] == last:
            loss_at_source = loss + rate * source_offsets[reached]
            if loss_at_source > _EXTINCT:
                break
            reached += 1
        loss += rate * thicknesses[last]
        way_back = loss - loss_at_source if reached == len(source_layers) else 0.0
        if loss + way_back > _EXTINCT:
            break
    for i in range(LANES):
        store_matrix(blocks[last], _TOP_R, i, (0j, 0j, 0j, 0j))
        store_matrix(blocks[last], _BASE_UP, i, (0j, 0j, 0j, 0j))
        store(blocks[last], _SH_TOP_R, i, 0j)
        store(blocks[last], _SH_BASE_UP, i, 0j)
    for j in range(last - 1, -1, -1):
        _reflect(k, blocks[j], _medium(media, j), blocks[j + 1], _medium(media, j + 1))
    _load_surface(k, blocks[0], _medium(media, 0))
    for j in range(min(last, source_layers[-1] + 1)):
        _transmit(blocks[j], blocks[j + 1])
    return reached


@_staged
def _add_for_one_receiver(integrands: np.ndarray, weights: np.ndarray, sums: np.ndarray) -> None:
    """With a model for each path there is one, and gathering for a matrix product costs more."""
    use_widest_vectors()
    for order in range(4):
        own = weights[order * LANES :]
        for row in range(_FIRST_OF_ORDER[order], _FIRST_OF_ORDER[order + 1]):
            values, real, imaginary = integrands[2 * row * LANES :], 0.0, 0.0
            for i in range(LANES):
                real += own[i] * values[i]
                imaginary += own[i] * values[LANES + i]
            sums[row, 0] += real
            sums[row, 1] += imaginary


@_staged
def _sum_one_frequency(
    media: np.ndarray,
    thicknesses: np.ndarray,
    source_layers: np.ndarray,
    source_offsets: np.ndarray,
    wavenumbers: np.ndarray,
    weights: np.ndarray,
    sums: np.ndarray,
) -> None:
    use_widest_vectors()
    sources, receivers = len(source_layers), weights.shape[3]
    blocks = np.empty((len(thicknesses), 2 * _ROWS * LANES))
    one_source = np.empty(2 * len(INTEGRANDS) * LANES)
    integrands = np.empty(len(INTEGRANDS) * sources * 2 * LANES)
    for b in range(len(wavenumbers)):
        k, flat_weights = wavenumbers[b], weights[b].reshape(-1)
        reached = _solve_stack(k, blocks, media, thicknesses, source_layers, source_offsets)
        if reached == 0:
            break
        for source in range(reached):
            j, depth = source_layers[source], source_offsets[source]
            height = max(thicknesses[j] - depth, 0.0)
            _integrands(k, blocks[j], _medium(media, j), depth, height, one_source)
            if receivers == 1:
                _add_for_one_receiver(one_source, flat_weights, sums[:, source, :, 0])
                continue
            for row in range(len(INTEGRANDS)):
                target = integrands[(row * reached + source) * 2 * LANES :]
                origin = one_source[row * 2 * LANES :]
                for i in range(2 * LANES):
                    target[i] = origin[i]
        if receivers == 1:
            continue
        size = reached * 2 * LANES
        for order in range(4):
            first, end = _FIRST_OF_ORDER[order], _FIRST_OF_ORDER[order + 1]
            rows = integrands[first * size : end * size].reshape((-1, LANES))
            terms = np.dot(rows, weights[b, order]).reshape((end - first, -1))
            for row in range(first, end):
                total, term = sums[row].reshape(-1), terms[row - first]
                for i in range(reached * 2 * receivers):
                    total[i] += term[i]


@cached
@njit(nogil=True, fastmath=True, error_model="numpy")
def sum_over_wavenumbers(
    media: np.ndarray,
    thicknesses: np.ndarray,
    source_layers: np.ndarray,
    source_offsets: np.ndarray,
    wavenumbers: np.ndarray,
    weights: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add the integrals to sums[frequency, integrand, source, real or imaginary, receiver].

    media[frequency, layer] is kp^2, ks^2 and the rigidity; kp and ks are P's and S's wavenumbers.
    Sources are sorted by depth, and given by their layer and their depth under its top.
    wavenumbers[block, lane] ascend, and weights[block, Bessel order, lane, receiver] go with them.
    Units are km, s and g/cm3. The layers are joined by reflection and transmission matrices
    (Kennett 1983).
    """
    for i in range(len(media)):
        _sum_one_frequency(
            media[i], thicknesses, source_layers, source_offsets, wavenumbers, weights, sums[i]
        )
