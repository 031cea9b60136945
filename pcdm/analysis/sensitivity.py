"""Exact derivatives of the discounts, by the chain rule over the symbolic formulas."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

import sympy

from pcdm_proofs.exact import value
from pcdm_spec.notation import Specification
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.node import walk

from ..errors import InputError
from ..model.results import Results
from .comparison import Cell, cell_of

_Gradient = dict[str, Fraction]
_ON = "is exactly at"


@dataclass(frozen=True)
class Sensitivity:
    """How one discount responds to one input.

    `derivative` is per declared unit of the input. It is None at a cap or floor, where the slopes
    on the two sides differ. `elasticity` is also None where the discount is zero. `limit` names
    the cap or floor that makes the derivative zero or undefined.
    """

    cell: Cell
    input: str
    value: float
    derivative: float | None
    elasticity: float | None
    points_per_percent: float | None
    limit: str
    note: str


def sensitivities(spec: Specification, results: Results) -> dict[Cell, list[Sensitivity]]:
    """For each discount, every input, with the largest effect first. `results` must be exact."""
    program = results.model.program
    figures = {name: Fraction(number) for name, number in results.items()}
    gradients = [_gradients(spec, figures, program.needed, side) for side in (1, -1, 0)]
    limits = [(spec.upstream([n]), n, text) for n, text in _limits(spec, figures, program.needed)]
    found = {}
    for result in program.results:
        cell, above = cell_of(program.figures[result].labels), spec.upstream([result])
        entries = []
        for name in filter(figures.__contains__, program.inputs):
            slopes = [gradient[result].get(name, Fraction()) for gradient in gradients]
            between = [
                text for sources, at, text in limits[::-1] if at in above and name in sources
            ]
            entries.append(_entry(cell, name, figures[name], figures[result], slopes, between))
        found[cell] = sorted(entries, key=lambda entry: -abs(entry.points_per_percent or 0))
    return found


def _entry(
    cell: Cell,
    name: str,
    size: Fraction,
    discount: Fraction,
    slopes: Sequence[Fraction],
    limits: Sequence[str],
) -> Sensitivity:
    """`limits` are the caps and floors between the input and the discount, the last one first."""
    up, down, unlimited = slopes
    try:
        if up != down:
            limit = next(text for text in limits if _ON in text)
            note = (
                f"Undefined: {limit}. The slope is {float(down):.3g} below, {float(up):.3g} above."
            )
            return Sensitivity(cell, name, float(size), None, None, None, limit, note)
        limit = limits[0] if limits and unlimited and not up else ""
        elasticity = float(up * size / discount) if discount else None
        note = f"Zero: {limit}." if limit else ""
        return Sensitivity(
            cell, name, float(size), float(up), elasticity, float(up * size), limit, note
        )
    except OverflowError:
        raise InputError(f"The derivative with respect to {name} is too large to state.") from None


def _gradients(
    spec: Specification, figures: Mapping[str, Fraction], needed: frozenset[str], side: int
) -> dict[str, _Gradient]:
    """Each figure's slope against each input, as that input rises (side 1) or falls (side -1).

    Side 0 looks through caps and floors, to tell a slope they stop from one that is zero anyway.
    """
    gradients: dict[str, _Gradient] = {}

    def of(term: t.Term) -> _Gradient:
        if isinstance(term, t.Figure):
            return gradients[term.name]
        if isinstance(term, t.Constant):
            return {}
        parts = [of(part) for part in term.args]
        values = [value(part, figures) for part in term.args]
        if isinstance(term, t.Min | t.Max):
            return _at_limit(term, values, parts, side)
        total: _Gradient = defaultdict(Fraction)
        for weight, part in zip(_partials(term, values), parts, strict=True):
            for name, slope in part.items() if weight else ():
                total[name] += slope if weight == 1 else weight * slope
        return total

    for name, step in spec.steps.items():
        if name in needed:
            gradients[name] = (
                {name: Fraction(1)} if step.expression is None else of(step.expression)
            )
    return gradients


def _partials(term: t.Term, values: Sequence[Fraction]) -> list[Fraction]:
    if not isinstance(term, t.Binary):
        return [Fraction(1)] * len(values)
    return [Fraction(partial) for partial in _differentiated(type(term).in_sympy)(*values)]


@cache
def _differentiated(operation: Callable[[Any, Any], Any]) -> Any:
    """An operation's two partial derivatives, as sympy gives them."""
    operands = sympy.symbols("a b")
    expression = operation(*operands)
    return sympy.lambdify(
        operands, [expression.diff(operand) for operand in operands], modules=[{}]
    )


def _at_limit(
    term: t.Term, values: Sequence[Fraction], parts: Sequence[_Gradient], side: int
) -> _Gradient:
    is_min = isinstance(term, t.Min)
    if not side:
        return parts[0] or parts[1]
    if values[0] != values[1]:
        return parts[0] if (values[0] < values[1]) == is_min else parts[1]
    # At a tie, the side that wins depends on the way in which each input moves.
    choose = min if is_min == (side > 0) else max
    return {
        name: choose(part.get(name, Fraction()) for part in parts)
        for name in {*parts[0], *parts[1]}
    }


def _limits(
    spec: Specification, figures: Mapping[str, Fraction], needed: frozenset[str]
) -> Iterator[tuple[str, str]]:
    """The figures that a cap or floor holds, or that sit exactly on one."""
    for name, step in spec.steps.items():
        for node in walk(step.expression) if name in needed and step.expression is not None else ():
            if isinstance(node, t.Min | t.Max):
                free, bound = sorted(node.args, key=lambda part: isinstance(part, t.Constant))
                if value(node, figures) == value(bound, figures):
                    how = _ON if value(free, figures) == value(bound, figures) else "is held at"
                    kind = "cap" if isinstance(node, t.Min) else "floor"
                    yield name, f"{name} {how} the {kind} ({step.quantity.citation})"
