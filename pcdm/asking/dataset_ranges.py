"""A dataset, or ranges around one, as the exact numbers that questions are put to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from pcdm_proofs.claim import Point
from pcdm_proofs.meaning.comparisons import normal_form
from pcdm_proofs.meaning.exact import Figures
from pcdm_proofs.meaning.interval import Interval
from pcdm_spec.notation import Condition, Specification
from pcdm_spec.notation.conditions import All

from ..artefacts import Program
from ..datasets.inputs import Inputs
from ..datasets.vary_option import varied
from ..errors import InputError
from ..selection import Selection
from ..wording import briefly


@dataclass(frozen=True)
class DatasetRanges:
    """`values` has each input that the dataset gives or can do without. `box` has their ranges."""

    source: str
    spec: Specification
    program: Program
    values: Point
    box: dict[str, Interval]

    @classmethod
    def of(cls, dataset: Inputs, model: Selection, vary: Sequence[str] = ()) -> Self:
        compiled = model.compile(dataset.capex_form).fitted(dataset)
        program = compiled.program
        numbers = zip(program.inputs, compiled.input_values(dataset, exact=True), strict=True)
        values = {name: value for name, value in numbers if isinstance(value, Fraction)}
        box = {name: Interval.exactly(value) for name, value in values.items()}
        box |= {name: each.interval for name, each in varied(vary, dataset, program).items()}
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
