"""The figures of one evaluation."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self

from ...datasets.inputs import Inputs
from ...errors import UndefinedError, UnknownNameError, within
from ...names import suggestion
from ...wording import briefly, fault_ending, quoted
from .advice import Note, notes
from .compiled import Compiled
from .scalar import Number, is_finite, run

if TYPE_CHECKING:
    import pint


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(Mapping[str, Number]):
    """Maps the name of each figure that has a value to that value."""

    model: Compiled
    dataset: Inputs
    _figures: Mapping[str, Number]
    _margins: Sequence[Number]

    @classmethod
    def of(cls, model: Compiled, dataset: Inputs, *, exact: bool = False) -> Self:
        model = model.fitted(dataset)
        program = model.program
        computed = run(program, model.input_values(dataset, exact=exact), exact=exact)
        figures = dict(zip(program.figures, computed, strict=False))
        results = cls(model, dataset, figures, computed[len(figures) :])
        if problems := results.faults(program.needed):
            with within(dataset.source):
                raise UndefinedError(*problems)
        figures.update(dict.fromkeys(program.unsettled, math.nan))
        return results

    def __getitem__(self, name: str) -> Number:
        figure = self.model.program.find(name)
        if not is_finite(self._figures[figure]):
            reasons = self.faults(self.model.program.figures) or ["The dataset lacks its inputs."]
            raise UndefinedError(f"{figure} has no value.", *reasons)
        return self._figures[figure]

    def __iter__(self) -> Iterator[str]:
        return (name for name, value in self._figures.items() if is_finite(value))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, name: object) -> bool:
        try:
            return is_finite(self._figures[self.model.program.find(str(name))])
        except UnknownNameError:
            return False

    def get(self, name: str, default: Any = None) -> Any:
        """The figure, or the default if there is no such figure or it has no value."""
        return self[name] if name in self else default  # noqa: SIM401

    def quantity(self, name: str) -> pint.Quantity[Any]:
        """A figure with its unit."""
        from pcdm_spec.notation.units import registry

        program = self.model.program
        unit = program.about(program.find(name)).pint_unit
        return registry.Quantity(float(self[name]), unit)

    def table(self, quantity: str) -> dict[str, Any]:
        """All the figures of an indexed quantity, nested by label."""
        known = self.model.program.quantities
        if quantity not in known or () in known[quantity].figures:
            tables = [name for name, info in known.items() if () not in info.figures]
            raise UnknownNameError(
                f"No table is called {quoted(quantity)}.{suggestion(quantity, tables)}"
            )
        nested: dict[str, Any] = {}
        for labels, figure in known[quantity].figures.items():
            if figure in self:
                row = nested
                for label in labels[:-1]:
                    row = row.setdefault(label, {})
                row[labels[-1]] = self[figure]
        return nested

    @property
    def discounts(self) -> dict[str, dict[str, Number]]:
        """The 25.17 table, by discount category and then end user, unless it is left out."""
        return {} if self.model.program.omitted else self.table("discount")

    @property
    def cdcm_discounts(self) -> dict[str, Number]:
        """The four CDCM discounts, or nothing if the model leaves them out."""
        included = "cdcm_discount" in self.model.program.quantities
        return self.table("cdcm_discount") if included else {}

    @property
    def warnings(self) -> tuple[str, ...]:
        """All that is worth knowing: a cap or floor that acted, unused inputs and so on."""
        return tuple(note.text for note in self._notes)

    @property
    def notes(self) -> tuple[str, ...]:
        """The warnings that bear on a result, or that suggest a mistake."""
        return tuple(note.text for note in self._notes if note.matters)

    @cached_property
    def _notes(self) -> list[Note]:
        probes = zip(self.model.program.probes, self._margins, strict=False)
        return list(
            notes(self.model, self.dataset, [probe for probe, margin in probes if margin < 0])
        )

    @cached_property
    def limits(self) -> dict[str, list[tuple[str, Literal["acted", "on", "clear"]]]]:
        """Each figure's caps and floors, and whether each acted, is exactly on it or is clear."""
        program = self.model.program
        found: dict[str, list[tuple[str, Literal["acted", "on", "clear"]]]] = {}
        margins = self._margins[len(program.probes) :]
        for (figure, kind), margin in zip(program.limits, margins, strict=True):
            if is_finite(margin) and figure in self and figure not in program.given:
                found.setdefault(figure, []).append(
                    (kind, "acted" if margin < 0 else "clear" if margin else "on")
                )
        return found

    def faults(self, among: Collection[str]) -> list[str]:
        """Why figures have no value, naming only those where the trouble starts."""
        program = self.model.program
        found: dict[tuple[str, str], list[str]] = {}
        for name, value in self._figures.items():
            if is_finite(value) or name not in among or name in program.inputs:
                continue
            info = program.figures[name]
            if all(is_finite(self._figures[used]) for used in info.uses):
                about = program.about(name)
                divisors = info.divisors if math.isnan(value) else ""  # infinity is an overflow
                ending = fault_ending(about.title, about.citation, divisors)
                found.setdefault((about.name, ending), []).append(name)
        return [f"{briefly(names, 1)} {ending}" for (_, ending), names in found.items()]
