"""A second run of the method, with some inputs doubled or raised, to compare with the first."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from pcdm_spec.notation import (
    Condition,
    Formula,
    Input,
    Quantity,
    Rerun,
    Specification,
    cases,
    proposal,
)
from pcdm_spec.notation.amendments import Declaration
from pcdm_spec.notation.conditions import ALWAYS, All, AnyOf
from pcdm_spec.notation.indices import Index
from pcdm_spec.notation.terms import Arithmetic

from .claim import Assumption
from .meaning.input_ranges import range_of

PREFIX = "after"
_SOURCE = proposal("a second run")


class SecondRun:
    """Call it for a quantity as it is afterwards. Then `adds` has what a claim needs for those."""

    def __init__(
        self, spec: Specification, doubled: Collection[str], raised: Collection[str]
    ) -> None:
        self._spec, self._ends = spec, dict[str, Quantity]()
        self._swaps: dict[Quantity, Quantity] = {}
        self._higher: list[Input] = []
        self.assumptions: list[Assumption] = []
        for quantity in spec.inputs:
            branches = list(self._branches(quantity, doubled, raised))
            if branches:
                kept = {
                    k: getattr(quantity, k) for k in ("symbol", "unit", "over", "where", "meaning")
                }
                self._swaps[quantity] = Formula(
                    f"{PREFIX}_{quantity.name}",
                    f"{quantity.title}, afterwards",
                    source=_SOURCE,
                    expression=cases(*branches, otherwise=quantity),
                    **kept,
                )

    def __call__(self, quantity: Quantity) -> Quantity:
        if not isinstance(quantity, Formula):
            return self._swaps.get(quantity, quantity)
        self._ends[quantity.name] = quantity
        return self._rerun({})(quantity)

    @property
    def adds(self) -> list[Declaration]:
        figures = (step.name for name in self._ends for step in self._spec.steps_of(name))
        behind = {name.partition("[")[0] for name in self._spec.upstream(figures)}
        swaps = {old: new for old, new in self._swaps.items() if old.name in behind}
        return [*self._higher, *self._swaps.values(), *([self._rerun(swaps)] if self._ends else [])]

    def _rerun(self, swaps: dict[Quantity, Quantity]) -> Rerun:
        ends = list(self._ends.values())
        return Rerun(PREFIX, "afterwards", swaps=swaps, up_to=ends, source=_SOURCE)

    def _branches(
        self, quantity: Input, doubled: Collection[str], raised: Collection[str]
    ) -> Iterator[tuple[Condition, Arithmetic]]:
        if (rows := self._rows(quantity, doubled)) is not None:
            yield rows, 2 * quantity
            if (high := range_of(quantity).high) is not None:
                words = f"Twice {quantity.name} is still in range."
                self.assumptions.append(Assumption(words, (2 * quantity <= high).where(rows)))
        if (rows := self._rows(quantity, raised)) is not None:
            higher = replace(quantity, name=f"higher_{quantity.name}", term="", default=None)
            self._higher.append(higher)
            yield rows, higher
            words = f"Afterwards {quantity.name} is no lower."
            self.assumptions.append(Assumption(words, (higher >= quantity).where(rows)))

    def _rows(self, quantity: Input, figures: Collection[str]) -> Condition | None:
        steps = self._spec.steps_of(quantity.name)
        chosen = [step.labels for step in steps if step.name in figures]
        if len(chosen) == len(steps):
            return ALWAYS
        rows = (All(*map(Index.is_, quantity.over, labels)) for labels in chosen)
        return AnyOf(*rows) if chosen else None
