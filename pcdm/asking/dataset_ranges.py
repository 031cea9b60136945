"""A dataset, or ranges around one, as the exact numbers that questions are put to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Context
from fractions import Fraction
from typing import Self, TypeVar

from pcdm_proofs.claim import Point
from pcdm_proofs.meaning.comparisons import normal_form
from pcdm_proofs.meaning.exact import Figures
from pcdm_proofs.meaning.input_ranges import Span
from pcdm_spec.notation import Condition, Specification
from pcdm_spec.notation.conditions import All

from ..artefacts import Program
from ..datasets.inputs import Inputs
from ..datasets.numbers import MOST_DIGITS
from ..datasets.vary_option import varied
from ..errors import InputError
from ..selection import Selection
from ..wording import briefly

AnyInputs = TypeVar("AnyInputs", bound=Inputs)


@dataclass(frozen=True)
class DatasetRanges:
    """`values` has each input that the dataset gives or can do without. `box` has their ranges."""

    source: str
    spec: Specification
    program: Program
    values: Point
    box: dict[str, Span]

    @classmethod
    def of(cls, dataset: Inputs, model: Selection, vary: Sequence[str] = ()) -> Self:
        compiled = model.compile(dataset.capex_form).fitted(dataset)
        program = compiled.program
        numbers = zip(program.inputs, compiled.input_values(dataset, exact=True), strict=True)
        values = {name: value for name, value in numbers if isinstance(value, Fraction)}
        box = {name: Span(value, value) for name, value in values.items()}
        box |= {name: Span(r.low, r.high) for name, r in varied(vary, dataset, program).items()}
        spec = model.specification(dataset.capex_form).given(program.given)
        return cls(dataset.source, spec, program, values, box)

    @property
    def figures(self) -> Figures:
        """For the dataset itself, or for the nearest point of the box."""
        return Figures(self.spec.steps, {n: self.box[n].nearest(v) for n, v in self.values.items()})

    def written_out(self, condition: Condition) -> Condition:
        """For all its rows at once."""
        rows = self.spec.instances(condition)
        if not rows:
            raise InputError("the condition applies to no figure.")
        return normal_form(All(*(row for _, row in rows)))

    def require(self, figures: Iterable[str]) -> None:
        """Refuses a question about a figure that the dataset does not settle."""
        named = [name for name in figures if name in self.spec.steps]
        behind = self.spec.upstream(named)
        absent = [n for n in self.program.inputs if n in behind and n not in self.values]
        if set(named) & (self.program.unsettled | self.program.spare):
            absent += sorted(self.program.spare & behind)
        if absent:
            raise InputError(
                f"{self.source}: the question needs {briefly(absent)}, which it lacks."
            )


def with_values(dataset: AnyInputs, changes: Point, **about: str) -> AnyInputs:
    divide = Context(prec=MOST_DIGITS).divide
    decimals = {name: divide(v.numerator, v.denominator) for name, v in changes.items()}
    return replace(dataset, values={**dataset.values, **decimals}, **about)  # type: ignore[arg-type]
