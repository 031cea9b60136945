"""A suite of named cases, each with its expected figures."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..catalogue.artefacts import Program
from ..engine.selection import Selection


@dataclass(frozen=True)
class Case:
    """One dataset that a program is asked about.

    `values` has every figure of the model in order, or NaN, and `errors` bounds their rounding.
    `changes` are from the plain dataset. If the case is not counted, `apart` says why. If it is a
    dataset of the user's own, `source` is its file.
    """

    name: str
    sentence: str
    paragraphs: tuple[str, ...]
    capex: str
    dataset_json: str
    changes: Mapping[str, float]
    values: Sequence[float]
    errors: Sequence[float]
    apart: str = ""
    source: str = ""

    def expected(self, program: Program) -> dict[str, float]:
        """Return the right value of each result, which is NaN if it is undefined."""
        return {name: self.values[program.positions[name]] for name in program.results}

    def has_results(self, program: Program) -> bool:
        """Return whether every result is defined."""
        return not any(map(math.isnan, self.expected(program).values()))


def first_without_value(program: Program, values: Sequence[float]) -> list[str]:
    """List the figures where a missing result starts: they have no value, but their parts do."""
    lacking = [n for n, value in zip(program.figures, values, strict=True) if math.isnan(value)]
    needed = program.needed.intersection(lacking)
    return [n for n in lacking if n in needed and needed.isdisjoint(program.figures[n].uses)]


@dataclass(frozen=True)
class Suite:
    """The cases for one model, in the order in which they are asked."""

    model: Selection
    cases: Sequence[Case]

    def program(self, case: Case) -> Program:
        """Return the compiled program for a case's form of capex."""
        return self._programs[case.capex]

    @cached_property
    def _programs(self) -> dict[str, Program]:
        forms = {case.capex for case in self.cases}
        return {capex: self.model.compile(capex).program for capex in forms}
