"""A verdict as text, JSON and CSV."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS

from ..catalogue.artefacts import Program
from ..engine.selection import options_for
from ..wording import briefly, command_line, plural, with_unit
from .judging import Outcome
from .running import error_lines
from .verdict import Verdict

_KINDS = ("right", "wrong", "crashed", "silent", "skipped", "apart")
_SUBJECTS = {each.number: f"{each.number} {each.subject}" for each in PARAGRAPHS}
_MOST_FIGURES, _DIGITS = 3, 12


def as_lines(verdict: Verdict) -> Iterator[str]:
    model, counts = verdict.suite.model, verdict.counts
    for other in verdict.conforms_to:
        yield f"Its answers are those of {other}: {command_line(options_for(other))}"
    caveat = ", in what it did not skip" if counts["skipped"] else ""
    yield {
        "conforms": f"The program CONFORMS to {model}{caveat}.",
        "differs": f"The program DIFFERS from {model}.",
        "unknown": f"It is UNKNOWN whether the program follows {model}.",
    }[verdict.status]
    tally = ", ".join(f"{counts[kind]} {kind}" for kind in _KINDS[:-1] if counts[kind])
    yield f"Of {len(verdict.outcomes)} cases: {tally}. The tolerance is {verdict.tolerance:g}."
    if verdict.paragraphs:
        named = (_SUBJECTS.get(paragraph, paragraph) for paragraph in verdict.paragraphs)
        yield f"The likeliest paragraphs, in order: {'; '.join(named)}."
    if verdict.status == "differs" and verdict.simplest:
        yield ""
        yield from _failure(verdict.simplest, verdict.suite.program(verdict.simplest.case))
    yield ""
    for kind in _KINDS[1:-1]:
        if names := _names(verdict, kind):
            yield f"{kind.capitalize()}: {briefly(names, 5)}."
    if verdict.untested:
        yield f"Only skipped cases are aimed at {', '.join(verdict.untested)}."
    if apart := _names(verdict, "apart"):
        yield f"Set apart, and failing nobody: {briefly(apart)}."
    yield from notes(verdict)


def notes(verdict: Verdict) -> Iterator[str]:
    answers = verdict.answers
    if unread := list(dict.fromkeys(n for reply in answers.replies.values() for n in reply.unread)):
        yield f"These are no figures of the method, and were not judged: {briefly(unread)}."
    yield from dict.fromkeys(answers.troubles)
    if verdict.status != "conforms":
        yield from error_lines(answers.errors)


def _names(verdict: Verdict, kind: str) -> list[str]:
    return [each.case.name for each in verdict.outcomes if each.kind == kind]


def _failure(outcome: Outcome, program: Program) -> Iterator[str]:
    case = outcome.case
    yield f"The simplest failing case is {case.name}. {case.sentence}"
    if case.changes:
        changes = [f"{n} = {with_unit(v, program.about(n).unit)}" for n, v in case.changes.items()]
        yield f"  It differs from the case plain in: {briefly(changes)}."
    if outcome.kind != "wrong":
        yield f"  The program {'crashed on it' if outcome.kind == 'crashed' else 'did not reply'}."
    earliest = outcome.earliest(program)
    for name in earliest[:_MOST_FIGURES]:
        expected, given = case.values[program.positions[name]], outcome.wrong[name]
        unit = program.about(name).unit
        yield f"  {name}: expected {_shown(expected, unit)}, given {_shown(given, unit)}."
    if (more := len(outcome.wrong) - len(earliest[:_MOST_FIGURES])) > 0:
        yield f"  And {more} more wrong {plural(more, 'figure')}."


def _shown(value: float | None, unit: str) -> str:
    if value is None:
        return "nothing"
    return "no value" if math.isnan(value) else with_unit(value, unit, _DIGITS)


def as_record(verdict: Verdict) -> dict[str, Any]:
    model, simplest = verdict.suite.model, verdict.simplest
    return {
        "status": verdict.status,
        "method": model.method,
        "reading": model.reading,
        "tolerance": verdict.tolerance,
        "cases": len(verdict.outcomes),
        "failed": len(verdict.failures),
        **{kind: verdict.counts[kind] for kind in _KINDS},
        "paragraphs": verdict.paragraphs,
        "conforms_to": [
            {"method": each.method, "reading": each.reading, "options": each.options}
            for each in verdict.conforms_to
        ],
        "simplest": simplest and _failure_record(simplest, verdict.suite.program(simplest.case)),
        "names": {kind: _names(verdict, kind) for kind in _KINDS[1:]},
        "untested": verdict.untested,
        "notes": list(notes(verdict)),
    }


def _failure_record(outcome: Outcome, program: Program) -> dict[str, Any]:
    def number(value: float | None) -> float | None:
        return value if value is not None and math.isfinite(value) else None

    case = outcome.case
    figures = {
        name: {
            "expected": number(case.values[program.positions[name]]),
            "given": number(outcome.wrong[name]),
        }
        for name in outcome.earliest(program)
    }
    return {"id": case.name, "probes": case.sentence, "changes": case.changes, "figures": figures}


def as_rows(verdict: Verdict) -> Iterator[Sequence[object]]:
    yield ["id", "outcome", "paragraphs", "probes", "wrong_figures"]
    for each in verdict.outcomes:
        case = each.case
        yield [case.name, each.kind, " ".join(case.paragraphs), case.sentence, len(each.wrong)]
