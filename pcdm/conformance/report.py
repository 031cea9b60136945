"""A verdict as text, JSON and CSV."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.methods import CAPEX_IN_WORDS

from ..catalogue.artefacts import Program
from ..display.tables import ReportTable, columns
from ..engine.selection import Selection, options_for
from ..wording import and_list, briefly, command_line, plural, with_unit
from .judging import CaseOutcome
from .running import error_lines
from .suite import Suite, first_without_value
from .verdict import ConformanceVerdict

_KINDS = ("right", "wrong", "crashed", "silent", "skipped", "apart")
_SUBJECTS = {each.number: f"{each.number} {each.subject}" for each in PARAGRAPHS}
_MOST_FIGURES, _MOST_CHANGES, _DIGITS = 3, 20, 12


def as_lines(verdict: ConformanceVerdict, basis: str, options: Sequence[str]) -> Iterator[str]:
    """Describe a verdict, with its cause first. `options` give the model's amendments."""
    model, counts = verdict.suite.model, verdict.counts
    yield from _troubles(verdict)
    for other in verdict.conforms_to:
        yield f"Its answers are those of {other}: {_options(other, options)}"
    forms = " or ".join(CAPEX_IN_WORDS[form] for form in verdict.skipped_forms)
    caveat = f", but it does not take net capex {forms}" if forms else ""
    yield {
        "conforms": f"The program CONFORMS to {model}{caveat}.",
        "differs": f"The program DIFFERS from {model}.",
        "unknown": f"It is UNKNOWN whether the program follows {model}.",
    }[verdict.status]
    if verdict.status == "unknown" and (skips := len(verdict.unexcused_skips)):
        yield (
            f"It skipped {skips} {plural(skips, 'case')} that a verdict needs. A program may skip "
            "only a whole form of net capex."
        )
    yield basis
    tally = ", ".join(f"{counts[kind]} {kind}" for kind in _KINDS[:-1] if counts[kind])
    yield f"Of {len(verdict.outcomes)} cases: {tally}. The tolerance is {verdict.tolerance:g}."
    yield from _leads(verdict, options)
    if verdict.status == "differs" and verdict.simplest:
        yield ""
        yield from _failure(verdict.simplest, verdict.suite, options)
    yield ""
    for kind in _KINDS[1:-1]:
        if kind != "crashed" and (names := _names(verdict, kind)):  # crashes were listed first
            yield f"{kind.capitalize()}: {briefly(names, 5)}."
    if verdict.untested:
        yield f"Only skipped cases test {', '.join(verdict.untested)}."
    yield from _uncounted(verdict)
    yield from _remarks(verdict)


def _troubles(verdict: ConformanceVerdict) -> list[str]:
    """Describe any time limit, flood of output or crash."""
    crashed = _names(verdict, "crashed")
    where = [f"It crashed on {briefly(crashed)}."] if crashed else []
    return [*dict.fromkeys(verdict.answers.troubles), *where]


def _leads(verdict: ConformanceVerdict, options: Sequence[str]) -> Iterator[str]:
    nearest, ours = verdict.nearest, verdict.suite.model.options
    if nearest and (count := nearest.counts["wrong"]):
        model = nearest.suite.model
        wrong = f"{count} {'reply is' if count == 1 else 'replies are'} wrong"
        yield f"The program is nearest to {model}, under which {wrong}: {_options(model, options)}"
    elif verdict.counts["wrong"] and not nearest:
        yield "No other method or reading fits its answers better."
    if verdict.paragraphs:
        named = [_SUBJECTS.get(paragraph, paragraph) for paragraph in verdict.paragraphs]
        yield f"The likeliest paragraphs, in order: {'; '.join(named)}."
    if (count := verdict.blame.mistakes) > 1:
        where = and_list(verdict.paragraphs[:count])
        yield f"The program's own values show {count} separate mistakes, most likely in {where}."
    for question in verdict.questions:
        name = question.name
        theirs = f", and the program's as {nearest.suite.model.options[name]}" if nearest else ""
        yield (
            f"Open question {name}, in {question.source.paragraph}: {question.title} "
            f"The cases take the answer as {ours[name]}{theirs}."
        )


def _options(model: Selection, amendment_options: Sequence[str]) -> str:
    return command_line(options_for(model, amendment_options if model.amendments else ()))


def _uncounted(verdict: ConformanceVerdict) -> Iterator[str]:
    cases = [each.case for each in verdict.outcomes if each.kind == "apart"]
    for reason in dict.fromkeys(case.apart for case in cases):
        names = [case.name for case in cases if case.apart == reason]
        count = "1 case was" if len(names) == 1 else f"{len(names)} cases were"
        yield f"{count} not counted ({briefly(names)}). {reason}"


def _remarks(verdict: ConformanceVerdict) -> Iterator[str]:
    answers = verdict.answers
    if unread := list(dict.fromkeys(n for reply in answers.replies.values() for n in reply.unread)):
        yield f"These are not figures of the method, and were not judged: {briefly(unread)}."
    if verdict.status != "conforms":
        yield from error_lines(answers.errors)


def _names(verdict: ConformanceVerdict, kind: str) -> list[str]:
    return [each.case.name for each in verdict.outcomes if each.kind == kind]


def _failure(outcome: CaseOutcome, suite: Suite, options: Sequence[str]) -> Iterator[str]:
    case, program = outcome.case, suite.program(outcome.case)
    yield f"The simplest failing case is {case.name}. {case.sentence}"
    if 0 < len(case.changes) <= _MOST_CHANGES:
        changes = [f"{n} = {with_unit(v, program.about(n).unit)}" for n, v in case.changes.items()]
        these = "this change" if len(changes) == 1 else "these changes"
        yield f"  It is the base case, with {these}: {briefly(changes)}."
    if outcome.kind != "wrong":
        yield f"  The program {'crashed on it' if outcome.kind == 'crashed' else 'did not reply'}."
    earliest = outcome.earliest(program)
    for name in earliest[:_MOST_FIGURES]:
        expected, given = case.values[program.positions[name]], outcome.wrong[name]
        unit = program.about(name).unit
        yield f"  {name}: expected {_shown(expected, unit)}, given {_shown(given, unit)}."
    if (more := len(outcome.wrong) - len(earliest[:_MOST_FIGURES])) > 0:
        yield f"  And {more} more wrong {plural(more, 'figure')}."
    words = ["pcdm", "explain", _worth_explaining(outcome, program), case.source or case.name]
    yield f"  To see the working: {command_line(words)} {_options(suite.model, options)}"


def _worth_explaining(outcome: CaseOutcome, program: Program) -> str:
    """Choose the figure to explain: the earliest wrong one, or else one in a zero divisor."""
    case = outcome.case
    if case.has_results(program):
        return [*outcome.earliest(program), *program.results][0]
    first = first_without_value(program, case.values)[0]
    return [*program.figures[first].in_divisors, first][0]


def _shown(value: float | None, unit: str) -> str:
    if value is None:
        return "nothing"
    return "no value" if math.isnan(value) else with_unit(value, unit, _DIGITS)


def as_record(verdict: ConformanceVerdict) -> dict[str, Any]:
    """Return the verdict on a program, for JSON."""
    model, simplest, nearest = verdict.suite.model, verdict.simplest, verdict.nearest
    return {
        "status": verdict.status,
        "method": model.method,
        "reading": model.reading,
        "tolerance": verdict.tolerance,
        "cases": len(verdict.outcomes),
        "failed": len(verdict.failures),
        **{kind: verdict.counts[kind] for kind in _KINDS},
        "paragraphs": verdict.paragraphs,
        "conforms_to": list(map(_model_record, verdict.conforms_to)),
        "nearest": nearest
        and _model_record(nearest.suite.model) | {"wrong": nearest.counts["wrong"]},
        "questions": [question.name for question in verdict.questions],
        "simplest": simplest and _failure_record(simplest, verdict.suite.program(simplest.case)),
        "names": {kind: _names(verdict, kind) for kind in _KINDS[1:]},
        "untested": verdict.untested,
        "notes": [*_troubles(verdict), *_remarks(verdict)],
    }


def _model_record(model: Selection) -> dict[str, Any]:
    return {"method": model.method, "reading": model.reading, "options": model.options}


def _failure_record(outcome: CaseOutcome, program: Program) -> dict[str, Any]:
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


def as_table(verdict: ConformanceVerdict) -> ReportTable:
    """Return a row for each case, for CSV."""
    rows = [
        [o.case.name, o.kind, " ".join(o.case.paragraphs), o.case.sentence, len(o.wrong)]
        for o in verdict.outcomes
    ]
    return ReportTable(columns("id", "outcome", "paragraphs", "probes", "wrong_figures"), rows)
