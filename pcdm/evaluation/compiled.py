"""A compiled model: a program, and the choices that it was compiled for."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from ..artefacts import Program
from ..datasets.inputs import Inputs
from ..errors import InputError, within
from .scalar import Number


@dataclass(frozen=True, eq=False)
class Compiled:
    """It holds plain data only."""

    method: str
    reading: str
    options: Mapping[str, str]
    amendments: tuple[str, ...]
    description: str
    program: Program

    def input_values(self, dataset: Inputs, *, exact: bool = False) -> list[Number]:
        """The program's arguments. An absent input that no formula reads is NaN, never zero."""
        if problems := dataset.missing(self.program):
            with within(dataset.source):
                raise InputError(*problems)
        given = (info.value_in(dataset.values, name) for name, info in self.program.inputs.items())
        return [
            math.nan if value is None else Fraction(value) if exact else float(value)
            for value in given
        ]

    def __repr__(self) -> str:
        return f"<CompiledModel {self.description}>"
