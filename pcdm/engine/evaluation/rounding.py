"""Bounds the rounding error of a run in floats, to tell when exact arithmetic is needed.

This is a floating-point filter, as used for exact geometric predicates. The program is run a second
time on *magnitudes*: absolute values, with every subtraction turned into an addition. A figure's
magnitude is thus the size that it would have if nothing had cancelled. Its error is at most

    magnitude × number of roundings behind it × unit roundoff,

whatever order the terms are added in. The number of roundings is counted once, on compiling.

A division is where cancellation is amplified. If a divisor's own error could reach zero, the
quotient's magnitude is not finite, and nor is that of anything made from it. So a divisor of one
penny is trusted if it was typed, and is not if it is the difference of two large costs.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeAlias

from ...catalogue.artefacts import Program
from .scalar import FLOATS, Number, Operations, nearest_float, run

# Relative to a figure's size, if that is above 1. The rest of 1e-9 is for the last conversion.
TOLERANCE = 0.99e-9
# A product's magnitude is kept above this, which covers whatever underflow can lose.
TINY = 1e-200
# The unit roundoff, with 1% to spare for second-order terms and the magnitudes' own rounding.
_ROUNDOFF = 1.01 * 2**-53
# A run on one dataset rounds once in each operation. The tape for arrays takes factors out and puts
# them back, and so rounds up to this many times.
_ROUNDINGS_EACH = 6
# max may drop a NaN, but a value that is NaN always has a magnitude that is not finite.
_PLAIN: Operations = {**FLOATS, "highest": max}

Division: TypeAlias = tuple[Any, Any]  # a quotient and its divisor, as the first run found them


def error_factors(program: Program) -> tuple[float, ...]:
    """Return, for each output, the factor that turns its magnitude into an error bound."""

    def of_the_worst(*counts: int) -> int:
        return max(counts) + _ROUNDINGS_EACH

    counting: Operations = {
        "number": lambda numerator, denominator: 1,
        "total": lambda counts: max(counts, default=0) + len(counts) + _ROUNDINGS_EACH,
        "times": lambda left, right: left + right + _ROUNDINGS_EACH,
        **dict.fromkeys(("plus", "minus", "divide", "lowest", "highest"), of_the_worst),
    }
    counts = run(program, [1] * len(program.inputs), counting)
    return tuple((count + _ROUNDINGS_EACH) * _ROUNDOFF for count in counts)


def recording(operations: Operations, divisions: list[Division]) -> Operations:
    """Wrap the operations for the first run, so that each division is added to a list."""
    divide = operations["divide"]

    def recorded(numerator: Any, denominator: Any) -> Any:
        divisions.append((quotient := divide(numerator, denominator), denominator))
        return quotient

    return {**operations, "divide": recorded}


def on_magnitudes(
    program: Program,
    operations: Operations,
    times: Callable[[Any, Any], Any],
    divisions: Iterable[Division],
) -> Operations:
    """Return the operations on magnitudes, except `lowest`. `times` must allow for underflow."""
    plus, minus, divide, highest = (operations[n] for n in ("plus", "minus", "divide", "highest"))
    multiply = operations["times"]  # for where an underflow cannot matter
    factor, pending = program.largest_error_factor, iter(divisions)

    def of_quotient(numerator: Any, denominator: Any) -> Any:
        quotient, divisor = next(pending)
        least_divisor = highest(minus(abs(divisor), multiply(factor, denominator)), 0.0)
        return times(
            plus(numerator, multiply(abs(quotient), denominator)), divide(1.0, least_divisor)
        )

    return {
        "number": operations["number"],
        "total": operations["total"],
        "times": times,
        "divide": of_quotient,
        # A floor is out by no more than one of its sides is.
        **dict.fromkeys(("plus", "minus", "highest"), plus),
    }


def run_with_magnitudes(
    program: Program, inputs: Sequence[Decimal]
) -> tuple[list[float], list[float]]:
    """Run a program in floats, and return every output and its magnitude."""
    divisions, gaps = list[Division](), deque[float]()

    def cap(left: float, right: float) -> float:
        gaps.append(left - right)
        return min(left, right)

    def of_cap(left: float, right: float) -> float:
        # A discount of exactly zero would otherwise take on the magnitude of the cap's 100%.
        gap = gaps.popleft()
        if abs(gap) > program.largest_error_factor * (left + right):
            return left if gap < 0 else right
        return left + right

    floats = list(map(_as_float, inputs))
    values = run(program, floats, {**recording(_PLAIN, divisions), "lowest": cap})
    second_run = on_magnitudes(program, _PLAIN, product_of_magnitudes, divisions)
    return values, run(
        program, list(map(abs, floats)), {**second_run, "lowest": of_cap, "total": sum}
    )


def has_sure_sign(value: float, error: float) -> bool:
    """Return whether a float's sign is right, given a bound on its error."""
    return error == 0 or error < abs(value) < math.inf


def is_accurate(value: float, error: float) -> bool:
    """Whether the value is within the tolerance, and is not noise in place of a zero."""
    return error <= TOLERANCE * max(1, abs(value)) and (value == 0 or has_sure_sign(value, error))


def magnitude_of(exact: Number) -> float:
    """The magnitude of an input, or of a figure that was worked out exactly."""
    return abs(nearest_float(exact)) + TINY if exact else 0.0


def product_of_magnitudes(left: float, right: float) -> float:
    """The product of two magnitudes. It is zero only if one of them is."""
    product = left * right
    return TINY if product < TINY and left and right else product


@lru_cache(maxsize=8192)  # converting is slow, and datasets run in a loop share most values
def _as_float(value: Decimal) -> float:
    """Convert to a float, or give NaN if it is so small that only exact arithmetic is safe."""
    return math.nan if value and abs(float(value)) < TINY else float(value)
