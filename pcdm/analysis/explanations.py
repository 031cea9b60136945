"""Where a number comes from: its formula, the values put in, and so on down to the inputs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.notation import Formula, Specification
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import Step
from pcdm_spec.notation.indices import Index
from pcdm_spec.notation.node import walk
from pcdm_spec.notation.printing import PLAIN, show

from ..errors import InputError, UnknownNameError
from ..legal.terms import defined_terms
from ..model.results import Results
from ..names import key, quoted, suggestion
from ..output.tables import with_unit

_LONGEST_SUM = 8  # a longer one is shown as a sum, not term by term


@dataclass(frozen=True)
class Explanation:
    """An input has no formula. Nor is one shown for a figure that is not opened here."""

    name: str
    title: str
    paragraph: str
    value: float | None
    unit: str
    formula: str = ""
    substituted: str = ""
    limit: str = ""
    parts: list[Explanation] = field(default_factory=list)


def figures_named(name: str, spec: Specification) -> list[str]:
    """The figures meant by a figure's or quantity's name, a legal term, a paragraph or a cell."""
    meanings = _meanings(spec)
    by_key = {key(text): figures for text, figures in reversed(meanings.items())}
    wanted = key(name).removeprefix("paragraph")
    if found := by_key.get(wanted):
        return found
    for paragraph in PARAGRAPHS:
        if key(paragraph.number) == wanted:
            reason = (
                paragraph.without_formula or "This dataset gives its outcome, as net capex totals."
            )
            raise NoFormula(
                f"{paragraph.number}, {paragraph.subject}, has no formula here. {reason}"
            )
    raise UnknownNameError(
        f"Nothing is called {quoted(name)}.{suggestion(name, meanings, 3)} "
        "`pcdm explain` lists the names."
    )


class NoFormula(InputError):
    """The name is a paragraph that calculates nothing."""


def explain(name: str, spec: Specification, results: Results, depth: int) -> Explanation:
    """A tree `depth` levels deep. A figure used twice is opened only where it is nearest."""
    root = _explained(spec.steps[name], spec, results, in_full=True)
    opened, layer = {name}, [root]
    for remaining in range(depth, 0, -1):
        below = []
        for parent in layer:
            for used in spec.steps[parent.name].uses:
                in_full = remaining > 1 and used not in opened
                parent.parts.append(_explained(spec.steps[used], spec, results, in_full=in_full))
                if in_full:
                    opened.add(used)
                    below.append(parent.parts[-1])
        if not (layer := below):
            break
    return root


def _meanings(spec: Specification) -> dict[str, list[str]]:
    """Every accepted name. Where two have the same key, the earlier one counts."""
    steps: dict[str, list[Step]] = {name: [] for name in spec.quantities}
    for step in spec.steps.values():
        steps[step.quantity.name].append(step)
    meanings = {name: [step.name for step in found] for name, found in steps.items()}
    meanings |= defined_terms(spec) | {name: [name] for name in spec.steps}
    for quantity in spec.quantities.values():
        meanings.setdefault(quantity.title, meanings[quantity.name])
    for formula in spec.formulas:
        if formula.source.paragraph:
            meanings.setdefault(formula.source.paragraph, []).extend(meanings[formula.name])
        if formula.result:
            for step in steps[formula.name]:
                meanings[", ".join(step.labels)] = meanings[", ".join(step.labels[::-1])] = [
                    step.name
                ]
    return meanings


def _explained(step: Step, spec: Specification, results: Results, *, in_full: bool) -> Explanation:
    program = results.model.program
    info, value = program.about(step.name), results.get(step.name)
    brief = Explanation(
        step.name, info.title, info.citation, None if value is None else float(value), info.unit
    )
    if step.expression is None or not isinstance(step.quantity, Formula):
        return replace(brief, title=f"Input: {info.title}")
    limit = " ".join(_limits(step.expression, results))
    if not in_full:
        return replace(brief, limit=limit)

    def number(name: str) -> str:
        text = (
            with_unit(results[name], program.about(name).unit) if name in results else "undefined"
        )
        return f"({text})" if text.startswith("-") else text

    written: t.Term = step.expression
    labels: dict[Index, str] = dict(zip(step.quantity.over, step.labels, strict=True))
    style = PLAIN
    if not step.uses or any(
        isinstance(n, t.Total) and len(n.args) > _LONGEST_SUM for n in walk(written)
    ):
        written = spec.expander.branch(step.quantity.body, labels)
        style = replace(PLAIN, index=lambda index: labels.get(index, index.noun))
    substituted = show(step.expression, replace(PLAIN, figure=number))
    return replace(brief, formula=show(written, style), substituted=substituted, limit=limit)


def _limits(expression: t.Term, results: Results) -> Iterator[str]:
    """Says whether each cap or floor on a figure acted."""
    for node in walk(expression):
        if isinstance(node, t.Min | t.Max):
            figure, bound = sorted(node.args, key=lambda side: isinstance(side, t.Constant))
            if (
                isinstance(figure, t.Figure)
                and isinstance(bound, t.Constant)
                and figure.name in results
            ):
                value, is_cap = results[figure.name], isinstance(node, t.Min)
                acted = value > bound.value if is_cap else value < bound.value
                yield f"The {'cap' if is_cap else 'floor'} {'acted' if acted else 'did not act'}."
