"""Exact first derivatives of a program's results, by the chain rule run backwards.

The program is run once on numbers that remember how they were made. Where a figure sits exactly on
a cap or floor, the slope depends on the way in which each input moves, so both are given.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from ...catalogue.artefacts import Program
from ...engine.evaluation.scalar import EXACT, Number, Operations, bind

# A numerator and a positive denominator. Reducing thousands of these would take most of the time.
Ratio: TypeAlias = tuple[int, int]
ZERO: Ratio = (0, 1)


class Slopes(NamedTuple):
    """For each input, each result's slope, by its place. A slope that is absent is zero.

    `unlimited` looks through caps and floors, to tell a slope that they stop from one that is zero
    anyway.
    """

    rising: dict[str, dict[int, Ratio]]
    falling: dict[str, dict[int, Ratio]]
    unlimited: dict[str, dict[int, Ratio]]


class _Value:
    """`parts` are the values that it was made from, each with the partial derivative."""

    __slots__ = ("limit", "number", "parts", "tape")

    def __init__(self, tape: list[_Value], number: Fraction, *parts: tuple[_Any, Number]) -> None:
        self.tape, self.number = tape, number
        self.parts = [
            (p, Fraction(weight)) for p, weight in parts if weight and isinstance(p, _Value)
        ]
        self.limit: tuple[bool, _Any, _Any] | None = None  # whether it is a Min, and of what
        tape.append(self)

    def __add__(self, other: _Any) -> _Any:
        return _total([self, other])

    def __sub__(self, other: _Any) -> _Any:
        return _made(self.number - _number(other), (self, 1), (other, -1))

    def __rsub__(self, other: _Any) -> _Any:
        return _made(_number(other) - self.number, (self, -1))

    def __mul__(self, other: _Any) -> _Any:
        return _made(self.number * _number(other), (self, _number(other)), (other, self.number))

    __radd__, __rmul__ = __add__, __mul__


_Any: TypeAlias = "_Value | Number"


def _number(value: _Any) -> Number:
    return value.number if isinstance(value, _Value) else value


def _made(number: Number, *parts: tuple[_Any, Number]) -> _Any:
    """A constant, or a figure that has no value, is just its number."""
    source = next((part for part, _ in parts if isinstance(part, _Value)), None)
    return (
        _Value(source.tape, number, *parts) if source and isinstance(number, Fraction) else number
    )


def _total(terms: Sequence[_Any]) -> _Any:
    return _made(EXACT["total"](list(map(_number, terms))), *((term, 1) for term in terms))


def _divide(top: _Any, bottom: _Any) -> _Any:
    divisor = _number(bottom)
    quotient: Number = EXACT["divide"](_number(top), divisor)
    if not isinstance(quotient, Fraction):
        return quotient
    return _made(quotient, (top, 1 / divisor), (bottom, -quotient / divisor))


def _limit(is_min: bool, left: _Any, right: _Any) -> _Any:
    number = EXACT["lowest" if is_min else "highest"](_number(left), _number(right))
    # At a tie neither side passes its slope on here: `_across` settles that for each input.
    by_left = 1 if _number(right) != number else 0
    by_right = 1 if _number(left) != number else 0
    made = _made(number, (left, by_left), (right, by_right))
    if isinstance(made, _Value):
        made.limit = is_min, left, right
    return made


def slopes(program: Program, inputs: Sequence[Number]) -> Slopes:
    tape: list[_Value] = []
    given = {
        name: _Value(tape, number) if isinstance(number, Fraction) else number
        for name, number in zip(program.inputs, inputs, strict=True)
    }
    operations: Operations = {
        "number": Fraction,
        "total": _total,
        "divide": _divide,
        "lowest": lambda left, right: _limit(True, left, right),
        "highest": lambda left, right: _limit(False, left, right),
    }
    figures = dict(zip(program.figures, bind(program, operations)(*given.values()), strict=False))
    results = [figures[name] for name in program.results]
    ties = [v for v in tape if v.limit and _number(v.limit[1]) == _number(v.limit[2])]
    sides = [side for tie in ties if tie.limit for side in tie.limit[1:]]
    plain = _backwards(tape, [*results, *sides], through_limits=False)
    through = _backwards(tape, results, through_limits=True)

    found = Slopes({}, {}, {})
    for name, value in given.items():
        if isinstance(value, _Value):
            own = plain.get(value, {})
            found.rising[name] = _across(ties, own, plain, len(results), rising=True)
            found.falling[name] = _across(ties, own, plain, len(results), rising=False)
            found.unlimited[name] = through.get(value, {})
    return found


def _backwards(
    tape: Sequence[_Value], outputs: Sequence[_Any], *, through_limits: bool
) -> dict[_Value, dict[int, Ratio]]:
    """Every output's slope against each input and limit. One value's share a denominator."""
    waiting: dict[_Value, list[tuple[dict[int, int], int, int]]] = {}
    for place, output in enumerate(outputs):
        if isinstance(output, _Value):
            waiting.setdefault(output, []).append(({place: 1}, 1, 1))
    found = {}
    for value in reversed(tape):
        if not (arrivals := waiting.pop(value, None)):
            continue
        bottom = math.lcm(*(denominator for *_, denominator in arrivals))
        tops: dict[int, int] = {}
        for numerators, factor, denominator in arrivals:
            factor *= bottom // denominator
            for place, top in numerators.items():
                tops[place] = tops.get(place, 0) + top * factor
        parts = value.parts
        if value.limit or not parts:
            found[value] = {place: (top, bottom) for place, top in tops.items() if top}
        if value.limit and through_limits:
            moving = [side for side in value.limit[1:] if isinstance(side, _Value)]
            parts = [(moving[0], Fraction(1))]
        for part, weight in parts:
            waiting.setdefault(part, []).append(
                (tops, weight.numerator, bottom * weight.denominator)
            )
    return found


def _across(
    ties: Sequence[_Value],
    own: dict[int, Ratio],
    plain: dict[_Value, dict[int, Ratio]],
    first_side: int,
    *,
    rising: bool,
) -> dict[int, Ratio]:
    """One input's slopes, with what passes through each tie as the input rises or falls."""
    total = dict(own)
    for place, tie in zip(range(first_side, first_side + 2 * len(ties), 2), ties, strict=True):
        if tie.limit and (place in total or place + 1 in total):
            choose = min if tie.limit[0] == rising else max
            passed = choose(Fraction(*total.get(side, ZERO)) for side in (place, place + 1))
            if not passed:
                continue
            for output, slope in plain.get(tie, {}).items():
                moved = Fraction(*total.get(output, ZERO)) + Fraction(*slope) * passed
                total[output] = moved.numerator, moved.denominator
    return total
