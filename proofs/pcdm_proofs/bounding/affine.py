"""Affine arithmetic on many boxes at once, rounded outwards.

A value is `centre + slopes · e + error × f` for some e and f between -1 and 1, with an e for each
input that varies and each error that was `named`. What values share then cancels, as it does not in
intervals. Each operation adds to `error` more than its own rounding could come to. NaN means that
nothing is known.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]

UNDERFLOW = 1e-300  # more than any operation can lose among the numbers nearest to zero
LARGEST = Fraction(10**300)  # well short of overflow
_ROUNDING = 2.0**-50  # more than one operation's relative error, which is at most 2**-53
_OPERATIONS = 16  # more than any function here makes, besides one for each slope
_TINY_FACTOR = UNDERFLOW * 1e14  # stands in for a factor that lost digits on becoming a float


class Affine(NamedTuple):
    """A value as a centre, plus a slope for each input, plus an error.

    Each array has a row for each box. `radius` covers the slopes and the error together.
    """

    centre: Array
    slopes: Array
    error: Array
    radius: Array

    @property
    def low(self) -> Array:
        """The least that the value can be, rounded down."""
        return np.nextafter(self.centre - self.radius, -np.inf)

    @property
    def high(self) -> Array:
        """The most that the value can be, rounded up."""
        return np.nextafter(self.centre + self.radius, np.inf)

    @property
    def size(self) -> Array:
        """An upper bound on the absolute value."""
        return np.abs(self.centre) + self.radius


def made(centre: Array, slopes: Array, error: Array | float, size: Array | float) -> Affine:
    """Build an affine form, widening its error to cover rounding.

    `size` must be at least as large as every number that was met on the way.
    """
    slack = (slopes.shape[1] + _OPERATIONS) * _ROUNDING
    widened = (error + slack * size + UNDERFLOW) * (1 + slack) + np.zeros_like(centre)
    return Affine(centre, slopes, widened, (np.abs(slopes).sum(axis=1) + widened) * (1 + slack))


def named(x: Affine, column: int) -> Affine:
    """Gives the error a noise symbol of its own, so that later uses of this value cancel too."""
    if not x.slopes.shape[1]:
        return x
    slopes = x.slopes.copy()
    slopes[:, column] = x.error
    return Affine(x.centre, slopes, np.zeros_like(x.error), x.radius)


def as_float(value: Fraction) -> float:
    """Convert an exact number to a float, or to NaN if it is too large to work with."""
    return float(value) if abs(value) < LARGEST else np.nan


def constant(value: Fraction, shape: tuple[int, int]) -> Affine:
    """Return the affine form of a constant."""
    return made(np.full(shape[0], as_float(value)), np.zeros(shape), 0, abs(as_float(value)))


def scaled(x: Affine, factor: Array | float) -> Affine:
    """Multiply an affine form by a number, or by one number for each box."""
    across = factor[:, None] if isinstance(factor, np.ndarray) else factor
    size = np.abs(factor)
    return made(
        x.centre * factor, x.slopes * across, x.error * size, x.size * (size + _TINY_FACTOR)
    )


def total(parts: Sequence[Affine]) -> Affine:
    """Add affine forms."""
    if len(parts) == 1:
        return parts[0]
    centre, slopes, error, radius = (np.sum(each, axis=0) for each in zip(*parts, strict=True))
    return made(centre, slopes, error, len(parts) * (radius + sum(np.abs(p.centre) for p in parts)))


def product(x: Affine, y: Affine) -> Affine:
    """Multiply affine forms. The error covers u v, where u and v are x and y less their centres."""
    u, v = x.slopes / x.radius[:, None], y.slopes / y.radius[:, None]
    unnamed = x.error / x.radius + y.error / y.radius
    most = (np.abs(u + v).sum(axis=1) + unnamed) ** 2 / 4
    least = -((np.abs(u - v).sum(axis=1) + unnamed) ** 2) / 4
    scale = x.radius * y.radius
    centre = x.centre * y.centre + scale * (most + least) / 2
    slopes = x.slopes * y.centre[:, None] + y.slopes * x.centre[:, None]
    error = np.abs(x.centre) * y.error + np.abs(y.centre) * x.error + scale * (most - least) / 2
    return made(centre, slopes, error, 2 * x.size * y.size)


def quotient(x: Affine, y: Affine) -> Affine:
    """Divide x by y as q + (x - q y) / y, so that what they share cancels first.

    Both are first scaled so that y is near 1, since nothing then underflows unless the whole does.
    """
    q, scale = x.centre / y.centre, 1 / y.centre
    rest = scaled(total([x, scaled(y, -q)]), scale)
    part = product(rest, _reciprocal(scaled(y, scale)))
    return made(q + part.centre, part.slopes, part.error, np.abs(q) + part.size)


def _reciprocal(y: Affine) -> Affine:
    """1 / x, for x above zero. The curve lies between its chord and the parallel tangent."""
    low, high = np.where(y.low > 0, y.low, np.nan), y.high
    slope = -1 / (low * high)
    chord, tangent = 1 / low + 1 / high, 2 / np.sqrt(low * high)  # where each meets the axis
    line = scaled(y, slope)
    centre = line.centre + (chord + tangent) / 2
    return made(centre, line.slopes, line.error + np.abs(chord - tangent) / 2, 2 * chord)


def floor(x: Affine) -> tuple[Affine, Affine]:
    """Return max(x, 0), and its derivative."""
    low, high = x.low, x.high
    across = ~((low >= 0) | (high <= 0))
    slope = np.where(across, high / (high - low), np.where(low >= 0, 1.0, 0.0))
    # For any slope from 0 to 1, max(x, 0) - slope × x lies between 0 and its value at an end.
    gap = np.where(across, np.maximum(-slope * low, (1 - slope) * high) / 2, 0)
    line = scaled(x, slope)
    value = made(line.centre + gap, line.slopes, line.error + gap, x.size)
    # Where x may have either sign, the derivative is anything from 0 to 1.
    middle, reach = np.where(across, 0.5, slope), np.where(across, 0.5, 0.0)
    return value, made(middle, np.zeros_like(x.slopes), reach, 1)
