"""The method as plain data, for an evaluator in another language: every answer to every question.

A term is a figure's name, a number, or a list of an operation and its terms.
"""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from pcdm_proofs.meaning.fold import Fold
from pcdm_spec.notation import Specification
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.cautions import sides_of
from pcdm_spec.notation.expansion import Step

from ...errors import InputError
from .compiler import probes_of


def portable(
    questions: Mapping[str, Sequence[str]],
    usual: Mapping[str, str],
    specification: Callable[[Mapping[str, str]], Specification],
) -> dict[str, Any]:
    """Describe the model as JSON data, for the site's script.

    `variants` has, for each set of answers, the `pool`'s entries that replace the usual ones.
    """
    base = specification(usual)
    pool: dict[tuple[str, t.Term | None], int] = {}
    entries, cautions, variants = list[Any](), list[Any](), dict[str, Any]()
    for answers in itertools.product(*questions.values()):
        try:
            spec = specification(dict(zip(questions, answers, strict=True)))
        except InputError as error:  # an amendment may not suit every option
            variants[" ".join(answers)] = {"error": str(error)}
            continue
        changed = [
            step
            for name, step in spec.steps.items()
            if name not in base.steps or step.expression != base.steps[name].expression
        ]
        for step in changed:
            if pool.setdefault((step.name, step.expression), len(pool)) == len(entries):
                entries.append([step.name, _step(step, spec)])
        if (own := _cautions(spec)) not in cautions:
            cautions.append(own)
        variants[" ".join(answers)] = {
            "changed": [pool[step.name, step.expression] for step in changed],
            "gone": [name for name in base.steps if name not in spec.steps],
            "cautions": cautions.index(own),
        }
    steps = [
        [name, _step(step, base)]
        for name, step in base.steps.items()
        if step.expression is not None
    ]
    return {"steps": steps, "pool": entries, "cautions": cautions, "variants": variants}


def _step(step: Step, spec: Specification) -> Any:
    """Describe a step as data: its term and, if it divides, the figures in its divisors."""
    if step.expression is None:
        return None
    divisors = [name for each in t.divisors(step.expression) for name in t.names_in(each)]
    term = _AsData(spec).of(step.expression)
    return [term, divisors] if divisors else [term]


def _cautions(spec: Specification) -> list[Any]:
    return [
        [probe.message, ", ".join(probe.labels), list(probe.through), _AsData(spec).of(margin)]
        for probe, margin in probes_of(spec, frozenset(spec.steps))
    ]


@dataclass(frozen=True)
class _AsData(Fold[Any]):
    """Converts expressions to plain data. A cap or a floor has its bound last."""

    spec: Specification

    def of(self, term: t.Term) -> Any:
        if t.is_limit(term):
            term = type(term)(*sides_of(term, self.spec.quantities))
        return super().of(term)

    def figure(self, name: str) -> Any:
        return name

    def number(self, value: Fraction) -> Any:
        return float(value)

    def total(self, parts: Sequence[Any]) -> Any:
        return ["total", *parts]

    def plus(self, left: Any, right: Any) -> Any:
        return ["+", left, right]

    def minus(self, left: Any, right: Any) -> Any:
        return ["-", left, right]

    def times(self, left: Any, right: Any) -> Any:
        return ["*", left, right]

    def over(self, numerator: Any, denominator: Any, written: t.Over) -> Any:
        return ["/", numerator, denominator]

    def lowest(self, left: Any, right: Any) -> Any:
        return ["min", left, right]

    def highest(self, left: Any, right: Any) -> Any:
        return ["max", left, right]
