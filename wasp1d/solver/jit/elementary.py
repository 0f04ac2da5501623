"""Functions in plain arithmetic. Unlike the C library's, they let a loop compile to vector instructions."""

import math

import numpy as np

from wasp1d.solver.jit.compiling import compiled, in_loops

MANTISSA_BITS, EXPONENT_BIAS = 52, 1023
ROUNDING = 1.5 * 2.0**MANTISSA_BITS  # adding it rounds to a whole number, which is then in the lowest bits
LN2_HIGH = math.floor(math.log(2) * 2**32) / 2**32  # its product with an exponent is exact (Cody and Waite, 1980)
LN2_LOW = 1.9082149292705877e-10  # ln 2 less LN2_HIGH
ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
TAYLOR = tuple(1 / math.factorial(power) for power in range(13))


@compiled
def bits(value: float) -> int:
    """Numbers from 0 up keep their order as bits, with NaN last. The maximum of integers compiles to vector code."""
    return np.float64(value).view(np.int64)  # type: ignore[return-value]


@compiled
def from_bits(pattern: int) -> float:
    return np.int64(pattern).view(np.float64)


@compiled
def where(condition: bool, chosen: float, otherwise: float) -> float:
    """A choice with no branch, which `lanes` can write for several cells at a time."""
    return chosen if condition else otherwise


@in_loops
def exp(x: float) -> float:
    """2^k e^r, with Taylor's series for the small r."""
    x = where(x < -708.0, -708.0, where(x > 709.0, 709.0, x))
    shifted = x * (1 / math.log(2)) + ROUNDING
    k = shifted - ROUNDING
    r = (x - k * LN2_HIGH) - k * LN2_LOW
    r2, a = r * r, TAYLOR
    r4 = r2 * r2
    low = (a[1] + a[2] * r) + r2 * (a[3] + a[4] * r)
    middle = (a[5] + a[6] * r) + r2 * (a[7] + a[8] * r)
    high = (a[9] + a[10] * r) + r2 * (a[11] + a[12] * r)
    power_of_two = from_bits((bits(shifted) - bits(ROUNDING) + EXPONENT_BIAS) << MANTISSA_BITS)
    return (1.0 + r * (low + r4 * (middle + r4 * high))) * power_of_two


@in_loops
def log(x: float) -> float:
    """k ln 2 + 2 atanh((m - 1) / (m + 1)), where x = 2^k m and m is near 1."""
    exponent = (bits(abs(x)) - ROOT_HALF_BITS) >> MANTISSA_BITS
    m = from_bits(bits(abs(x)) - (exponent << MANTISSA_BITS))
    k = from_bits(exponent + bits(ROUNDING)) - ROUNDING
    s = (m - 1.0) / (m + 1.0)
    z = s * s
    z2 = z * z
    low = (1 / 3 + z * (1 / 5)) + z2 * (1 / 7 + z * (1 / 9))
    high = (1 / 11 + z * (1 / 13)) + z2 * (1 / 15 + z * (1 / 17) + z2 * (1 / 19))
    result = k * LN2_HIGH + (2.0 * (s + s * z * (low + z2 * z2 * high)) + k * LN2_LOW)
    return where(x > 0.0, result, where(x == 0.0, -math.inf, math.nan))
