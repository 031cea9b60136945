"""The open questions, and the later amendments, each beside what it would replace."""

from dataclasses import replace
from itertools import pairwise

from pcdm_spec import METHODS, QUESTIONS, READINGS
from pcdm_spec.notation import Amendment, Formula, Question

from ..api.models import Model
from ..catalogue.artefacts import CDCM
from ..display.tables import ReportTable, columns
from ..engine.defaults import PRACTICE
from ..errors import InputError
from ..proposals import method_changes
from ..proposals.comparison import with_option
from ..proposals.report import as_published, has_change
from ..wording import plural
from . import elements as e
from .outlines import definition, outline
from .subject import Subject


def questions(subject: Subject) -> list[e.Content]:
    """Show each open question, with its answers side by side."""
    return [
        e.section(
            f"{question.source.paragraph}: {question.title}",
            "question",
            question.name,
            e.box("beside", [_option(subject, question, option) for option in question.options]),
            e.box("fixed", [_effect(subject, question, option) for option in question.options]),
        )
        for question in QUESTIONS.values()
    ]


def _option(subject: Subject, question: Question, option: Amendment) -> e.Content:
    readings = [name for name, answers in READINGS.items() if answers[question.name] == option.name]
    taken = f"{plural(len(readings), 'Reading')}: {', '.join(readings) or 'none'}"
    spec = Model(read={question.name: option.name}).specification()
    formulas = [definition(item, spec) for item in option.declarations if isinstance(item, Formula)]
    heading = e.paragraph(e.strong(option.name), style="name")
    usage = e.paragraph(
        taken, " · ", e.code(f"--read {question.name}={option.name}"), style="aside"
    )
    return e.box("card", heading, usage, formulas)


def _effect(subject: Subject, question: Question, option: Amendment) -> e.Content:
    current = subject.model.options[question.name]
    if option.name == current:
        return []
    lead = f"Going from {current} to {option.name}"
    try:
        comparison = with_option(subject.results, subject.model, question.name, option.name)
    except InputError as error:
        return e.paragraph(f"{lead} leaves no result: {error}")
    notes = [e.paragraph(warning, style="aside") for warning in comparison.notes]
    if not has_change(comparison):
        return [e.paragraph(f"{lead} changes no discount for {subject.dataset.title}."), notes]
    changes = {cell: 100 * by for cell, by in comparison.changes.items() if cell[0] != CDCM}
    titles = {name: quantity.title for name, quantity in subject.quantities.items()}
    return [
        e.caption(
            f"{lead} changes the discounts of {subject.dataset.title} by these percentage points:"
        ),
        [e.table(table) for table in as_published(changes, "points", titles)],
        notes,
    ]


def amendments(subject: Subject) -> list[e.Content]:
    """Compare each method with the one before it, and then show the CDCM discounts."""
    models = [Model(name, PRACTICE) for name in METHODS]
    sections = []
    for before, after in pairwise(models):
        method = METHODS[after.method]
        years = ", ".join(f"{year}/{(year + 1) % 100}" for year in method.years)
        checked = f"It reproduces the tables for {years}."
        if method.with_fitted_inputs:
            checked += " That rests on fitted inputs, since the real ones are not public."
        about = e.paragraph(f"{method.summary} It includes {before.method}. {checked}")
        sections.append(
            e.section(
                f"{after.method} (from practice)",
                "method",
                after.method,
                about,
                _changes(subject, before, after),
            )
        )
    with_cdcm = replace(models[0], cdcm=True)
    about = e.paragraph(
        "Four discounts for LDNOs connected at LV or HV. The top level's shares are first reduced "
        "(DCP 118), and the method's own allocation formulas are then run again. "
        "A tilde marks that second run."
    )
    return [
        *sections,
        e.section(
            "CDCM discounts (from practice)",
            "method",
            "cdcm",
            about,
            _changes(subject, models[0], with_cdcm),
        ),
    ]


def _changes(subject: Subject, before: Model, after: Model) -> list[e.Content]:
    old, new = before.specification(), after.specification()
    rows = [
        [
            change.subject,
            *(" ".join(side) or "No such row" for side in (change.before, change.after)),
        ]
        for change in method_changes.changed_rows(old, new)
    ]
    declared = {
        getattr(item, "name", None) or getattr(item, "formula", None)
        for item in new.amendments[-1].declarations
    }
    names = method_changes.changed_quantities(old, new)
    cards = [
        e.box("card", outline(new.quantities[name], new)) for name in names if name in declared
    ]
    applied = {amendment.name for amendment in new.amendments} - {a.name for a in old.amendments}
    lost = [
        e.paragraph(e.strong("Stops holding: "), e.link("claim", claim.name, claim.statement))
        for claim in subject.claims
        if applied.intersection(claim.fails_under)
    ]
    return [
        [e.table(ReportTable(columns("Row", "Before", "After"), rows))] if rows else [],
        cards,
        lost,
    ]
