"""A compiled model: a program, and the choices that it was compiled for."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Self

from ...catalogue.artefacts import Program
from ...datasets.inputs import Inputs, fed_to
from .scalar import Number
from .specialising import specialised


@dataclass(frozen=True, eq=False)
class Compiled:
    """A compiled program with the choices that it was compiled for. It can be pickled."""

    method: str
    reading: str
    options: Mapping[str, str]
    amendments: tuple[str, ...]
    description: str
    program: Program

    def specialised_for(self, dataset: Inputs) -> Self:
        """Return this model specialised to a dataset, or raise an error naming what it lacks."""
        program = specialised(self.program, dataset)
        return self if program is self.program else replace(self, program=program)

    def input_values(self, dataset: Inputs, *, exact: bool = False) -> list[Number]:
        """The specialised program's arguments. An absent input is NaN, or 0 if it cancels out."""
        dataset = fed_to(self.program, dataset)
        program = specialised(self.program, dataset)
        if exact:
            return exact_inputs(program, dataset)
        return list(map(float, decimal_inputs(program, dataset)))

    def __repr__(self) -> str:
        return f"<CompiledModel {self.description}>"


def exact_inputs(program: Program, dataset: Inputs) -> list[Number]:
    """Return a specialised program's inputs as fractions, with NaN for any that is absent."""
    decimals = decimal_inputs(program, dataset)
    return [math.nan if value.is_nan() else Fraction(value) for value in decimals]


def decimal_inputs(program: Program, dataset: Inputs) -> list[Decimal]:
    """The inputs of a program that is specialised to the dataset."""
    return list(map(dataset.values.get, program.inputs, program.fallbacks))
