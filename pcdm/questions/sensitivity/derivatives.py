"""Exact first derivatives of a program's results, by reverse-mode automatic differentiation.

The program runs once on nodes that record each operation and its partial derivatives. A reverse
pass over that tape then applies the chain rule, for all results at once.

Where the two sides of a cap or floor are exactly equal, there is no derivative, only one from the
left and one from the right. The reverse pass stops at such a tie, and `_one_sided` then passes on
the derivative of whichever side wins as each input rises or falls.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from ...catalogue.artefacts import Program
from ...engine.evaluation.scalar import EXACT, Number, Operations, run

# A numerator and a positive denominator. Reducing thousands of these would take most of the time.
Ratio: TypeAlias = tuple[int, int]
ZERO: Ratio = (0, 1)


class Derivatives(NamedTuple):
    """The exact first derivatives of a program's results.

    For each input, the derivative of each result, by its position. An absent one is zero.

    `rising` and `falling` are the derivatives from the right and from the left. `unlimited` ignores
    caps and floors, to tell a derivative that they make zero from one that is zero anyway.
    """

    rising: dict[str, dict[int, Ratio]]
    falling: dict[str, dict[int, Ratio]]
    unlimited: dict[str, dict[int, Ratio]]


class _Node:
    """A value on the tape. `parts` are its operands, each with the partial derivative."""

    __slots__ = ("limit", "number", "parts", "tape")

    def __init__(
        self, tape: list[_Node], number: Fraction, *parts: tuple[_Operand, Number]
    ) -> None:
        self.tape, self.number = tape, number
        self.parts = [
            (p, Fraction(weight)) for p, weight in parts if weight and isinstance(p, _Node)
        ]
        self.limit: tuple[bool, _Operand, _Operand] | None = (
            None  # whether it is a Min, and of what
        )
        tape.append(self)


_Operand: TypeAlias = "_Node | Number"


def _number(value: _Operand) -> Number:
    return value.number if isinstance(value, _Node) else value


def _recorded(number: Number, *parts: tuple[_Operand, Number]) -> _Operand:
    """A node for the result of an operation. A constant or an undefined value needs none."""
    source = next((part for part, _ in parts if isinstance(part, _Node)), None)
    return _Node(source.tape, number, *parts) if source and isinstance(number, Fraction) else number


def _total(terms: Sequence[_Operand]) -> _Operand:
    return _recorded(EXACT["total"](list(map(_number, terms))), *((term, 1) for term in terms))


def _minus(left: _Operand, right: _Operand) -> _Operand:
    return _recorded(EXACT["minus"](_number(left), _number(right)), (left, 1), (right, -1))


def _times(left: _Operand, right: _Operand) -> _Operand:
    first, second = _number(left), _number(right)
    return _recorded(EXACT["times"](first, second), (left, second), (right, first))


def _divide(numerator: _Operand, denominator: _Operand) -> _Operand:
    divisor = _number(denominator)
    quotient: Number = EXACT["divide"](_number(numerator), divisor)
    if not isinstance(quotient, Fraction):
        return quotient
    return _recorded(quotient, (numerator, 1 / divisor), (denominator, -quotient / divisor))


def _limit(is_min: bool, left: _Operand, right: _Operand) -> _Operand:
    number = EXACT["lowest" if is_min else "highest"](_number(left), _number(right))
    # At a tie neither side passes on its derivative here: `_one_sided` settles that for each input.
    by_left = 1 if _number(right) != number else 0
    by_right = 1 if _number(left) != number else 0
    made = _recorded(number, (left, by_left), (right, by_right))
    if isinstance(made, _Node):
        made.limit = is_min, left, right
    return made


def derivatives(program: Program, inputs: Sequence[Number]) -> Derivatives:
    """Differentiate every result of a program with respect to every input, exactly."""
    tape: list[_Node] = []
    given = {
        name: _Node(tape, number) if isinstance(number, Fraction) else number
        for name, number in zip(program.inputs, inputs, strict=True)
    }
    operations: Operations = {
        "number": Fraction,
        "total": _total,
        "plus": lambda left, right: _total([left, right]),
        "minus": _minus,
        "times": _times,
        "divide": _divide,
        "lowest": lambda left, right: _limit(True, left, right),
        "highest": lambda left, right: _limit(False, left, right),
    }
    figures = dict(zip(program.figures, run(program, [*given.values()], operations), strict=False))
    results = [figures[name] for name in program.results]
    ties = [v for v in tape if v.limit and _number(v.limit[1]) == _number(v.limit[2])]
    sides = [side for tie in ties if tie.limit for side in tie.limit[1:]]
    plain = _reverse_pass(tape, [*results, *sides], through_limits=False)
    through = _reverse_pass(tape, results, through_limits=True)

    found = Derivatives({}, {}, {})
    for name, value in given.items():
        if isinstance(value, _Node):
            own = plain.get(value, {})
            found.rising[name] = _one_sided(ties, own, plain, len(results), rising=True)
            found.falling[name] = _one_sided(ties, own, plain, len(results), rising=False)
            found.unlimited[name] = through.get(value, {})
    return found


def _reverse_pass(
    tape: Sequence[_Node], outputs: Sequence[_Operand], *, through_limits: bool
) -> dict[_Node, dict[int, Ratio]]:
    """The derivative of every output with respect to each input, cap and floor.

    The derivatives with respect to one node share a denominator, so that they add as integers.
    """
    waiting: dict[_Node, list[tuple[dict[int, int], int, int]]] = {}
    for place, output in enumerate(outputs):
        if isinstance(output, _Node):
            waiting.setdefault(output, []).append(({place: 1}, 1, 1))
    found = {}
    for value in reversed(tape):
        if not (arrivals := waiting.pop(value, None)):
            continue
        denominator = math.lcm(*(own for *_, own in arrivals))
        sums: dict[int, int] = {}
        for numerators, factor, own in arrivals:
            factor *= denominator // own
            for place, numerator in numerators.items():
                sums[place] = sums.get(place, 0) + numerator * factor
        parts = value.parts
        if value.limit or not parts:
            found[value] = {
                place: (numerator, denominator) for place, numerator in sums.items() if numerator
            }
        if value.limit and through_limits:
            moving = [side for side in value.limit[1:] if isinstance(side, _Node)]
            parts = [(moving[0], Fraction(1))]
        for part, weight in parts:
            waiting.setdefault(part, []).append(
                (sums, weight.numerator, denominator * weight.denominator)
            )
    return found


def _one_sided(
    ties: Sequence[_Node],
    own: dict[int, Ratio],
    plain: dict[_Node, dict[int, Ratio]],
    result_count: int,
    *,
    rising: bool,
) -> dict[int, Ratio]:
    """The one-sided derivatives with respect to one input.

    `own` has those that avoid every tie: first of the results, then of each tie's two sides. Each
    tie in turn adds the derivative of its winning side, times the tie's effect on each output.
    """
    total = dict(own)
    for place, tie in zip(range(result_count, result_count + 2 * len(ties), 2), ties, strict=True):
        if tie.limit and (place in total or place + 1 in total):
            choose = min if tie.limit[0] == rising else max
            passed = choose(Fraction(*total.get(side, ZERO)) for side in (place, place + 1))
            if not passed:
                continue
            for output, slope in plain.get(tie, {}).items():
                moved = Fraction(*total.get(output, ZERO)) + Fraction(*slope) * passed
                total[output] = moved.numerator, moved.denominator
    return total
