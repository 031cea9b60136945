"""Compiles a specification, one named step at a time, into plain artefacts."""

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from pcdm_spec import METHODS, QUESTIONS, READINGS, specification
from pcdm_spec.dcp212.p25_09_capex_totals import CAPEX_TOTALS
from pcdm_spec.methods import CAPEX_FORMS
from pcdm_spec.notation import (
    Amendment,
    Formula,
    Input,
    Quantity,
    Specification,
    SpecificationError,
)
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.node import walk
from pcdm_spec.notation.units import SPELLINGS, factor, registry, unit_text

from ..artefacts import (
    Catalogue,
    FigureInfo,
    InputInfo,
    Limit,
    Probe,
    Program,
    QuantityInfo,
    as_bytecode,
)

# The source calls `number`, `total`, `divide`, `lowest` and `highest`. Whoever runs it supplies
# those, so the same source serves floats, fractions and the tracer that plans array work.
_OPERATIONS = {
    t.Plus: "({} + {})",
    t.Minus: "({} - {})",
    t.Times: "({} * {})",
    t.Over: "divide({}, {})",
    t.Min: "lowest({}, {})",
    t.Max: "highest({}, {})",
}


def compile_program(spec: Specification) -> Program:
    quantities = _describe_all(spec)
    inputs = {
        figure: info
        for info in quantities.values()
        if isinstance(info, InputInfo)
        for figure in info.figures.values()
    }
    in_order = [*inputs, *(name for name in spec.steps if name not in inputs)]
    probes, limits = list(_probes(spec)), list(_limits(spec))
    results = tuple(
        f for q in spec.formulas if q.result for f in quantities[q.name].figures.values()
    )
    read = {name for step in spec.steps.values() for name in step.uses}
    source = _source(spec, in_order, len(inputs), [margin for _, margin in (*probes, *limits)])
    needed = frozenset(spec.upstream(results))
    return Program(
        source=source,
        bytecode={sys.version: as_bytecode(source)},
        inputs=inputs,
        figures={name: _figure_info(spec, name) for name in in_order},
        quantities=quantities,
        probes=tuple(probe for probe, _ in probes),
        limits=tuple(limit for limit, _ in limits),
        results=results,
        required=frozenset(read.intersection(inputs)),
        needed=needed,
        idle=dict(_idle_questions(spec, needed)),
    )


def compile_catalogue(
    amendments: Sequence[Amendment] = (),
    method: str = "dcp212",
    read: Mapping[str, str] | None = None,
) -> Catalogue:
    """The built-in methods' inputs, and those that the amendments add to `method`."""
    by_form: dict[str, list[InputInfo]] = {}
    errors = []
    for form in CAPEX_FORMS:
        specs = [specification(list(METHODS)[-1], capex=form, cdcm=True)]
        try:
            if amendments:
                specs.append(
                    specification(method, read=read, capex=form, cdcm=True, amendments=amendments)
                )
        except SpecificationError as error:  # an amendment may suit one form of capex alone
            errors.append(error)
        described = (info for spec in specs for info in _describe_all(spec).values())
        by_form[form] = [info for info in described if isinstance(info, InputInfo)]
    if len(errors) == len(CAPEX_FORMS):
        raise errors[0]
    inputs: dict[str, InputInfo] = {}
    for infos in by_form.values():
        for info in infos:
            known = inputs.get(info.name, info).figures
            inputs[info.name] = replace(info, figures={**known, **info.figures})
    names = {form: {info.name for info in infos} for form, infos in by_form.items()}
    shared = set.intersection(*names.values())
    return Catalogue(
        inputs=inputs,
        capex_forms={form: frozenset(found - shared) for form, found in names.items()},
        method_years={name: method.years for name, method in METHODS.items()},
        questions={name: tuple(o.name for o in q.options) for name, q in QUESTIONS.items()},
        readings=READINGS,
    )


def _source(spec: Specification, names: list[str], inputs: int, margins: list[t.Term]) -> str:
    """Figures are numbered variables, so that no label ever becomes code."""
    variables = {name: f"v{number}" for number, name in enumerate(names)}

    def code(term: t.Term | None) -> str:
        match term:
            case t.Figure(name):
                return variables[name]
            case t.Constant(value):
                return f"number({value.numerator}, {value.denominator})"
            case t.Binary(left, right):
                return _OPERATIONS[type(term)].format(code(left), code(right))
        assert isinstance(term, t.Total)
        return f"total([{', '.join(map(code, term.args))}])"

    steps = (f"{variables[name]} = {code(spec.steps[name].expression)}" for name in names[inputs:])
    outputs = ", ".join([*variables.values(), *map(code, margins)])
    heading = f"def program({', '.join(variables[name] for name in names[:inputs])}):"
    return "\n    ".join([heading, *steps, f"return [{outputs}]\n"])


def _probes(spec: Specification) -> Iterable[tuple[Probe, t.Term]]:
    for caution in spec.cautions.values():
        for binding, case in spec.instances(caution.when):
            margin = case.left - case.right if case.sign == "<" else case.right - case.left
            message = f"{caution.message} ({caution.source})"
            yield Probe(caution.name, message, tuple(binding.values())), margin


def _limits(spec: Specification) -> Iterable[tuple[Limit, t.Term]]:
    for name, step in spec.steps.items():
        for node in () if step.expression is None else walk(step.expression):
            if isinstance(node, t.Min | t.Max):
                free, bound = sorted(node.args, key=lambda side: isinstance(side, t.Constant))
                is_cap = isinstance(node, t.Min)
                yield (
                    (Limit(name, "cap"), bound - free)
                    if is_cap
                    else (Limit(name, "floor"), free - bound)
                )


def _idle_questions(spec: Specification, needed: frozenset[str]) -> Iterable[tuple[str, str]]:
    """The questions of whose chosen option no formula is left that a result depends on."""
    used = {spec.steps[name].quantity for name in needed}
    parts = {part for q in used if isinstance(q, Formula) for part in walk(q.body)}
    as_totals = {quantity.name for quantity in CAPEX_TOTALS.removes} - spec.quantities.keys()
    for name, question in QUESTIONS.items():
        chosen = (option for option in question.options if option in spec.amendments)
        formulas = [f for option in chosen for f in option.declarations if isinstance(f, Formula)]
        if as_totals.intersection(formula.name for formula in formulas):
            yield name, f"this dataset gives net capex as totals, after {question.source}"
        elif parts.isdisjoint(formula.body for formula in formulas):
            yield name, "no discount depends on it under this method"


def _figure_info(spec: Specification, name: str) -> FigureInfo:
    step = spec.steps[name]
    divisors = () if step.expression is None else t.divisors(step.expression)
    described = (
        f"the sum of {divisor.args[0]} to {divisor.args[-1]}"
        if isinstance(divisor, t.Total) and len(divisor.args) > 3
        else str(divisor)
        for divisor in divisors
        if not isinstance(divisor, t.Constant)
    )
    return FigureInfo(step.quantity.name, step.labels, step.uses, " or ".join(described))


def _describe_all(spec: Specification) -> dict[str, QuantityInfo]:
    figures: dict[str, dict[tuple[str, ...], str]] = {name: {} for name in spec.quantities}
    for step in spec.steps.values():
        figures[step.quantity.name][step.labels] = step.name
    return {name: _describe(q, figures[name]) for name, q in spec.quantities.items()}


def _describe(quantity: Quantity, figures: dict[tuple[str, ...], str]) -> QuantityInfo:
    info = QuantityInfo(
        quantity.name,
        quantity.title,
        unit_text(quantity.unit),
        str(quantity.unit),
        quantity.citation,
        quantity.meaning,
        figures,
    )
    if not isinstance(quantity, Input):
        return info
    factors = {text: factor(registry.Unit(name), quantity.unit) for text, name in SPELLINGS.items()}
    return InputInfo(
        **vars(info),
        low=quantity.range.low,
        high=quantity.range.high,
        default=quantity.default,
        typical=(quantity.typical.low, quantity.typical.high),
        group=quantity.group,
        powers={info.unit: 0} | {text: round(math.log10(f)) for text, f in factors.items() if f},
    )
