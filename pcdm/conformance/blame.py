"""Ranks the paragraphs by how well a mistake in each would explain the failures.

This is spectrum-based fault localisation. A *suspect* is one way to go wrong: a formula, its use of
one operand, or a table's row. Each could move some results in some cases. The best suspect could
move every result that is wrong, in the right proportions, and few that are right. Any intermediate
figures that the program reports first narrow the suspects to those behind the earliest wrong one.
They also show a second mistake, as a figure that does not follow from the program's earlier ones.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pcdm_spec.notation import Formula, Specification
from pcdm_spec.notation.indices import Entry
from pcdm_spec.notation.node import walk

from ..catalogue.artefacts import Program
from ..engine.selection import Selection
from .columns import Array
from .influence import Influence
from .judging import CaseOutcome, own_slips
from .probes import is_long, paragraph_of, rows_of
from .suite import Case, Suite

MOST_PARAGRAPHS = 4
# What a wrong result that a suspect could move is worth, in right ones. The second is the most that
# is taken off if it would move the results in other proportions. Both are tuned on the mutants.
_EXPLAINED, _MISAIMED = 30, 0.3


class Suspect(NamedTuple):
    """A paragraph, or a part of one, in which a program may have made a mistake.

    `formulas` are those in which the mistake would first show.
    """

    paragraph: str
    formulas: frozenset[str]
    subject: object
    is_in_long_table: bool = False


class Effect(NamedTuple):
    """The effect that a mistake would have on each result in each case.

    `moves` says whether the result could move. `push` says in what proportion, if that is known.
    """

    moves: Array
    push: Array | None


class Blame(NamedTuple):
    """The paragraphs that best explain a program's failures, with the likeliest first.

    The first `mistakes` of them each account for a separate mistake.
    """

    paragraphs: list[str]
    mistakes: int = 1


def blame(suite: Suite, outcomes: Sequence[CaseOutcome], tolerance: float) -> Blame:
    """Rank the paragraphs by how well a mistake in each would explain the failures.

    Only wrong replies count. A crash or a missing reply says nothing about any paragraph.
    """
    wrong = [each for each in outcomes if each.kind == "wrong"]
    comparable = [each for each in outcomes if each.is_comparable]
    if not any(each.kind == "wrong" for each in comparable):
        return Blame(_aimed_at(wrong)[:MOST_PARAGRAPHS])
    forms = [
        _Evidence(suite, [each for each in comparable if each.case.capex == capex])
        for capex in dict.fromkeys(each.case.capex for each in comparable)
    ]
    region = set[str]().union(
        *(_behind(suite, each, each.earliest(suite.program(each.case))) for each in wrong)
    )
    ranked = _ranked([(form, form.errors) for form in forms], region)
    leads: list[Suspect] = []
    for errors, region in _separate_slips(suite, forms, tolerance):
        if all(region.isdisjoint(lead.formulas) for lead in leads):
            leads += _ranked(errors, region)[:1]
    separate = list(dict.fromkeys(each.paragraph for each in leads))
    if len(separate) < 2:
        separate = [ranked[0].paragraph]
    paragraphs = list(dict.fromkeys([*separate, *(each.paragraph for each in ranked)]))
    return Blame(paragraphs[: max(MOST_PARAGRAPHS, len(separate))], len(separate))


def _aimed_at(outcomes: Sequence[CaseOutcome]) -> list[str]:
    """The paragraphs that these cases were made to test, the most often first."""
    shares = Counter[str]()
    for case in (each.case for each in outcomes):
        shares.update(dict.fromkeys(case.paragraphs, 1 / len(case.paragraphs)))
    return [paragraph for paragraph, _ in shares.most_common()]


def paragraphs_between(suite: Suite, other: Selection, case: Case) -> list[str]:
    """List the paragraphs whose formulas differ in the other model."""
    ours, theirs = (model.specification(case.capex).steps for model in (suite.model, other))
    changed = (
        paragraph
        for name, step in ours.items()
        if name in suite.program(case).needed and name in theirs
        if step.expression != theirs[name].expression
        for paragraph in step.quantity.paragraphs[-1:] or [paragraph_of(step.quantity)]
    )
    return list(dict.fromkeys(changed))[:MOST_PARAGRAPHS]


class _Evidence:
    """The outcomes for one form of capex, and what each suspect could do to their results."""

    def __init__(self, suite: Suite, outcomes: Sequence[CaseOutcome]) -> None:
        case, self.outcomes = outcomes[0].case, outcomes
        self.spec, self.program = suite.model.specification(case.capex), suite.program(case)
        self.errors = np.array([_errors(each, self.program) for each in outcomes])
        self.influence = Influence(self.spec, self.program, [each.case.values for each in outcomes])
        self.suspects = _suspects(self.spec, self.program, self.influence)


def _ranked(errors: Sequence[tuple[_Evidence, Array]], region: set[str]) -> list[Suspect]:
    """Rank the suspects, with the likeliest first.

    Each suspect gains by the wrong results that it could move, and loses by the right ones.
    """
    scores: dict[Suspect, float] = defaultdict(float)
    for evidence, own in errors:
        is_wrong, is_right = np.abs(own) > 0, own == 0  # and a NaN is neither
        for suspect, (moves, push) in evidence.suspects.items():
            aim = 1 if push is None else _cosines(push, own)
            gains = (moves & is_wrong).sum(axis=1) * (_EXPLAINED - _MISAIMED * (1 - aim))
            scores[suspect] += float(gains.sum() - (moves & is_right).sum())

    def rank(suspect: Suspect) -> tuple[bool, float, bool]:
        """Return a sort key. Among equals, a long table comes first, then the earliest formula."""
        is_outside = bool(region) and region.isdisjoint(suspect.formulas)
        return is_outside, -scores[suspect], not suspect.is_in_long_table

    return sorted(scores, key=rank)


def _separate_slips(
    suite: Suite, forms: Sequence[_Evidence], tolerance: float
) -> Iterator[tuple[list[tuple[_Evidence, Array]], set[str]]]:
    """Yield each quantity that does not follow from the program's own earlier figures.

    Each comes as the errors in the results that it alone would cause, and the formulas in which the
    mistake may lie.
    """
    slips = [own_slips(each.spec, each.program, each.outcomes, tolerance) for each in forms]
    for quantity in dict.fromkeys(_quantity(name) for each in slips for name in each):
        errors, region = [], set[str]()
        for evidence, own in zip(forms, slips, strict=True):
            moved = np.zeros_like(evidence.errors)
            for name in (each for each in own if _quantity(each) == quantity):
                moved += evidence.influence.adjoints[name] * own[name][:, None]
                region |= _behind(suite, evidence.outcomes[own[name].nonzero()[0][0]], [name])
            moved[np.abs(moved) <= tolerance] = 0
            # The cases in which only this quantity slips show its cause best, if there are any.
            others = [slip != 0 for name, slip in own.items() if _quantity(name) != quantity]
            is_mixed = np.any([np.zeros(len(moved), bool), *others], axis=0)
            if moved[~is_mixed].any():
                moved[is_mixed] = np.nan
            errors.append((evidence, moved))
        yield errors, region


def _errors(outcome: CaseOutcome, program: Program) -> list[float]:
    expected = outcome.case.expected(program)
    return [(outcome.wrong.get(name, value) or 0) - value for name, value in expected.items()]


def _cosines(first: Array, second: Array) -> Array:
    """Measure alignment in each case: 1 if parallel or opposite, and 0 if at right angles."""
    with np.errstate(all="ignore"):
        sizes = np.linalg.norm(first, axis=1) * np.linalg.norm(second, axis=1)
        found: Array = np.nan_to_num(np.abs((first * second).sum(axis=1)) / sizes, posinf=0)
    return found


def _suspects(spec: Specification, program: Program, influence: Influence) -> dict[Suspect, Effect]:
    found: dict[Suspect, Effect] = {}
    for name, operand, kind, push in reversed(list(influence.slips())):
        step = spec.steps[name]
        used = _quantity(operand)
        branch = frozenset(map(_quantity, step.uses))  # stands for one of the formula's cases
        subjects = [(), (used,), (branch,), (branch, used), (branch, operand)]
        if not any(is_long(spec.tables[table]) for table, _ in rows_of(step)):
            subjects += [(name,), (name, used), (name, operand)]
        own = Effect(push != 0, push)
        for subject in subjects:
            suspect = Suspect(
                paragraph_of(step.quantity), frozenset([step.quantity.name]), (kind, *subject)
            )
            before = found.get(suspect)
            found[suspect] = Effect(before.moves | own.moves, before.push + push) if before else own
    for suspect, moves in _rows(spec, program, influence):
        found[suspect] = Effect(moves, None)
    return found


def _quantity(figure: str) -> str:
    return figure.partition("[")[0]


def _rows(
    spec: Specification, program: Program, influence: Influence
) -> Iterator[tuple[Suspect, Array]]:
    """Yield each table row as a suspect, with the results that it could move.

    A wrong cell can move whatever looks it up, in any case that has a figure for its row.
    """

    def has_any(names: Iterable[str]) -> dict[str, Array]:
        found: dict[str, Array] = {}
        for name in names:
            for _, label in rows_of(spec.steps[name]):
                found[label] = found.get(label, False) | (influence.values[name] != 0)
        return found

    given = has_any(program.inputs)
    for (table, column), formulas in _readers(spec).items():
        for formula in formulas:
            steps = [step for step in spec.steps_of(formula) if step.name in program.needed]
            present = given | has_any({name for step in steps for name in step.uses})
            listing = spec.tables[table]
            for label in (each for each in listing.labels if steps and each in present):
                own = [step for step in steps if (table, label) in rows_of(step)] or steps
                moves = np.any([influence.moves(step.name) for step in own], axis=0)
                subject = label, column, formula
                suspect = Suspect(
                    paragraph_of(listing), frozenset(formulas), subject, is_long(listing)
                )
                yield suspect, moves & present[label][:, None]


def _readers(spec: Specification) -> dict[tuple[str, str], list[str]]:
    """The formulas that look up each column of each table."""
    readers: dict[tuple[str, str], list[str]] = defaultdict(list)
    for formula in (each for each in spec.quantities.values() if isinstance(each, Formula)):
        parts = (*walk(formula.body), *walk(formula.where))
        for entry in dict.fromkeys(part for part in parts if isinstance(part, Entry)):
            readers[entry.index.table, entry.column].append(formula.name)
    return readers


def _behind(suite: Suite, outcome: CaseOutcome, figures: Iterable[str]) -> set[str]:
    """The formulas of these figures, and of the unreported ones that lead to them."""
    program = suite.program(outcome.case)
    waiting, seen = list(figures), set[str]()
    while waiting:
        if (name := waiting.pop()) not in seen:
            seen.add(name)
            waiting += (each for each in program.figures[name].uses if each not in outcome.reported)
    return {program.figures[name].quantity for name in seen}
