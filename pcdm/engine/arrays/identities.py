"""Finds the outputs that are exactly zero in every scenario, although their parts vary.

With no revenue to keep back, category 0000 has P / S where P is S, so it meets the cap exactly.
No bound on rounding can show that, and each scenario would need exact arithmetic.

Each value is held as a sum of unknowns with exact factors. A product, quotient, cap or floor of
such sums is one more unknown, which is the same whenever its operands are.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import count
from typing import Any, TypeAlias

from ...catalogue.artefacts import Program
from ..evaluation.scalar import Number, function_of, is_finite

_Sum: TypeAlias = dict[int, Fraction]  # each unknown's factor, none of which is zero
_ONE = 0  # the unknown that stands for the number 1


def always_zero(program: Program, arguments: Callable[..., list[Any]], varying: int) -> set[int]:
    """Return the positions of the outputs that are zero wherever they have a value."""
    algebra = _Algebra()
    inputs = [algebra.unknown() for _ in range(varying)]
    outputs = function_of(program, algebra.operations)(*arguments(inputs, algebra.fixed))
    return {position for position, value in enumerate(outputs) if not value}


class _Algebra:
    def __init__(self) -> None:
        self._numbers, self._known = count(_ONE + 1), dict[object, _Sum]()
        self.operations: dict[str, Any] = {
            "number": lambda *parts: self.fixed(Fraction(*parts)),
            "total": _total,
            "plus": lambda a, b: _total([a, b]),
            "minus": lambda a, b: _total([a, _scaled(b, Fraction(-1))]),
            "times": self._times,
            "divide": self._divide,
            "lowest": lambda a, b: self._limit(min, a, b),
            "highest": lambda a, b: self._limit(max, a, b),
        }

    def unknown(self) -> _Sum:
        return {next(self._numbers): Fraction(1)}

    def fixed(self, value: Number) -> _Sum:
        return _scaled({_ONE: Fraction(1)}, Fraction(value)) if is_finite(value) else self.unknown()

    def _times(self, left: _Sum, right: _Sum) -> _Sum:
        for one, other in ((left, right), (right, left)):
            if (number := _as_number(one)) is not None:
                return _scaled(other, number)
        return self._named("times", left, right)

    def _divide(self, left: _Sum, right: _Sum) -> _Sum:
        if number := _as_number(right):
            return _scaled(left, 1 / number)
        if right:
            first = next(iter(right))
            ratio = left.get(first, 0) / right[first]
            if not left or (left.keys() == right.keys() and left == _scaled(right, ratio)):
                return self.fixed(ratio)
        return self._named("divide", left, right)

    def _limit(self, choose: Callable[..., Fraction], left: _Sum, right: _Sum) -> _Sum:
        gap = _as_number(_total([left, _scaled(right, Fraction(-1))]))
        if gap is None:
            return self._named(choose, left, right)
        return left if choose(gap, 0) == gap else right

    def _named(self, operation: object, *operands: _Sum) -> _Sum:
        parts = (frozenset((n, *f.as_integer_ratio()) for n, f in o.items()) for o in operands)
        return self._known.setdefault((operation, *parts), self.unknown())


def _as_number(value: _Sum) -> Fraction | None:
    return value.get(_ONE, Fraction(0)) if value.keys() <= {_ONE} else None


def _scaled(value: _Sum, by: Fraction) -> _Sum:
    return {unknown: factor * by for unknown, factor in value.items()} if by else {}


def _total(terms: Sequence[_Sum]) -> _Sum:
    found: _Sum = {}
    for term in terms:
        for unknown, factor in term.items():
            found[unknown] = found[unknown] + factor if unknown in found else factor
    return {unknown: factor for unknown, factor in found.items() if factor}
