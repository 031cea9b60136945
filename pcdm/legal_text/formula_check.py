"""Compares the formulas and constants that the legal text writes out with the specification's."""

import re
from collections.abc import Mapping
from functools import partial

import sympy

from pcdm_spec.dcp212.p25_14b_units_flowing import (
    adjustment_factor,
    losses,
    units_distributed,
    voltages,
    weighted_units,
)
from pcdm_spec.dcp212.p25_16_categories import discount_categories, end_users
from pcdm_spec.dcp212.p25_17_discounts import discount, network_length_split
from pcdm_spec.notation import Input, Specification
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.printing import number_text
from pcdm_spec.notation.terms import figure_name

from ..errors import InputError
from ..names import key
from ..wording import quoted
from .findings import Recorder
from .formula_parser import parse_formula
from .passages import Passage, Schedule
from .terms import term_key

_FORMULAS, _CONSTANTS = "Formulas, shown equal by algebra", "Constants given in words"
_WORDS = {"zero": "0", "one": "1", "half": "1/2", "third": "1/3", "quarter": "1/4", "fifth": "1/5"}


def check_formulas(schedule: Schedule, spec: Specification, record: Recorder) -> None:
    """Compare the formulas that a schedule writes out with the specification's."""
    if passage := schedule.live("25.14B"):
        record = record.about(passage.name)
        _check_adjustment_factors(passage, spec, record)
        _check_weights(passage, spec, record)
    if passage := schedule.live("25.17"):
        record = record.about(passage.name)
        _check_discounts(passage, spec, record)
        _check_default_split(passage, spec, record)


def _check_adjustment_factors(passage: Passage, spec: Specification, record: Recorder) -> None:
    names = {term_key("U"): weighted_units.name, term_key("Losses"): losses.name}
    for voltage in voltages.labels:
        subject = f"25.14B, units distributed at {voltage}"
        ours = {
            network: _unfolded(figure_name(adjustment_factor.name, (voltage, network)), names, spec)
            for network in voltages.labels
        }
        bullet = re.search(
            rf"(?i)For units distributed at {voltage.split()[0]}\b[^,]*, the adjustment factor is "
            r"(?P<digits>\S+) \((?P<word>\w+)\)"
            r"(?: in respect of the (?P<levels>.+?) levels?,? and (?P<formula>.+?) in respect of)?",
            passage.text,
        )
        if not bullet:
            record.differ(passage.start, subject, "no factor", str(ours[voltage]))
            record.count(_CONSTANTS, failed=1)
            if not isinstance(ours[voltage], t.Constant):
                record.count(_FORMULAS, failed=1)
            continue
        line = passage.line_at(bullet.start("digits"))
        constant = [network for network, term in ours.items() if isinstance(term, t.Constant)]
        named = [
            n for n in ours if n.split()[0] in re.findall(r"\w+", (bullet["levels"] or n).upper())
        ]
        values = {str(ours[network]) for network in constant}
        with record.checking(_CONSTANTS):
            if named != constant:
                levels = map(" and ".join, (named, constant))
                record.differ(line, f"{subject}, levels with a fixed factor", *levels)
            if values != {bullet["digits"]} or values != {_WORDS.get(bullet["word"].lower())}:
                theirs = f"{bullet['digits']} ({bullet['word']})"
                record.differ(line, subject, theirs, " and ".join(sorted(values)))
        if varying := [(names, term) for network, term in ours.items() if network not in constant]:
            line = passage.line_at(bullet.start("formula")) if bullet["formula"] else line
            _compare(bullet["formula"] or "", varying, line, subject, record)


def _check_weights(passage: Passage, spec: Specification, record: Recorder) -> None:
    """Check the weights of a paragraph's U, which the text gives in words."""
    parts = list(
        re.finditer(
            r"(?i)(?P<join>U is|plus|minus|less|times) (?:(?:an? )?(?P<part>[\w./ -]{1,20}?) of )?"
            r"the number of units distributed at (?P<voltage>\w+)",
            passage.text,
        )
    )
    ours = _unfolded(weighted_units.name, {}, spec).doit()
    for voltage in voltages.labels:
        weight = str(ours.coeff(sympy.Symbol(figure_name(units_distributed.name, [voltage]))))
        subject = f"25.14B, weight of {voltage} units in U"
        part = next((part for part in parts if part["voltage"].upper() == voltage.split()[0]), None)
        with record.checking(_CONSTANTS):
            if part is None:
                record.differ(passage.start, subject, "no such term", weight)
            elif (
                part["join"].lower() not in ("u is", "plus")
                or _WORDS.get((part["part"] or "one").lower().removeprefix("one ")) != weight
            ):
                theirs = quoted(f"{part['join']} {part['part'] or 'all'}")
                record.differ(passage.line_at(part.start()), subject, theirs, f"plus {weight}")


def _check_discounts(passage: Passage, spec: Specification, record: Recorder) -> None:
    terms, users = spec.terms, spec.tables[end_users.name].labels
    covered = []
    for found in re.finditer(
        r"(?i)For discount categor(?:y|ies) (?P<categories>.+?):? Discount percentage ?=? ?(?:is )?"
        r"(?P<formula>.+?)\.? (?=For discount categor|Where\b)",
        passage.text,
    ):
        line = passage.line_at(found.start("formula"))
        categories = [
            key(name) for name in re.split(r"(?i),| and ", found["categories"]) if name.strip()
        ]
        known = [label for label in discount_categories.labels if key(label) in categories]
        covered += known
        subject = f"25.17, category {found['categories']}"
        if len(known) != len(categories):
            record.differ(
                line, subject, "an unknown category", ", ".join(discount_categories.labels)
            )
        cells = []
        for labels in ((category, user) for category in known for user in users):
            names = {
                term_key(term): figure
                for term, figures in terms.items()
                for figure in figures
                if len(figures) == 1 or set(spec.steps[figure].labels) <= set(labels)
            }
            cells.append((names, _unfolded(figure_name(discount.name, labels), names, spec)))
        _compare(found["formula"], cells, line, subject, record)
    for label in discount_categories.labels:
        if covered.count(label) != 1:
            theirs = f"{covered.count(label)} formulas"
            record.differ(passage.start, f"25.17, category {label}", theirs, "one")
            if label not in covered:
                record.count(_FORMULAS, failed=1)


def _check_default_split(passage: Passage, spec: Specification, record: Recorder) -> None:
    steps = spec.steps_of(network_length_split.name)
    ours = " and ".join(dict.fromkeys(_unless_stated(step.name, spec) for step in steps))
    found = re.search(r"(?i)currently set to (\S+?) ?(?:per ?cent|%)", passage.text)
    is_same = found and f"{found[1]} per cent" == ours
    record.count(_CONSTANTS, failed=not is_same)
    if not is_same:
        line = passage.line_at(found.start(1)) if found else passage.start
        theirs = f"{found[1]} per cent" if found else "no value"
        record.differ(line, "25.17, network length splits", theirs, ours)


def _unless_stated(figure: str, spec: Specification) -> str:
    """Return the value that a split takes if a dataset does not give it.

    An amendment may have fixed the split, or replaced it with a formula.
    """
    term = _unfolded(figure, {}, spec)
    if isinstance(term, t.Figure) and isinstance(split := spec.steps[term.name].quantity, Input):
        default = split.default_for(spec.steps[term.name].labels)
        if default is None:
            return "no default"
        term = t.as_term(default)
    return (
        f"{number_text(term.value * 100)} per cent" if isinstance(term, t.Constant) else str(term)
    )


def _compare(
    text: str, cells: list[tuple[dict[str, str], t.Term]], line: int, subject: str, record: Recorder
) -> None:
    """Compares one written formula with each figure that it governs."""
    for names, ours in cells:
        try:
            theirs = parse_formula(text, partial(_figure, names=names))
            problem = "" if _equivalent(theirs, ours) else f"'{text}'"
        except InputError as error:
            problem = f"'{text[:300]}', but {error}"
        if problem:
            record.differ(line, subject, problem, str(ours))
            record.count(_FORMULAS, failed=1)
            return
    record.count(_FORMULAS, failed=not cells)


def _figure(term: str, names: Mapping[str, str]) -> t.Term:
    if term_key(term) not in names:
        raise InputError(f"{quoted(term)} is not a known term")
    return t.Figure(names[term_key(term)])


def _unfolded(figure: str, names: Mapping[str, str], spec: Specification) -> t.Term:
    """A figure's formula, written out as far as the figures that the text has names for."""
    step = spec.steps[figure]
    if step.expression is None:
        return t.Figure(figure)
    hidden = (name for name in step.uses if name not in names.values())
    unfolded: t.Term = step.expression.xreplace(
        {t.Figure(n): _unfolded(n, names, spec) for n in hidden}
    )
    return unfolded


def _equivalent(first: t.Term, second: t.Term) -> bool:
    if isinstance(first, t.Min | t.Max) or isinstance(second, t.Min | t.Max):
        orders = (second.args, second.args[::-1])
        return type(first) is type(second) and any(
            all(map(_equivalent, first.args, o)) for o in orders
        )
    return bool(sympy.cancel(first.doit() - second.doit()) == 0)
