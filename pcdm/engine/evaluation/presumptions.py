"""Decides a yes or no that a dataset does not state, such as whether the DNO is in Scotland."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from ...catalogue.artefacts import Presumption, Program
from .scalar import EXACT, function_of, is_finite

Values: TypeAlias = Mapping[str, Decimal | Fraction]

_ABSENT = object()


def presumed_for(program: Program, values: Values) -> dict[str, Decimal]:
    """Return what the values imply for each presumed input, even if they state it."""
    found = {}
    for name, presumption in program.presumptions.items():
        arguments = tuple(
            values.get(n, program.defaults.get(n, _ABSENT) if n in program.inputs else None)
            for n in presumption.figures
        )
        if (answer := _answer(presumption, arguments)) is not None:
            found[name] = answer
    return found


def with_presumed(program: Program, values: Values) -> Program:
    """The program with a default for each yes or no that the values imply and do not state."""
    implied = presumed_for(program, values).items()
    presumed = tuple((name, answer) for name, answer in implied if name not in values)
    return program if presumed == program.presumed else _presuming(program, presumed)


def unsteady(program: Program, others: Iterable[Values]) -> list[str]:
    """The inputs that a specialised program presumes, and that some other values would change."""
    implied = [presumed_for(program, values) for values in others]
    return [
        name
        for name, answer in program.presumed
        if name in program.needed and any(each.get(name) != answer for each in implied)
    ]


@lru_cache(maxsize=64)
def _answer(presumption: Presumption, arguments: tuple[object, ...]) -> Decimal | None:
    exact = (
        Fraction(each) if isinstance(each, Decimal) else math.nan if each is _ABSENT else each
        for each in arguments
    )
    figure = function_of(presumption, EXACT)(*exact)[-1]
    return Decimal(figure > 0) if is_finite(figure) else None


@lru_cache(maxsize=64)
def _presuming(program: Program, presumed: tuple[tuple[str, Decimal], ...]) -> Program:
    """Return a program with these presumptions, keeping it so that its own caches are reused."""
    return replace(program, presumed=presumed)
