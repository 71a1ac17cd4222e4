"""Complex arithmetic that the compiler can spread over the lanes of a vector register.

The library's complex square root, exponential and division branch or call out, which keeps a loop
scalar. These do neither. A block holds LANES wavenumbers; each complex quantity is a row of real
parts followed by a row of imaginary parts, at offsets that are known when compiling.

numba does not notice changes to this file: after editing it, touch kernel.py too.
"""

import math
from typing import Any

import numpy as np
from numba import njit, types
from numba.extending import intrinsic

LANES = 64  # wavenumbers that are worked on together

Matrix = tuple[complex, complex, complex, complex]
"""2 x 2, row by row."""
Triangle = tuple[complex, complex, complex]
"""An upper triangular 2 x 2 matrix: both diagonal elements, then the corner."""

inlined = njit(forceinline=True, fastmath=True, error_model="numpy", no_cpython_wrapper=True)

# Taylor coefficients, the highest power first.
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(13, -1, -1))
_COS_SERIES = tuple((-1) ** n / math.factorial(2 * n) for n in range(10, -1, -1))
_SIN_SERIES = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(10, -1, -1))
# Smaller numbers add nothing, and their products would be subnormal, which is slow.
_LEAST_EXPONENT = -80.0


@intrinsic
def use_widest_vectors(typing_context: Any) -> Any:
    """Let the calling function's loops use 512-bit registers, where there are any.

    For Intel's processors the compiler otherwise stops at 256 bits, and so at half their peak.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # llvmlite's own `add` refuses the attributes that it does not list.
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return types.none(), generate


@inlined
def load(block: np.ndarray, row: int, lane: int) -> complex:
    """Read the complex number in one row and lane of a block."""
    return complex(block[2 * row * LANES + lane], block[(2 * row + 1) * LANES + lane])


@inlined
def store(block: np.ndarray, row: int, lane: int, value: complex) -> None:
    """Write a complex number to one row and lane of a block."""
    block[2 * row * LANES + lane] = value.real
    block[(2 * row + 1) * LANES + lane] = value.imag


@inlined
def load_matrix(block: np.ndarray, row: int, lane: int) -> Matrix:
    """Read a lane's matrix from the four rows that start at `row`."""
    return (
        load(block, row, lane),
        load(block, row + 1, lane),
        load(block, row + 2, lane),
        load(block, row + 3, lane),
    )


@inlined
def store_matrix(block: np.ndarray, row: int, lane: int, m: Matrix) -> None:
    """Write a lane's matrix to the four rows that start at `row`."""
    store(block, row, lane, m[0])
    store(block, row + 1, lane, m[1])
    store(block, row + 2, lane, m[2])
    store(block, row + 3, lane, m[3])


@inlined
def reciprocal(z: complex) -> complex:
    """Return 1 / z, without a test for zero."""
    scale = 1.0 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * scale, -z.imag * scale)


@inlined
def square_root(z: complex) -> complex:
    """Return the root with a positive real part, without cancellation in either half-plane."""
    larger = math.sqrt(0.5 * (math.sqrt(z.real * z.real + z.imag * z.imag) + abs(z.real)))
    smaller = 0.5 * z.imag / larger
    real = larger if z.real >= 0 else abs(smaller)
    imag = smaller if z.real >= 0 else math.copysign(larger, z.imag)
    return complex(real, imag)


@inlined
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    total = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


@inlined
def exponential(z: complex) -> complex:
    """Return exp(z) to rounding error, for a real part that is not positive."""
    x = max(z.real, _LEAST_EXPONENT)
    octaves = np.rint(x * (1 / math.log(2)))
    power_of_two = np.int64((np.int32(octaves) + 1023) << 52).view(np.float64)
    size = power_of_two * _polynomial(_EXP_SERIES, x - octaves * math.log(2))
    half_angle = 0.5 * z.imag - math.pi * np.rint(z.imag * (0.5 / math.pi))
    cos = _polynomial(_COS_SERIES, half_angle * half_angle)
    sin = half_angle * _polynomial(_SIN_SERIES, half_angle * half_angle)
    return complex(size * (cos * cos - sin * sin), size * 2 * sin * cos)


@inlined
def product(m: Matrix, n: Matrix) -> Matrix:
    """Return the matrix product m n."""
    return (
        m[0] * n[0] + m[1] * n[2],
        m[0] * n[1] + m[1] * n[3],
        m[2] * n[0] + m[3] * n[2],
        m[2] * n[1] + m[3] * n[3],
    )


@inlined
def triangle_times(t: Triangle, m: Matrix) -> Matrix:
    """Return the matrix product t m, for an upper triangular t."""
    return t[0] * m[0] + t[2] * m[2], t[0] * m[1] + t[2] * m[3], t[1] * m[2], t[1] * m[3]


@inlined
def times_triangle(m: Matrix, t: Triangle) -> Matrix:
    """Return the matrix product m t, for an upper triangular t."""
    return m[0] * t[0], m[0] * t[2] + m[1] * t[1], m[2] * t[0], m[2] * t[2] + m[3] * t[1]


@inlined
def combination(m: Matrix, factor: float, n: Matrix) -> Matrix:
    """Return m + factor n."""
    return m[0] + factor * n[0], m[1] + factor * n[1], m[2] + factor * n[2], m[3] + factor * n[3]


@inlined
def identity_plus(factor: float, m: Matrix) -> Matrix:
    """Return I + factor m, with I the identity matrix."""
    return 1 + factor * m[0], factor * m[1], factor * m[2], 1 + factor * m[3]


@inlined
def adjugate_times(m: Matrix, factor: complex) -> Matrix:
    """Return the adjugate of m times a factor. With 1 / det(m) for that, it is the inverse."""
    return m[3] * factor, -m[1] * factor, -m[2] * factor, m[0] * factor


@inlined
def inverse(m: Matrix) -> Matrix:
    """Return the inverse of m, without a test for a singular matrix."""
    return adjugate_times(m, reciprocal(m[0] * m[3] - m[1] * m[2]))
