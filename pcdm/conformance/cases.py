"""Makes the cases of a suite, with their expected figures from exact arithmetic."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from pathlib import Path

from pcdm_proofs.meaning.exact import Figures
from pcdm_spec.notation.terms import divisors

from ..datasets.inputs import Inputs, as_stated, fed_to
from ..datasets.writing.formats import as_json
from ..engine.compiling.cache import whole_source
from ..engine.edge_cases import EDGE_CASES
from ..engine.evaluation.presumptions import presumed_for
from ..engine.evaluation.scalar import nearest_float
from ..engine.selection import Selection, kept
from ..errors import InputError
from ..wording import briefly
from .certainty import has_sure_results, in_floats, unrounded
from .dense import dense_probes, wild_probes
from .edges import EdgeFinder
from .influence import Influence
from .probes import Probe, Prober, paragraph_of, slug
from .suite import Case, Suite, first_without_value
from .zero_divisors import zero_divisors

USUAL_FORMS = ("totals", "full")
_CANCELS = "Figures cancel, so rounding decides the answer."
_AVOIDABLE = "No result depends on the figure that has no value, so a program need not work it out."


def suite_for(model: Selection, examples: Sequence[Inputs]) -> Suite:
    """Return the made-up cases. Those for each form of capex start from its example."""
    stamp = [sorted(each.values.items()) for each in examples]
    name = f"cases {whole_source()} {stamp}"
    return Suite(model, kept(model, name, lambda: list(all_cases(model, examples))))


def all_cases(model: Selection, examples: Sequence[Inputs]) -> Iterator[Case]:
    """Yield the cases for every form of capex.

    Only the first form of capex has the cases that change one input which all forms share.

    Each form has all the other kinds, so a program that takes only one form is still fully tested.
    """
    shared: Iterable[str] = ()
    for example in examples:
        yield from _Maker(model, example).cases(set(shared))
        shared = model.compile(examples[0].capex_form).program.inputs


def with_datasets(suite: Suite, datasets: Sequence[tuple[Inputs, Inputs]]) -> Suite:
    """The suite with the user's own datasets, each paired with the example in its form of capex."""
    own = (_Maker(suite.model, example).case_of(dataset) for dataset, example in datasets)
    return Suite(suite.model, _named_apart([*suite.cases, *own]))


def prefix_for(capex: str) -> str:
    """Return the start of the names of the cases for a form of capex."""
    return "" if capex == USUAL_FORMS[0] else f"capex-in-{capex}"


class _Maker:
    """Turns proposed datasets into cases, with their expected figures."""

    def __init__(self, model: Selection, example: Inputs) -> None:
        self._model, self._capex = model, example.capex_form
        self._spec = model.specification(self._capex)
        self._program = model.compile(self._capex).program
        self._example = fed_to(self._program, example)
        self._prober = Prober(self._spec, self._program, self._example)
        self._plain = Figures(self._spec.steps, _exact(self._prober.plain))
        self._plain_values = _nearest_floats(self._plain, self._program.figures)
        self._seen: list[Figures] = []

    def cases(self, tested_inputs: set[str]) -> list[Case]:
        prober, found, datasets = self._prober, list[Case](), set[str]()

        def untested(probes: Iterable[Probe]) -> Iterator[Probe]:
            for probe in probes:
                if (
                    not (changed := self._from_plain(probe.changes))
                    or changed.keys() - tested_inputs
                ):
                    yield probe

        for probe in chain(
            self._named_edges(),
            untested(prober.probes()),
            zero_divisors(prober),
            dense_probes(prober),
            wild_probes(prober),
            untested(EdgeFinder(prober, self._seen).limits()),
        ):
            changes = self._from_plain(probe.changes)
            if (key := repr(sorted(changes.items()))) in datasets:
                continue
            if case := self._best_case(probe, changes):
                datasets.add(key)
                found.append(case)
        return self._with_avoidable_apart(_named_apart(found))

    def _best_case(self, probe: Probe, changes: Mapping[str, Decimal]) -> Case | None:
        """Return the probe's first case that can be counted, or else its first usable one."""
        uncounted = None
        for each in chain([changes], map(self._from_plain, probe.others)):
            case = self._case(probe, each)
            if probe.may_fail or case.has_results(self._program):
                if not case.apart:
                    return case
                uncounted = uncounted or case
        return uncounted

    def case_of(self, dataset: Inputs) -> Case:
        """Make a case from a user's dataset.

        A missing input that cancels out is given the example's figure.
        """
        fitted = self._model.compile(self._capex).specialised_for(dataset).program
        if fitted.given or fitted.omitted:
            cause = (
                fitted.omitted
                or f"The dataset gives {briefly(fitted.given)}, which a program should calculate."
            )
            raise InputError(f"{dataset.source} cannot be a case. {cause}")
        stated = fed_to(self._program, dataset).values
        inputs = {
            name: stated.get(name, fitted.defaults.get(name, plain))
            for name, plain in self._prober.plain.items()
        }
        name = slug(f"input {Path(dataset.source).stem}")
        case = self._case(Probe(name, f"The dataset {dataset.title}.", (), inputs), inputs)
        request = as_json(as_stated(replace(fed_to(self._program, dataset), values=inputs)))
        case = replace(case, name=name, dataset_json=request, source=dataset.source)
        plain = self._case(Probe("plain", "", (), {}), {})
        return self._with_avoidable_apart([case, plain])[0]

    def _from_plain(self, values: Mapping[str, Decimal]) -> dict[str, Decimal]:
        plain = self._prober.plain
        values = {**values, **presumed_for(self._program, {**plain, **values})}
        return {name: value for name, value in values.items() if value != plain[name]}

    def _named_edges(self) -> Iterator[Probe]:
        for name, edge in EDGE_CASES.items():
            try:
                dataset = fed_to(self._program, edge.applied_to(self._example, self._model))
            except (InputError, KeyError):  # an amendment has taken away what it changes
                continue
            values = {each: dataset.value(each) or Decimal(0) for each in self._program.inputs}
            yield Probe(name, edge.description, edge.paragraphs, values, may_fail=True)

    def _case(self, probe: Probe, changes: Mapping[str, Decimal]) -> Case:
        program, inputs = self._program, {**self._prober.plain, **changes}
        figures = self._plain.changed(_exact(changes))
        moved = _nearest_floats(
            figures, (name for name in program.figures if name in changes or name not in figures)
        )
        values = list((self._plain_values | moved).values())
        _, errors = in_floats(program, inputs)
        words = prefix_for(self._capex), probe.name
        name = words[0] if words[0] and probe.name == "plain" else "-".join(filter(None, words))
        dataset = replace(
            self._example,
            values=inputs,
            company="Made-up case",
            charging_year="",
            version=name,
            notes="",
        )
        is_sure = has_sure_results(program, values, errors) and self._has_sure_zeros(values)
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
            errors,
            "" if is_sure else _CANCELS,
        )

    def _has_sure_zeros(self, values: Sequence[float]) -> bool:
        """Whether floats too must divide by exactly zero, wherever exact arithmetic does."""
        if not (causes := first_without_value(self._program, values)):
            return True
        program, steps = self._program, self._spec.steps
        inputs = [values[program.positions[name]] for name in program.inputs]
        figures = unrounded(self._spec, program, inputs)
        formulas = (steps[name].expression for name in causes)
        return all(
            any(figures.of(d) == 0 for d in divisors(each)) for each in formulas if each is not None
        )

    def _with_avoidable_apart(self, cases: list[Case]) -> list[Case]:
        program = self._program
        sound = [case.values for case in cases if not case.apart and case.has_results(program)]
        if len(sound) == sum(not case.apart for case in cases):
            return cases
        matters = Influence(self._spec, program, sound, combined=True).figures_that_matter()
        for place, case in enumerate(cases):
            causes = first_without_value(program, case.values)
            if causes and matters.isdisjoint(causes) and not case.apart:
                cases[place] = replace(case, apart=_AVOIDABLE)
        return cases

    @property
    def _every_paragraph(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(paragraph_of, self._spec.formulas)))


def _named_apart(cases: Iterable[Case]) -> list[Case]:
    """Make the names unique, by adding a number to any that an earlier case has."""
    found: dict[str, Case] = {}
    for case in cases:
        name, number = case.name, 1
        while name in found:
            number += 1
            name = f"{case.name}-{number}"
        found[name] = replace(case, name=name)
    return list(found.values())


def _nearest_floats(figures: Figures, names: Iterable[str]) -> dict[str, float]:
    """Return the nearest float to each exact figure, or NaN if it has no value."""
    return {n: nearest_float(figures[n]) if figures.has_value(n) else math.nan for n in list(names)}


def _exact(values: Mapping[str, Decimal]) -> dict[str, Fraction]:
    return {name: Fraction(value) for name, value in values.items()}
