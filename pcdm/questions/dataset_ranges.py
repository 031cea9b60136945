"""A dataset, or ranges around one, as the exact numbers that questions are put to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Self

from pcdm_proofs.claim import Point
from pcdm_proofs.meaning.exact import Figures
from pcdm_proofs.meaning.interval import Interval
from pcdm_proofs.second_model import side_by_side
from pcdm_proofs.second_run import PREFIX
from pcdm_spec.notation import Specification

from ..catalogue.artefacts import Program
from ..conditions.runs import Runs
from ..datasets.inputs import Inputs
from ..datasets.vary_option import varied
from ..engine.selection import Selection, as_input_error
from ..errors import InputError
from ..wording import briefly


class _Fitted(NamedTuple):
    """One model on the dataset. `values` has each input that it gives or can do without."""

    spec: Specification
    program: Program
    values: Point

    def lacks(self, figures: Iterable[str]) -> list[str]:
        named = [name for name in figures if name in self.spec.steps]
        behind = self.spec.upstream(named)
        absent = [n for n in self.program.inputs if n in behind and n not in self.values]
        if set(named) & (self.program.unsettled | self.program.spare):
            absent += sorted(self.program.spare & behind)
        return absent


@dataclass(frozen=True)
class DatasetRanges:
    """For one model, or for that and a `second`. `box` has the range of each of the `values`."""

    source: str
    first: _Fitted
    second: _Fitted | None
    values: Point
    box: dict[str, Interval]

    @classmethod
    def of(
        cls,
        dataset: Inputs,
        model: Selection,
        vary: Sequence[str] = (),
        to: Selection | None = None,
    ) -> Self:
        first = _fitted(model, dataset)
        second = None if to is None else _fitted(to, dataset)
        values = {**second.values, **first.values} if second else first.values
        programs = [each.program for each in (first, second) if each]
        box = {name: Interval.exactly(value) for name, value in values.items()}
        box |= {name: each.interval for name, each in varied(vary, dataset, *programs).items()}
        return cls(dataset.source, first, second, values, box)

    @property
    def program(self) -> Program:
        return self.first.program

    @cached_property
    def runs(self) -> Runs:
        return Runs.of_models(self.first.spec, self.second.spec if self.second else None)

    @cached_property
    def spec(self) -> Specification:
        if self.second is None:
            return self.first.spec
        apart = {n: value for n, value in self.second.values.items() if value != self.values[n]}
        with as_input_error():
            return side_by_side(self.first.spec, self.second.spec, apart)

    @property
    def figures(self) -> Figures:
        """For the dataset itself, or for the nearest point of the box."""
        return Figures(self.spec.steps, {n: self.box[n].nearest(v) for n, v in self.values.items()})

    def require(self, figures: Iterable[str]) -> None:
        """Refuses a question about a figure that the dataset does not settle."""
        names = list(figures)
        later = [n.removeprefix(f"{PREFIX}_") for n in names if n not in self.first.spec.steps]
        absent = self.first.lacks(names) + (self.second or self.first).lacks(later)
        if absent:
            needs = briefly(list(dict.fromkeys(absent)))
            raise InputError(f"{self.source}: the question needs {needs}, which it lacks.")


def _fitted(model: Selection, dataset: Inputs) -> _Fitted:
    compiled = model.compile(dataset.capex_form).fitted(dataset)
    program = compiled.program
    numbers = zip(program.inputs, compiled.input_values(dataset, exact=True), strict=True)
    values = {name: value for name, value in numbers if isinstance(value, Fraction)}
    return _Fitted(model.specification(dataset.capex_form).given(program.given), program, values)
