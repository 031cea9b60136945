"""Two models on the same inputs, as one specification of single figures.

They may have different rows, so they are joined figure by figure and not formula by formula.
"""

from collections.abc import Mapping
from dataclasses import replace

from pcdm_spec.notation import Input, Quantity, Range, Specification, SpecificationError
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import Step

from .claim import Point
from .meaning.input_ranges import range_of
from .second_run import PREFIX, afterwards


def with_inputs_as(spec: Specification, terms: Mapping[str, t.Term]) -> Specification:
    """Return the specification with some inputs fixed, or taken from the other model."""
    held = {name: replace(spec.steps[name], expression=term) for name, term in terms.items()}
    return replace(spec, steps={**spec.steps, **held}) if held else spec


def with_inputs_of(first: Specification, second: Specification) -> Specification:
    """Add the second model's own inputs to the first, in the ranges that both allow."""
    quantities = {quantity.name: quantity for quantity in second.inputs} | dict(first.quantities)
    for name in first.quantities.keys() & second.quantities.keys():
        quantities[name] = _within_both(first.quantities[name], second.quantities[name])
    inputs = {name: step for name, step in second.steps.items() if step.expression is None}
    steps = {
        name: replace(step, quantity=quantities.setdefault(step.quantity.name, step.quantity))
        for name, step in (inputs | dict(first.steps)).items()
    }
    return replace(first, quantities=quantities, steps=steps)


def side_by_side(first: Specification, second: Specification, apart: Point) -> Specification:
    """Join two specifications, naming each figure of the second with the prefix `after_`."""
    plain = with_inputs_of(first, second)
    quantities, steps = dict(plain.quantities), dict(plain.steps)
    copies = {name: afterwards(quantity) for name, quantity in second.quantities.items()}
    if taken := [copy.name for copy in copies.values() if copy.name in quantities]:
        raise SpecificationError(f"{taken[0]} is in use, so it cannot name the second model's.")

    changed: dict[t.Term, t.Term] = {}
    for name, step in second.steps.items():
        own, copy = first.steps.get(name), f"{PREFIX}_{name}"
        if name in apart:
            expression = t.as_term(apart[name])
        elif step.expression is not None:
            used = (t.Figure(each) for each in step.uses)
            expression = step.expression.xreplace({f: changed[f] for f in used if f in changed})
        elif own is None or own.expression is None:
            expression = t.Figure(name)
        else:
            raise SpecificationError(
                f"{name} is calculated in the first model and is an input of the second, so the "
                "two cannot be compared on the same inputs. Use pcdm compare."
            )
        if own is not None and expression == own.expression:
            expression = t.Figure(name)
        if isinstance(step.quantity, Input) and isinstance(expression, t.Figure):
            changed[t.Figure(name)] = expression
        elif expression != t.Figure(name):
            changed[t.Figure(name)] = t.Figure(copy)
        steps[copy] = Step(copy, copies[step.quantity.name], step.labels, expression)
    return replace(plain, quantities=quantities | {c.name: c for c in copies.values()}, steps=steps)


def _within_both(first: Quantity, second: Quantity) -> Quantity:
    if not (isinstance(first, Input) and isinstance(second, Input)) or first.range == second.range:
        return first
    both = range_of(first).within(range_of(second))
    low, high = (None if end is None else float(end) for end in (both.low, both.high))
    return replace(first, range=Range(low, high))
