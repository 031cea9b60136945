"""A second run of the method, with some inputs doubled, raised or lowered."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Literal, TypeAlias

from pcdm_spec.notation import (
    Condition,
    Formula,
    Input,
    Quantity,
    Rerun,
    Specification,
    SpecificationError,
    cases,
    proposal,
)
from pcdm_spec.notation.amendments import Declaration
from pcdm_spec.notation.conditions import ALWAYS, All, AnyOf
from pcdm_spec.notation.indices import Index
from pcdm_spec.notation.terms import Arithmetic

from .claim import Assumption
from .meaning.input_ranges import range_of

Change: TypeAlias = Literal["doubling", "raising", "lowering"]

PREFIX = "after"
NEW_INPUTS = {"raising": "higher", "lowering": "lower"}  # the start of each one's name
_SOURCE = proposal("a second run")


def afterwards(quantity: Quantity) -> Quantity:
    """The name, title and symbol that a quantity has in a second run of any kind."""
    return _rerun({}, [])(quantity)


def changeable(spec: Specification) -> list[Quantity]:
    """The inputs, and the formulas whose every figure is given."""
    calculated = {s.quantity.name for s in spec.steps.values() if s.expression is not None}
    return [quantity for name, quantity in spec.quantities.items() if name not in calculated]


class SecondRun:
    """A second run of the method, with some inputs changed.

    Call it with a quantity to get that quantity in the second run. `adds` then has the declarations
    that a claim needs for the quantities that were asked for.
    """

    def __init__(self, spec: Specification, changes: Mapping[Change, Collection[str]]) -> None:
        """Prepare the run. `changes` has the input figures for each kind of change."""
        self._spec, self._ends = spec, dict[str, Quantity]()
        self._swaps: dict[Quantity, Quantity] = {}
        self._new_inputs: list[Input] = []
        self.assumptions: list[Assumption] = []
        for quantity in changeable(spec):
            if branches := list(self._branches(quantity, changes)):
                kept = {
                    k: getattr(quantity, k) for k in ("symbol", "unit", "over", "where", "meaning")
                }
                self._swaps[quantity] = Formula(
                    f"{PREFIX}_{quantity.name}",
                    f"{quantity.title}, afterwards",
                    source=_SOURCE,
                    expression=cases(*branches, otherwise=quantity),
                    lineage=quantity.lineage,
                    **kept,
                )

    def __call__(self, quantity: Quantity) -> Quantity:
        if quantity in self._swaps or not isinstance(quantity, Formula):
            return self._swaps.get(quantity, quantity)
        self._ends[quantity.name] = quantity
        return afterwards(quantity)

    @property
    def adds(self) -> list[Declaration]:
        """The declarations that the second run adds to the specification."""
        declared: list[Declaration] = [*self._new_inputs, *self._swaps.values()]
        if self._ends:
            figures = (step.name for name in self._ends for step in self._spec.steps_of(name))
            behind = {name.partition("[")[0] for name in self._spec.upstream(figures)}
            swaps = {old: new for old, new in self._swaps.items() if old.name in behind}
            declared.append(_rerun(swaps, list(self._ends.values())))
        return declared

    def _branches(
        self, quantity: Quantity, changes: Mapping[Change, Collection[str]]
    ) -> Iterator[tuple[Condition, Arithmetic]]:
        steps = self._spec.steps_of(quantity.name)
        for change, figures in changes.items():
            chosen = [step for step in steps if step.name in figures]
            if not chosen:
                continue
            if len(chosen) == len(steps):
                rows, subject = ALWAYS, f"every {quantity.name}" if quantity.over else quantity.name
            else:
                rows = AnyOf(*(All(*map(Index.is_, quantity.over, s.labels)) for s in chosen))
                subject = chosen[0].name if len(chosen) == 1 else f"each such {quantity.name}"
            if change == "doubling":
                yield rows, 2 * quantity
                self._keep_in_range(2 * quantity, quantity, rows, f"Twice {subject}")
                continue
            if not isinstance(quantity, Input):
                raise SpecificationError(
                    f"{quantity.name} is a calculated figure that the dataset overrides, so it "
                    "can be doubled but not raised or lowered."
                )
            word = NEW_INPUTS[change]
            new = replace(quantity, name=f"{word}_{quantity.name}", term="", default=None)
            self._new_inputs.append(new)
            yield rows, new
            moved = new > quantity if change == "raising" else new < quantity
            words = f"Afterwards {subject} is {word}, by any amount."
            self.assumptions.append(Assumption(words, moved.where(rows)))

    def _keep_in_range(self, new: Arithmetic, old: Quantity, rows: Condition, subject: str) -> None:
        allowed, ends = range_of(old), []
        if allowed.high is not None and allowed.high > 0:
            ends.append(new <= allowed.high)
        if allowed.low is not None and allowed.low < 0:
            ends.append(new >= allowed.low)
        if ends:
            words = f"{subject} is still in range."
            self.assumptions.append(Assumption(words, All(*ends).where(rows)))


def _rerun(swaps: Mapping[Quantity, Quantity], ends: list[Quantity]) -> Rerun:
    return Rerun(PREFIX, "afterwards", swaps=swaps, up_to=ends, source=_SOURCE)
