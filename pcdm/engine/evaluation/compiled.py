"""A compiled model: a program, and the choices that it was compiled for."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Self

from ...catalogue.artefacts import Program
from ...datasets.inputs import Inputs
from .scalar import Number
from .specialising import specialised


@dataclass(frozen=True, eq=False)
class Compiled:
    """It holds plain data only, so that it can be pickled."""

    method: str
    reading: str
    options: Mapping[str, str]
    amendments: tuple[str, ...]
    description: str
    program: Program

    def fitted(self, dataset: Inputs) -> Self:
        """This model specialised to the dataset, or an error that says what the dataset lacks."""
        program = specialised(self.program, dataset)
        return self if program is self.program else replace(self, program=program)

    def input_values(self, dataset: Inputs, *, exact: bool = False) -> list[Number]:
        """The specialised program's arguments. An absent input is NaN, or 0 if it cancels out."""
        program = specialised(self.program, dataset)
        given = (
            Decimal(0) if name in program.spare else info.value_in(dataset.values, name)
            for name, info in program.inputs.items()
        )
        return [
            math.nan if value is None else Fraction(value) if exact else float(value)
            for value in given
        ]

    def __repr__(self) -> str:
        return f"<CompiledModel {self.description}>"
