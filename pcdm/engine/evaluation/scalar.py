"""Runs a program on one dataset, in floats or in exact fractions."""

import marshal
import math
import operator
import sys
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from types import CodeType
from typing import Any, TypeAlias

from ...catalogue.artefacts import Program, as_bytecode

Number: TypeAlias = float | Fraction
Operations: TypeAlias = Mapping[str, Callable[..., Any]]


def bind(program: Program, operations: Operations) -> Callable[..., list[Any]]:
    """The program as a function of its `inputs`, given a meaning for each of its operations."""
    defined: dict[str, Callable[..., list[Any]]] = {}
    code = _code(program.source, program.bytecode.get(sys.version))
    exec(code, dict(operations), defined)  # generated from the specification alone
    (function,) = defined.values()
    if not program.given:  # the inputs are then the first figures
        return function

    def with_given(*values: Any) -> list[Any]:
        known = dict(zip(program.inputs, values, strict=True))
        return function(*map(known.get, program.figures))

    return with_given


def run(program: Program, inputs: Sequence[Number], *, exact: bool) -> list[Number]:
    """Every figure, probe and limit. One that has no value is NaN or infinite."""
    return bind(program, EXACT if exact else FLOATS)(*inputs)


def is_finite(value: Number) -> bool:
    return not isinstance(value, float) or math.isfinite(value)


@lru_cache(maxsize=64)
def _code(source: str, bytecode: bytes | None) -> CodeType:
    code: CodeType = marshal.loads(bytecode or as_bytecode(source))
    return code


def _divide(numerator: Number, denominator: Number) -> Number:
    if denominator == 0:
        return math.nan
    return numerator / denominator if is_finite(denominator) else math.inf


def _keeping_faults(choose: Callable[..., Number]) -> Callable[[Number, Number], Number]:
    # The built-in min and max would turn an undefined figure into the cap or the floor.
    return lambda a, b: choose(a, b) if is_finite(a) and is_finite(b) else math.nan


def _float_total(terms: Sequence[float]) -> float:
    try:
        return math.fsum(terms)  # correctly rounded, so costs that cancel leave no residue
    except (OverflowError, ValueError):
        return math.inf


_COMMON: Operations = {
    "divide": _divide,
    "lowest": _keeping_faults(min),
    "highest": _keeping_faults(max),
}
FLOATS: Operations = {**_COMMON, "number": operator.truediv, "total": _float_total}
EXACT: Operations = {**_COMMON, "number": Fraction, "total": lambda terms: sum(terms, Fraction())}
