"""Puts a specification's formulas into words ahead of time, so that explaining needs no sympy."""

from dataclasses import replace

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.notation import Formula, Specification
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import Step
from pcdm_spec.notation.node import walk
from pcdm_spec.notation.printing import PLAIN, plain_lines, show

from ...catalogue.artefacts import Commentary
from ...names import key

_LONGEST_SUM = 8  # a longer one is shown as a sum, not term by term
_IN_PIECES = replace(PLAIN, figure=lambda name: f"\0{name}\0")


def compile_commentary(spec: Specification) -> Commentary:
    """Prepare the text of every formula, so that `explain` needs no sympy."""
    given = "This dataset gives the result directly, as net capex totals."
    return Commentary(
        formulas={
            name: (as_written(step, spec), show(step.expression, _IN_PIECES).split("\0"))
            for name, step in spec.steps.items()
            if step.expression is not None
        },
        lines={f.name: plain_lines(f.as_term(), f.body) for f in spec.formulas},
        paragraphs=_paragraphs(spec),
        without_formula={
            key(p.number): f"{p.number}, {p.subject}, has no formula here. "
            + (p.without_formula or given)
            for p in PARAGRAPHS
        },
    )


def as_written(step: Step, spec: Specification) -> str:
    """Return a step's formula as text, with long sums left folded."""
    assert step.expression is not None and isinstance(step.quantity, Formula)
    sums = (node for node in walk(step.expression) if isinstance(node, t.Total))
    if step.uses and all(len(total.args) <= _LONGEST_SUM for total in sums):
        return show(step.expression, PLAIN)
    labels = dict(zip(step.quantity.over, step.labels, strict=True))
    style = replace(PLAIN, index=lambda index: labels.get(index, index.noun))
    return show(spec.expander.branch(step.quantity.body, labels), style)


def _paragraphs(spec: Specification) -> dict[str, list[str]]:
    figures: dict[str, list[str]] = {}
    for formula in spec.formulas:
        for paragraph in formula.paragraphs:
            own = (step.name for step in spec.steps_of(formula.name))
            figures.setdefault(key(paragraph), []).extend(own)
    return figures
