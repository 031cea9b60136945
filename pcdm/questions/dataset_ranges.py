"""A dataset, or ranges around one, as the exact numbers that questions are put to."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Self

from pcdm_proofs.claim import Point
from pcdm_proofs.meaning.exact import Figures
from pcdm_proofs.meaning.interval import Interval
from pcdm_proofs.second_run import PREFIX
from pcdm_spec.notation import Specification

from ..catalogue.artefacts import Program
from ..conditions.runs import Runs
from ..datasets.inputs import Inputs
from ..datasets.vary_option import Varied, varied
from ..engine.evaluation.presumptions import unsteady
from ..engine.selection import Selection, as_input_error
from ..errors import InputError
from ..proposals.joined import joined
from ..proposals.pair import Pair
from ..wording import briefly

_FAR = Fraction(10**300)  # stands for a range's end where it has none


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
    """A dataset's exact values and their ranges, prepared for one model or two.

    `box` has the range of each of the `values`. A dataset that is made for any point must state the
    inputs in `to_state`. Otherwise the two models would not share them, or a yes-or-no input that
    was held fixed would be presumed again.
    """

    source: str
    first: _Fitted
    second: _Fitted | None
    values: Point
    box: dict[str, Interval]
    runs: Runs
    spec: Specification
    to_state: frozenset[str] = frozenset()
    notes: Sequence[str] = ()

    @classmethod
    def of(
        cls,
        dataset: Inputs,
        model: Selection,
        vary: Sequence[str] = (),
        to: Selection | None = None,
    ) -> Self:
        """Prepare a dataset whose inputs `vary`, for `model` and any second model `to`."""
        first = _fitted(model, dataset)
        if to is None:
            box = _box(first.values, varied(vary, dataset, first.program))
            runs = Runs.of_models(first.spec)
            held = held_answers(first.program, box)
            stated, said = frozenset(held), list(held.values())
            return cls(
                dataset.source, first, None, first.values, box, runs, first.spec, stated, said
            )
        pair, second = Pair(model, to), _fitted(to, dataset)
        feeding = pair.feeding(dataset.capex_form)
        shared = {name: feeding.renamed.get(name, name) for name in second.values}
        values = {shared[n]: value for n, value in second.values.items()} | dict(first.values)
        moving = varied(vary, dataset, first.program, second.program)
        differing = {n: value for n, value in second.values.items() if value != values[shared[n]]}
        apart = {name: value for name, value in differing.items() if shared[name] not in moving}
        to_state = frozenset(shared[name] for name in differing.keys() - apart.keys())
        notes = pair.notes(dataset)
        if vary and (kept := [n for n, d in feeding.new_defaults.items() if d.link.after in apart]):
            notes.append(
                f"Each model keeps its own default for {briefly(kept)}, which does not vary."
            )
        if to_state:
            notes.append(
                f"The new default has no effect, because {briefly(sorted(to_state))} is given a "
                "range."
            )
        with as_input_error():
            both = joined(feeding, first.spec, second.spec, apart)
        box = _box(values, moving)
        held = held_answers(first.program, box) | held_answers(second.program, box)
        to_state, notes = to_state.union(held), [*notes, *held.values()]
        return cls(
            dataset.source, first, second, values, box, both.runs, both.spec, to_state, notes
        )

    @property
    def program(self) -> Program:
        """The first model's compiled program."""
        return self.first.program

    @property
    def free(self) -> dict[str, tuple[Fraction | None, Fraction | None]]:
        """The ends of each input that varies."""
        return {name: (each.low, each.high) for name, each in self.box.items() if not each.is_fixed}

    def changes(self, point: Point) -> dict[str, Fraction]:
        """Return the changes that turn the dataset into this point."""
        return {n: v for n, v in point.items() if self.values.get(n) != v or n in self.to_state}

    @property
    def figures(self) -> Figures:
        """Evaluate the dataset exactly, or the nearest point of the box to it."""
        return Figures(self.spec.steps, {n: self.box[n].nearest(v) for n, v in self.values.items()})

    def require(self, figures: Iterable[str]) -> None:
        """Refuses a question about a figure that the dataset does not settle."""
        names = list(figures)
        later = [n.removeprefix(f"{PREFIX}_") for n in names if n not in self.first.spec.steps]
        absent = self.first.lacks(names) + (self.second or self.first).lacks(later)
        if absent:
            needs = briefly(list(dict.fromkeys(absent)))
            raise InputError(f"{self.source}: the question needs {needs}, which the dataset lacks.")


def held_answers(program: Program, box: Mapping[str, Interval]) -> dict[str, str]:
    """Return a note for each presumed yes-or-no input that the ranges would change."""
    ends = [{name: span.nearest(far) for name, span in box.items()} for far in (-_FAR, _FAR)]
    return {
        name: f"{name} stays at {program.defaults[name]}, as the dataset implies, although some of "
        "these values would imply otherwise."
        for name in unsteady(program, ends)
        if box[name].is_fixed
    }


def _fitted(model: Selection, dataset: Inputs) -> _Fitted:
    compiled = model.compile(dataset.capex_form).specialised_for(dataset)
    program = compiled.program
    numbers = zip(program.inputs, compiled.input_values(dataset, exact=True), strict=True)
    values = {name: value for name, value in numbers if isinstance(value, Fraction)}
    return _Fitted(model.specification(dataset.capex_form).given(program.given), program, values)


def _box(values: Point, moving: Mapping[str, Varied]) -> dict[str, Interval]:
    box = {name: Interval.exactly(value) for name, value in values.items()}
    return box | {name: each.interval for name, each in moving.items()}
