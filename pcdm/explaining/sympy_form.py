"""One figure as an ordinary sympy expression."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import sympy

from pcdm_spec.notation import Quantity, Specification
from pcdm_spec.notation import terms as t

from ..artefacts import Program
from ..datasets.inputs import Inputs
from ..errors import InputError, UndefinedError, UnknownNameError
from ..names import key


def expression_for(
    figure: str,
    variants: Iterable[tuple[Specification, Program]],
    dataset: Inputs | None,
    symbols: Sequence[Any],
) -> sympy.Expr:
    """Uses the first variant of the method that has all the figures named."""
    unknown: list[UnknownNameError] = []
    for spec, program in variants:
        try:
            root, *others = _figures(figure, program)
            kept = {name for symbol in symbols for name in _figures(symbol, program)}
        except UnknownNameError as error:
            unknown.append(error)
            continue
        if others:
            raise InputError(f"{figure} has {len(others) + 1} figures. Name one, such as {root}.")
        return _written_out(root, spec, program, dataset, kept)
    raise unknown[0]


def _figures(named: Any, program: Program) -> list[str]:
    name = named.name if isinstance(named, Quantity) else str(named)
    whole = (info for info in program.quantities.values() if key(info.name) == key(name))
    return next((list(info.figures.values()) for info in whole), None) or [program.find(name)]


def _written_out(
    root: str, spec: Specification, program: Program, dataset: Inputs | None, kept: set[str]
) -> sympy.Expr:
    @cache
    def figure(name: str) -> sympy.Expr:
        given = dataset is not None and name in dataset.values
        expression = None if given else spec.steps[name].expression
        if name in kept or (expression is None and dataset is None):
            return sympy.Symbol(name)
        if expression is not None:
            return ordinary(expression, name)
        assert dataset
        value = dataset.values[name] if given else program.inputs[name].value_in({}, name)
        if value is None:
            raise InputError(f"{dataset.source}: {name} is not given. Put it in `symbols`.")
        return sympy.Rational(str(value))

    def ordinary(term: t.Term, owner: str) -> sympy.Expr:
        match term:
            case t.Figure(name):
                return figure(name)
            case t.Total():
                return sympy.Add(*(ordinary(part, owner) for part in term.args))
            case t.Binary():
                left, right = (ordinary(part, owner) for part in term.args)
                if isinstance(term, t.Over) and right == 0:
                    raise UndefinedError(f"{owner} has no value: its divisor, {term.right}, is 0.")
                # sympy would spend minutes trying to tell which of two large expressions is less.
                lazy = isinstance(term, t.Min | t.Max) and not (left.is_Number and right.is_Number)
                options = {"evaluate": False} if lazy else {}
                return type(term).in_sympy(left, right, **options)
        return term.doit()

    return figure(root)
