"""The figures of one evaluation."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self, TypeVar

from ...catalogue.artefacts import Program
from ...datasets.inputs import Inputs, fed_to
from ...errors import NoValue, UndefinedError, UnknownNameError, within
from ...names import suggestion
from ...wording import briefly, fault_ending, quoted
from .advice import Note, notes
from .compiled import Compiled, decimal_inputs, exact_inputs
from .rounding import has_sure_sign, is_accurate, run_with_magnitudes
from .scalar import EXACT, Number, is_finite, nearest_float, run

if TYPE_CHECKING:
    import pint


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(Mapping[str, Number]):
    """Maps the name of each figure that has a value to that value.

    A run in floats comes with `_magnitudes`, which bound its errors. Any figure or sign that they
    cannot vouch for is taken from an exact run, which is made when it is first needed.
    """

    model: Compiled
    dataset: Inputs
    _outputs: Sequence[Number]
    _magnitudes: Sequence[float] | None

    @classmethod
    def of(cls, model: Compiled, dataset: Inputs, *, exact: bool = False) -> Self:
        """Evaluate a model, and raise `UndefinedError` if any result has no value."""
        results = cls.unchecked(model, dataset, exact=exact)
        program = results.model.program
        if not all(map(results._has_value, program.results)):
            causes = results._causes(program.needed)
            with within(dataset.source):
                raise UndefinedError(*_worded(causes, program), causes=causes)
        return results

    @classmethod
    def unchecked(cls, model: Compiled, dataset: Inputs, *, exact: bool = True) -> Self:
        """Evaluate a model, allowing results that have no value."""
        dataset = fed_to(model.program, dataset)
        model = model.specialised_for(dataset)
        program = model.program
        if exact:
            return cls(model, dataset, run(program, exact_inputs(program, dataset), EXACT), None)
        return cls(model, dataset, *run_with_magnitudes(program, decimal_inputs(program, dataset)))

    def __getitem__(self, name: str) -> Number:
        program = self.model.program
        figure = program.find(name)
        if is_finite(value := self._value(figure)):
            return value
        causes = self._causes(program.upstream([figure]))
        reasons = _worded(causes, program) or ["The dataset lacks its inputs."]
        raise UndefinedError(f"{figure} has no value.", *reasons, causes=causes)

    def __iter__(self) -> Iterator[str]:
        return filter(self._has_value, self.model.program.figures)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, name: object) -> bool:
        try:
            return self._has_value(self.model.program.find(str(name)))
        except UnknownNameError:
            return False

    def get(self, name: str, default: Any = None) -> Any:
        """Return a figure, or the default if there is no such figure or it has no value."""
        return self[name] if name in self else default  # noqa: SIM401

    def quantity(self, name: str) -> pint.Quantity[Any]:
        """Return a figure together with its unit.

        Parameters
        ----------
        name : str
            The figure's name.

        Returns
        -------
        pint.Quantity

        Raises
        ------
        InputError
            If there is no such figure, or it has no value.

        Examples
        --------
        >>> pcdm.evaluate(pcdm.example()).quantity("losses").to("MWh").magnitude
        1450000.0
        """
        from pcdm_spec.notation.units import registry

        program = self.model.program
        unit = program.about(program.find(name)).pint_unit
        return registry.Quantity(float(self[name]), unit)

    def table(self, quantity: str) -> dict[str, Any]:
        """Return all the figures of an indexed quantity.

        Parameters
        ----------
        quantity : str
            The quantity's name, such as "allocation".

        Returns
        -------
        dict
            The values, nested by the label of each index. Figures with no value are left out.

        Raises
        ------
        InputError
            If there is no such indexed quantity.

        Examples
        --------
        >>> round(pcdm.evaluate(pcdm.example()).table("allocation")["LV services"], 4)
        0.1228
        """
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
        """Every remark on this run, such as a cap that acted or an input that was not used."""
        return tuple(note.text for note in self._notes)

    @property
    def notes(self) -> tuple[str, ...]:
        """The warnings that bear on a result, or that suggest a mistake."""
        return tuple(note.text for note in self._notes if note.matters)

    @cached_property
    def _notes(self) -> list[Note]:
        probes = enumerate(self.model.program.probes)
        applying = [probe for number, probe in probes if self._sign(number) < 0]
        return list(notes(self.model, self.dataset, applying))

    def cases_of(self, caution: str) -> list[bool | None]:
        """Return whether a caution applies in each row, or None where that has no value."""
        probes = enumerate(self.model.program.probes)
        signs = (self._sign(number) for number, probe in probes if probe.caution == caution)
        return [sign < 0 if is_finite(sign) else None for sign in signs]

    @cached_property
    def limits(self) -> dict[str, list[tuple[str, Literal["acted", "on", "clear"]]]]:
        """Each figure's caps and floors, each as "acted", "on" (exactly met) or "clear"."""
        program = self.model.program
        found: dict[str, list[tuple[str, Literal["acted", "on", "clear"]]]] = {}
        for number, (figure, kind) in enumerate(program.limits, len(program.probes)):
            margin = self._sign(number)
            if is_finite(margin) and figure in self and figure not in program.given:
                found.setdefault(figure, []).append(
                    (kind, "acted" if margin < 0 else "clear" if margin else "on")
                )
        return found

    def faults(self, among: Collection[str]) -> list[str]:
        """Explain why figures have no value, naming only those where the trouble starts."""
        return _worded(self._causes(among), self.model.program)

    def _causes(self, among: Collection[str]) -> list[NoValue]:
        program, causes = self.model.program, []
        for name, info in program.figures.items():
            if name not in among or name in program.inputs or self._has_value(name):
                continue
            operands = list(map(self._value, info.uses))
            if math.isinf(self._value(name)):
                if all(map(is_finite, operands)):
                    causes.append(NoValue(name, None))
            elif not any(isinstance(each, float) and math.isnan(each) for each in operands):
                causes.append(NoValue(name, info.divisors))
        return causes

    def _has_value(self, figure: str) -> bool:
        return is_finite(self._value(figure))

    def _value(self, figure: str) -> Number:
        """Return a figure: NaN if it has no value, and infinity if it overflows a float."""
        program = self.model.program
        if figure in program.unsettled:
            return math.nan
        position = program.positions[figure]
        return self._checked(position, is_accurate, nearest_float)

    def _sign(self, margin: int) -> Number:
        """A number with the sign of this probe's or limit's margin, or NaN if that has no value."""
        position = len(self.model.program.figures) + margin
        return self._checked(position, has_sure_sign, lambda exact: exact)

    def _checked(
        self,
        position: int,
        is_good: Callable[[float, float], bool],
        from_exact: Callable[[Number], Number],
    ) -> Number:
        value = self._outputs[position]
        if self._magnitudes is None:
            return value
        error = self.model.program.error_factors[position] * self._magnitudes[position]
        return value if is_good(float(value), error) else from_exact(self._exact_outputs[position])

    @cached_property
    def _exact_outputs(self) -> list[Number]:
        program = self.model.program
        return run(program, exact_inputs(program, self.dataset), EXACT)


AnyEvaluation = TypeVar("AnyEvaluation", bound=Evaluation)


def correctly_rounded(results: AnyEvaluation) -> AnyEvaluation:
    """Return the same results with each figure rounded from its exact value."""
    return replace(results, _magnitudes=[math.inf] * len(results._outputs))


def _worded(causes: Sequence[NoValue], program: Program) -> list[str]:
    """Say why figures have no value, with one sentence for each quantity and cause."""
    found: dict[tuple[str, str], list[str]] = {}
    for figure, divisor in causes:
        about = program.about(figure)
        ending = fault_ending(about.title, about.citation, divisor or "")
        found.setdefault((about.name, ending), []).append(figure)
    return [f"{briefly(names, 1)} {ending}" for (_, ending), names in found.items()]
