"""Compiles a specification, one named step at a time, into plain artefacts."""

import math
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache
from itertools import chain

from pcdm_proofs.meaning.comparisons import comparisons_in, margin_of, opposite
from pcdm_proofs.meaning.input_ranges import range_of
from pcdm_spec import METHODS, QUESTIONS, READINGS, specification
from pcdm_spec.dcp212.departures import DEPARTURES
from pcdm_spec.methods import CAPEX_FORMS, proposals_in, rows_not_deducted
from pcdm_spec.notation import (
    Caution,
    Formula,
    Input,
    Quantity,
    Specification,
    SpecificationError,
)
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.cautions import sides_of
from pcdm_spec.notation.expansion import Step
from pcdm_spec.notation.idle import idle_parts
from pcdm_spec.notation.node import walk
from pcdm_spec.notation.units import SPELLINGS, Unit, factor, registry, unit_text

from ...catalogue.artefacts import (
    DISCOUNT,
    TABLES,
    Catalogue,
    CautionCase,
    FigureInfo,
    InputInfo,
    Limit,
    Presumption,
    Program,
    QuantityInfo,
    as_bytecode,
)
from ..evaluation.rounding import error_factors
from .lambdifying import source_of

# A given figure outside these sizes was probably typed in another unit.
_TYPICAL: dict[str, tuple[float | None, float | None]] = {
    "fraction": (None, 2),
    "£": (1e3, None),
    "GWh": (20, 2e5),
}


def compile_program(spec: Specification) -> Program:
    """Compile a specification to a program and the plain data that describes it."""
    quantities = describe_all(spec)
    inputs = {
        figure: info
        for info in quantities.values()
        if isinstance(info, InputInfo)
        for figure in info.figures.values()
    }
    in_order = [*inputs, *(name for name in spec.steps if name not in inputs)]
    declared = [formula.name for formula in spec.formulas if formula.result]
    tables = sorted(declared, key=lambda name: name not in TABLES)  # an amendment's come last
    results = tuple(figure for name in tables for figure in quantities[name].figures.values())
    needed = frozenset(spec.upstream(results))
    probes, limits = list(probes_of(spec, needed)), list(_limits(spec))
    margins = [margin for _, margin in (*probes, *limits)]
    source = source_of([spec.steps[name] for name in in_order], margins)
    options = dict(_options(spec))
    program = Program(
        source=source,
        bytecode={sys.version: as_bytecode(source)},
        inputs=inputs,
        figures={name: _figure_info(spec, name) for name in in_order},
        quantities=quantities,
        probes=tuple(probe for probe, _ in probes),
        limits=tuple(limit for limit, _ in limits),
        results=results,
        required=needed.intersection(inputs),
        needed=needed,
        options=options,
        presumptions={
            name: _presumption(spec, info.presumed_from)
            for name, info in inputs.items()
            if info.presumed_from in spec.steps
        },
        overruled=tuple(_overruled(spec, options)),
        remarks=tuple(dict.fromkeys(_remarks(spec))),
    )
    return replace(program, error_factors=error_factors(program))


def _presumption(spec: Specification, figure: str) -> Presumption:
    behind = spec.upstream([figure])
    steps = [step for name, step in spec.steps.items() if name in behind]
    source = source_of(steps, [])
    figures = tuple(step.name for step in steps)
    return Presumption(figures, source, {sys.version: as_bytecode(source)})


def compile_catalogue(amended: Callable[[str], Specification] | None = None) -> Catalogue:
    """List the inputs of the built-in methods, and of an amended one if it is given.

    `amended` returns the amended specification for a form of capex.
    """
    first, *_, last = METHODS
    by_form = _inputs_by_form(last, amended)
    merged = _merged(chain(*by_form.values()))
    names = Counter(name for infos in by_form.values() for name in {info.name for info in infos})
    return Catalogue(
        inputs={name: info for name, info in merged.items() if not info.calculated},
        calculated={name: info for name, info in merged.items() if info.calculated},
        capex_forms={
            form: frozenset(i.name for i in infos if not i.calculated and names[i.name] == 1)
            for form, infos in by_form.items()
        },
        calculated_in_form={
            form: frozenset(i.name for i in infos if i.calculated and not merged[i.name].calculated)
            for form, infos in by_form.items()
        },
        in_use_from={name: method.in_use_from for name, method in METHODS.items()},
        own_readings={name: method.reading for name, method in METHODS.items()},
        later_inputs=frozenset(_input_figures(last) - _input_figures(first)),
        method_years={name: method.years for name, method in METHODS.items()},
        questions={name: tuple(o.name for o in q.options) for name, q in QUESTIONS.items()},
        readings=READINGS,
        departures=frozenset((d.question, d.option) for d in DEPARTURES if not d.is_ambiguity),
    )


def _input_figures(method: str) -> set[str]:
    steps = specification(method, "text").steps
    return {name for name, step in steps.items() if step.expression is None}


def probes_of(spec: Specification, needed: frozenset[str]) -> Iterable[tuple[CautionCase, t.Term]]:
    """Yield each case of each caution, with a term that is negative when it applies."""
    for caution in spec.cautions.values():
        message, about = f"{caution.message} ({caution.source})", caution.about
        for labels, case in spec.cases_of(caution):
            margins = dict.fromkeys(margin_of(opposite(each)) for each in comparisons_in(case))
            compared = filter(needed.__contains__, t.names_in(case))
            through = [t.figure_name(about.name, labels)] if about else compared
            capped = t.figure_name(result_capped(caution), labels)
            caps = capped if capped in spec.steps else ""
            probe = CautionCase(caution.name, message, labels, tuple(through), caps)
            yield probe, t.in_pairs(t.Min, list(margins))


def result_capped(caution: Caution) -> str:
    """The name of the result whose cap this caution is about, if it is about one."""
    if caution.follows is None:
        return DISCOUNT if caution.name == "cap-binds" else ""
    kind, formula = caution.follows
    return formula.name if kind == "cap" and formula.result else ""


def _limits(spec: Specification) -> Iterable[tuple[Limit, t.Term]]:
    for name, step in spec.steps.items():
        if step.expression is None:
            continue
        for node in walk(step.expression):
            if t.is_limit(node):
                free, bound = sides_of(node, spec.quantities)
                if isinstance(node, t.Min):
                    yield Limit(name, "cap"), margin_of(free <= bound)
                else:
                    yield Limit(name, "floor"), margin_of(free >= bound)


def _options(spec: Specification) -> Iterable[tuple[str, tuple[str, frozenset[str]]]]:
    """Yield, for each question, the formulas that still hold what its option declared."""
    parts = [(f.step_of or f.name, set(walk(f.body))) for f in spec.formulas]
    form = next((n for n, added in CAPEX_FORMS.items() if set(added) & set(spec.amendments)), "")
    removed = {q.name for amendment in CAPEX_FORMS.get(form, ()) for q in amendment.removes}
    for name, question in QUESTIONS.items():
        chosen = (option for option in question.options if option in spec.amendments)
        declared = [f for option in chosen for f in option.declarations if isinstance(f, Formula)]
        reason = "no discount shown depends on it"
        if removed.intersection(formula.name for formula in declared):
            reason = f"this dataset gives net capex as {form}, after {question.source}"
        live = (held for held, found in parts if any(f.body in found for f in declared))
        yield name, (reason, frozenset(live))


def _overruled(
    spec: Specification, options: Mapping[str, tuple[str, frozenset[str]]]
) -> Iterable[str]:
    """The questions whose answer changes a formula that an amendment has then replaced."""
    for name, question in QUESTIONS.items():
        changed = {
            formula.name
            for option in question.options[1:]  # the first is the text as it is specified
            if option in spec.amendments
            for formula in option.declarations
            if isinstance(formula, Formula) and len(formula.lineage.versions) > 1
        }
        if (changed & spec.quantities.keys()) - options[name][1]:
            yield name


def _remarks(spec: Specification) -> Iterable[str]:
    for amendment in proposals_in(spec):
        yield from amendment.notes
        for reason in idle_parts(spec, amendment):
            yield f"A change in the amendment {amendment.name!r} has no effect: {reason}."
    for label in rows_not_deducted(spec) if proposals_in(spec) else ():
        yield (
            f"The key of {label} says to deduct it from revenue, but no formula does. "
            f"Add total_cost[{label}] to revenue_not_to_share."
        )


def _figure_info(spec: Specification, name: str) -> FigureInfo:
    step = spec.steps[name]
    divisors = () if step.expression is None else t.divisors(step.expression)
    in_divisors = tuple(name for divisor in divisors for name in t.names_in(divisor))
    return FigureInfo(
        step.quantity.name, step.labels, step.uses, describe_divisors(step), in_divisors
    )


def describe_divisors(step: Step) -> str:
    """Name what a step divides by, for use in a message."""
    divisors = () if step.expression is None else t.divisors(step.expression)
    described = (
        f"the sum of {divisor.args[0]} to {divisor.args[-1]}"
        if isinstance(divisor, t.Total) and len(divisor.args) > 3
        else str(divisor)
        for divisor in divisors
        if not isinstance(divisor, t.Constant)
    )
    return " or ".join(described)


def describe_all(spec: Specification) -> dict[str, QuantityInfo]:
    """Describe every quantity of a specification as plain data."""
    figures: dict[str, dict[tuple[str, ...], str]] = {name: {} for name in spec.quantities}
    for step in spec.steps.values():
        figures[step.quantity.name][step.labels] = step.name
    return {name: describe(q, figures[name]) for name, q in spec.quantities.items()}


def describe(quantity: Quantity, figures: dict[tuple[str, ...], str]) -> QuantityInfo:
    """Describe one quantity as plain data."""
    info = QuantityInfo(
        quantity.name,
        quantity.title,
        unit_text(quantity.unit),
        str(quantity.unit),
        quantity.citation,
        quantity.meaning,
        figures,
        term=quantity.term,
        is_result=isinstance(quantity, Formula) and quantity.result,
    )
    if not isinstance(quantity, Input):
        return info
    allowed = range_of(quantity)  # which knows that an infinite end is no end
    return InputInfo(
        **vars(info),
        low=None if allowed.low is None else quantity.range.low,
        high=None if allowed.high is None else quantity.range.high,
        default=quantity.default,
        typical=(quantity.typical.low, quantity.typical.high),
        group=quantity.group,
        powers=_powers(quantity.unit),
        dataset_name=quantity.dataset_name,
        presumed_from=quantity.presumed_from,
        own_defaults=tuple(
            (name, default)
            for labels, name in figures.items()
            if (default := quantity.default_for(labels)) not in (None, quantity.default)
        ),
    )


def _inputs_by_form(
    method: str, amended: Callable[[str], Specification] | None
) -> dict[str, list[InputInfo]]:
    by_form, errors = {}, []
    for form in CAPEX_FORMS:
        specs = [specification(method, "text", capex=form, cdcm=True)]
        try:
            if amended:
                specs.append(amended(form))
        except SpecificationError as error:  # an amendment may suit one form of capex alone
            errors.append(error)
        by_form[form] = [info for spec in specs for info in _as_inputs(spec)]
    if len(errors) == len(CAPEX_FORMS):
        raise max(errors, key=lambda error: error.progress)
    return by_form


def _merged(infos: Iterable[InputInfo]) -> dict[str, InputInfo]:
    """Merge the versions of each quantity. One that is an input in any form becomes an input."""
    merged: dict[str, InputInfo] = {}
    for info in sorted(infos, key=lambda info: not info.calculated):
        earlier = merged.get(info.name, info)
        if earlier.calculated != info.calculated:
            del merged[info.name]
        merged[info.name] = replace(
            info,
            figures={**earlier.figures, **info.figures},
            own_defaults=info.own_defaults or earlier.own_defaults,
        )
    return merged


def _as_inputs(spec: Specification) -> Iterable[InputInfo]:
    """Describe every quantity as an input, since a dataset may give a calculated figure.

    A formula is put in the same group as its inputs, if they are all in one.
    """
    groups: dict[str, set[str]] = {}
    for quantity in dict.fromkeys(step.quantity for step in spec.steps.values()):
        used = t.quantities_in(quantity.body) if isinstance(quantity, Formula) else ()
        own = {quantity.group} if isinstance(quantity, Input) else set()
        groups[quantity.name] = own.union(*(groups.get(name, ()) for name in used))
    for name, info in describe_all(spec).items():
        found = groups.get(name, set())
        yield (
            info
            if isinstance(info, InputInfo)
            else InputInfo(
                **vars(info),
                low=None,
                high=None,
                default=None,
                typical=_TYPICAL.get(info.unit, (None, None)),
                group=min(found) if len(found) == 1 else "Given figures",
                powers=_powers(spec.quantities[name].unit),
                calculated=True,
            )
        )


@cache
def _powers(unit: Unit) -> dict[str, int]:
    factors = {text: factor(registry.Unit(name), unit) for text, name in SPELLINGS.items()}
    return {unit_text(unit): 0} | {text: round(math.log10(f)) for text, f in factors.items() if f}
