"""Writes a specification's steps as one Python function.

It calls `number`, `total`, `divide`, `lowest` and `highest`. Whoever runs it supplies those, so the
same source serves floats, fractions and the tracer that plans array work. Figures are numbered
variables, so that no label ever becomes code.
"""

from collections.abc import Sequence
from fractions import Fraction

from pcdm_proofs.meaning.fold import Fold
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import Step


def source_of(steps: Sequence[Step], margins: Sequence[t.Term]) -> str:
    """It returns every step's figure, and then the margins. A figure that is passed in is kept."""
    code = _Code({step.name: f"v{number}" for number, step in enumerate(steps)})
    variables = list(code.variables.values())
    lines = [f"def program({', '.join(f'{variable}=None' for variable in variables)}):"]
    for variable, step in zip(variables, steps, strict=True):
        if step.expression is not None:
            lines.append(f"    if {variable} is None: {variable} = {code.of(step.expression)}")
    lines.append(f"    return [{', '.join([*variables, *map(code.of, margins)])}]\n")
    return "\n".join(lines)


class _Code(Fold[str]):
    def __init__(self, variables: dict[str, str]) -> None:
        self.variables = variables

    def figure(self, name: str) -> str:
        return self.variables[name]

    def number(self, value: Fraction) -> str:
        return f"number({value.numerator}, {value.denominator})"

    def total(self, parts: Sequence[str]) -> str:
        return f"total([{', '.join(parts)}])"

    def plus(self, left: str, right: str) -> str:
        return f"({left} + {right})"

    def minus(self, left: str, right: str) -> str:
        return f"({left} - {right})"

    def times(self, left: str, right: str) -> str:
        return f"({left} * {right})"

    def over(self, numerator: str, denominator: str, written: t.Over) -> str:
        return f"divide({numerator}, {denominator})"

    def lowest(self, left: str, right: str) -> str:
        return f"lowest({left}, {right})"

    def highest(self, left: str, right: str) -> str:
        return f"highest({left}, {right})"
