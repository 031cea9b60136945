"""The suite: named cases, each with its expected figures from exact arithmetic."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import chain

from pcdm_proofs.meaning.exact import Figures
from pcdm_spec.notation.terms import divisors, names_in

from ..catalogue.artefacts import Program
from ..datasets.inputs import Inputs, as_stated, fed_to
from ..datasets.writing.formats import as_json
from ..engine.compiling.cache import whole_source
from ..engine.edge_cases import EDGE_CASES
from ..engine.evaluation.presumptions import presumed_for
from ..engine.evaluation.rounding import run_with_magnitudes
from ..engine.evaluation.scalar import nearest_float
from ..engine.selection import Selection, kept
from ..errors import InputError
from .edges import EdgeFinder
from .influence import Influence
from .probes import Probe, Prober, paragraph_of

TOLERANCE = 1e-9  # of a figure's size, or of 1 if that is less
_MARGIN = 4  # another program may round this many times more than our bound allows for
_CANCELS = "Figures cancel, so rounding decides the answer."
_AVOIDABLE = "No result depends on the figure that has no value, so a program need not work it out."


@dataclass(frozen=True)
class Case:
    """`values` has every figure of its program in order, or NaN. `errors` bounds their rounding.

    If it is set `apart`, that says why, and it fails nobody. `changes` are from the plain dataset.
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

    def expected(self, program: Program) -> dict[str, float]:
        return {name: self.values[program.positions[name]] for name in program.results}

    def has_results(self, program: Program) -> bool:
        return not any(map(math.isnan, self.expected(program).values()))


@dataclass(frozen=True)
class Suite:
    model: Selection
    cases: Sequence[Case]

    def program(self, case: Case) -> Program:
        return self._programs[case.capex]

    @cached_property
    def _programs(self) -> dict[str, Program]:
        forms = {case.capex for case in self.cases}
        return {capex: self.model.compile(capex).program for capex in forms}


def suite_for(model: Selection, examples: Sequence[Inputs]) -> Suite:
    """Each example has a form of capex. A later form has cases only for what is its own."""
    stamp = [sorted(each.values.items()) for each in examples]
    name = f"cases {whole_source()} {stamp}"
    return Suite(model, kept(model, name, lambda: list(_all_cases(model, examples))))


def _all_cases(model: Selection, examples: Sequence[Inputs]) -> Iterator[Case]:
    first = model.compile(examples[0].capex_form).program
    for example in examples:
        yield from _Maker(model, example, None if example is examples[0] else first).cases()


class _Maker:
    def __init__(self, model: Selection, example: Inputs, other: Program | None) -> None:
        self._model, self._capex, self._other = model, example.capex_form, other
        self._spec, self._program = (
            model.specification(self._capex),
            model.compile(self._capex).program,
        )
        self._example = fed_to(self._program, example)
        self._prober = Prober(self._spec, self._program, self._example)
        self._plain = Figures(self._spec.steps, _exact(self._prober.plain))
        self._seen: list[Figures] = []

    def cases(self) -> list[Case]:
        edges, found, datasets = EdgeFinder(self._prober, self._seen), dict[str, Case](), set[str]()
        for probe in chain(
            self._named_edges(), self._prober.probes(), edges.limits(), edges.divisors()
        ):
            changes = self._from_plain(probe.changes)
            if (key := repr(sorted(changes.items()))) in datasets or not self._is_wanted(changes):
                continue
            case = self._case(probe, changes)
            if case.apart:
                others = (self._case(probe, self._from_plain(each)) for each in probe.others)
                case = next((each for each in others if not each.apart), case)
            if probe.may_fail or case.has_results(self._program):
                datasets.add(key)
                while case.name in found:
                    case = replace(case, name=f"{case.name}-2")
                found[case.name] = case
        return self._with_avoidable_apart(list(found.values()))

    def _from_plain(self, values: Mapping[str, Decimal]) -> dict[str, Decimal]:
        plain = self._prober.plain
        values = {**values, **presumed_for(self._program, {**plain, **values})}
        return {name: value for name, value in values.items() if value != plain[name]}

    def _is_wanted(self, changes: Mapping[str, Decimal]) -> bool:
        return not (self._other and changes and changes.keys() <= self._other.inputs.keys())

    def _named_edges(self) -> Iterator[Probe]:
        for name, edge in EDGE_CASES.items() if self._other is None else ():
            try:
                dataset = fed_to(self._program, edge.applied_to(self._example, self._model))
            except (InputError, KeyError):  # an amendment has taken away what it changes
                continue
            values = {each: dataset.value(each) or Decimal(0) for each in self._program.inputs}
            yield Probe(name, edge.description, edge.paragraphs, values, may_fail=True)

    def _case(self, probe: Probe, changes: Mapping[str, Decimal]) -> Case:
        program, inputs = self._program, {**self._prober.plain, **changes}
        figures = self._plain.changed(_exact(changes))
        values = [
            nearest_float(figures[n]) if figures.has_value(n) else math.nan for n in program.figures
        ]
        _, magnitudes = run_with_magnitudes(program, [inputs[name] for name in program.inputs])
        errors = [_MARGIN * a * b for a, b in zip(program.error_factors, magnitudes, strict=True)]
        name = probe.name
        if self._other:
            name = f"capex-in-{self._capex}" + ("" if name == "plain" else f"-{name}")
        dataset = replace(
            self._example,
            values=inputs,
            company="Made-up case",
            charging_year="",
            version=name,
            notes="",
        )
        is_sure = all(self._is_sure(n, figures, values, errors) for n in program.needed)
        if is_sure:
            self._seen.append(figures)
        return Case(
            name,
            probe.sentence,
            probe.paragraphs or self._every_paragraph,
            self._capex,
            as_json(as_stated(dataset)),
            {figure: float(value) for figure, value in changes.items()},
            values,
            errors[: len(values)],
            "" if is_sure else _CANCELS,
        )

    def _is_sure(
        self, name: str, figures: Figures, values: Sequence[float], errors: Sequence[float]
    ) -> bool:
        """Whether floats must agree on a result, or on a zero divisor with nothing to cancel."""
        program = self._program
        value, info = values[program.positions[name]], program.figures[name]
        if not math.isnan(value):
            is_close = errors[program.positions[name]] <= TOLERANCE * max(1, abs(value))
            return is_close or name not in program.results
        expression = self._spec.steps[name].expression
        if expression is None or not all(map(figures.has_value, info.uses)):
            return True
        return any(
            not any(errors[program.positions[each]] for each in names_in(divisor))
            for divisor in divisors(expression)
            if names_in(divisor)
        )

    def _with_avoidable_apart(self, cases: list[Case]) -> list[Case]:
        program = self._program
        sound = [case.values for case in cases if not case.apart and case.has_results(program)]
        matters = Influence(self._spec, program, sound).figures_that_matter()
        for place, case in enumerate(cases):
            lacking = {
                n
                for n, value in zip(program.figures, case.values, strict=True)
                if math.isnan(value)
            }
            causes = {
                name
                for name in lacking & program.needed
                if lacking.isdisjoint(program.figures[name].uses)
            }
            if causes and causes.isdisjoint(matters) and not case.apart:
                cases[place] = replace(case, apart=_AVOIDABLE)
        return cases

    @property
    def _every_paragraph(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(paragraph_of, self._spec.formulas)))


def _exact(values: Mapping[str, Decimal]) -> dict[str, Fraction]:
    return {name: Fraction(value) for name, value in values.items()}
