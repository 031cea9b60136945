"""Ranks the paragraphs by how well a mistake in each would explain the failures.

This is spectrum-based fault localisation. A *suspect* is one way to go wrong: a formula, its use of
one operand, or a table's row. Each could move some results in some cases. The best suspect could
move every result that is wrong, in the right proportions, and few that are right. Any intermediate
figures that the program reports first narrow the suspects to those behind the earliest wrong one.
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
from .cases import Case, Suite
from .influence import Array, Influence
from .judging import Outcome
from .probes import is_long, paragraph_of, rows_of

MOST_PARAGRAPHS = 4
# What a wrong result that a suspect could move is worth, in right ones. The second is the most that
# is taken off if it would move the results in other proportions. Both are tuned on the mutants.
_EXPLAINED, _MISAIMED = 30, 0.3


class Suspect(NamedTuple):
    """`formulas` are those in which the mistake would first show."""

    paragraph: str
    formulas: frozenset[str]
    subject: object
    is_in_long_table: bool = False


class Effect(NamedTuple):
    """For each case and result: whether it could move, and in what proportion, if that is known."""

    moves: Array
    push: Array | None


def likeliest_paragraphs(suite: Suite, outcomes: Sequence[Outcome]) -> list[str]:
    wrong = [each for each in outcomes if each.kind == "wrong"]
    judged = [each for each in outcomes if each.kind in ("wrong", "right")]
    comparable = [each for each in judged if each.is_comparable]
    if not any(each.kind == "wrong" for each in comparable):
        failed = wrong or [each for each in outcomes if each.is_failure]
        shares = Counter[str]()
        for case in (each.case for each in failed):
            shares.update(dict.fromkeys(case.paragraphs, 1 / len(case.paragraphs)))
        return [paragraph for paragraph, _ in shares.most_common(MOST_PARAGRAPHS)]
    scores = _scores(suite, comparable)
    region = _behind_earliest_wrong_figures(suite, wrong)

    def rank(suspect: Suspect) -> tuple[bool, float, bool]:
        """Among equals a long table is likeliest, and then the earliest formula."""
        is_outside = bool(region) and region.isdisjoint(suspect.formulas)
        return is_outside, -scores[suspect], not suspect.is_in_long_table

    ranked = dict.fromkeys(each.paragraph for each in sorted(scores, key=rank))
    return list(ranked)[:MOST_PARAGRAPHS]


def paragraphs_between(suite: Suite, other: Selection, case: Case) -> list[str]:
    """Those whose formulas the other model has otherwise."""
    ours, theirs = (model.specification(case.capex).steps for model in (suite.model, other))
    changed = (
        paragraph
        for name, step in ours.items()
        if name in suite.program(case).needed and name in theirs
        if step.expression != theirs[name].expression
        for paragraph in step.quantity.paragraphs[-1:] or [paragraph_of(step.quantity)]
    )
    return list(dict.fromkeys(changed))[:MOST_PARAGRAPHS]


def _scores(suite: Suite, outcomes: Sequence[Outcome]) -> dict[Suspect, float]:
    """Each gains by the wrong results that it could move, and loses by the right ones."""
    scores: dict[Suspect, float] = defaultdict(float)
    for capex in dict.fromkeys(each.case.capex for each in outcomes):
        own = [each for each in outcomes if each.case.capex == capex]
        spec, program = suite.model.specification(capex), suite.program(own[0].case)
        errors = np.array([_errors(each, program) for each in own])
        is_wrong = errors != 0
        influence = Influence(spec, program, [each.case.values for each in own])
        for suspect, (moves, push) in _suspects(spec, program, influence).items():
            aim = 1 if push is None else _cosines(push, errors)
            gains = (moves & is_wrong).sum(axis=1) * (_EXPLAINED - _MISAIMED * (1 - aim))
            scores[suspect] += float(gains.sum() - (moves & ~is_wrong).sum())
    return scores


def _errors(outcome: Outcome, program: Program) -> list[float]:
    expected = outcome.case.expected(program)
    return [(outcome.wrong.get(name, value) or 0) - value for name, value in expected.items()]


def _cosines(first: Array, second: Array) -> Array:
    """For each case, 1 if the two point the same or opposite ways, and 0 if at right angles."""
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
    """A wrong cell can move whatever looks it up, in any case that has a figure for its row."""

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


def _behind_earliest_wrong_figures(suite: Suite, wrong: Sequence[Outcome]) -> set[str]:
    """The formulas of those figures, and of the unreported ones that lead to them."""
    region: set[str] = set()
    for outcome in wrong:
        program = suite.program(outcome.case)
        waiting, seen = list(outcome.earliest(program)), set[str]()
        while waiting:
            if (name := waiting.pop()) not in seen:
                seen.add(name)
                waiting += (
                    each for each in program.figures[name].uses if each not in outcome.reported
                )
        region |= {program.figures[name].quantity for name in seen}
    return region
