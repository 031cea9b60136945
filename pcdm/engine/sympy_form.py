"""One figure as an ordinary sympy expression."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import sympy

from pcdm_proofs.meaning.fold import Fold
from pcdm_spec.notation import Specification
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.ordinary import typeset_as

from ..catalogue.artefacts import Program
from ..datasets.inputs import Inputs
from ..errors import InputError, NoValue, UndefinedError
from .evaluation.presumptions import with_presumed


def expression_for(
    figure: str,
    spec: Specification,
    program: Program,
    dataset: Inputs | None,
    kept: Mapping[str, sympy.Expr | str],
) -> sympy.Expr:
    """Write a figure out as an ordinary sympy expression.

    `kept` has the figures that stay symbols, each with its symbol or a name for one.
    """
    return _Ordinary(spec, program, dataset, kept).figure(figure)


class _Ordinary(Fold[sympy.Expr]):
    """Converts expressions to ordinary sympy.

    The figures that are `kept` stay as symbols, and so do the inputs if there is no dataset.
    """

    def __init__(
        self,
        spec: Specification,
        program: Program,
        dataset: Inputs | None,
        kept: Mapping[str, sympy.Expr | str],
    ) -> None:
        self.spec = spec.given(dataset.values if dataset else ())
        self.program = with_presumed(program, dataset.values) if dataset else program
        self.dataset = dataset
        self._figures = {name: self._symbol(name, given) for name, given in kept.items()}
        self._open: list[str] = []  # the figures being written out, the innermost last

    def figure(self, name: str) -> sympy.Expr:
        if name not in self._figures:
            expression = self.spec.steps[name].expression
            self._open.append(name)
            self._figures[name] = self._input(name) if expression is None else self.of(expression)
            self._open.pop()
        return self._figures[name]

    def number(self, value: Fraction) -> sympy.Expr:
        return sympy.Rational(value.numerator, value.denominator)

    def total(self, parts: Sequence[sympy.Expr]) -> sympy.Expr:
        return sympy.Add(*parts)

    def minus(self, left: sympy.Expr, right: sympy.Expr) -> sympy.Expr:
        return left - right

    def times(self, left: sympy.Expr, right: sympy.Expr) -> sympy.Expr:
        return left * right

    def over(self, numerator: sympy.Expr, denominator: sympy.Expr, written: t.Over) -> sympy.Expr:
        if denominator == 0:
            owner = self._open[-1]
            raise UndefinedError(
                f"{owner} has no value: its divisor, {written.right}, is 0.",
                causes=[NoValue(owner, str(written.right))],
            )
        return numerator / denominator

    # Unless both are numbers, sympy would spend minutes trying to tell which is less.
    def lowest(self, left: sympy.Expr, right: sympy.Expr) -> sympy.Expr:
        return sympy.Min(left, right, evaluate=left.is_Number and right.is_Number)

    def highest(self, left: sympy.Expr, right: sympy.Expr) -> sympy.Expr:
        return sympy.Max(left, right, evaluate=left.is_Number and right.is_Number)

    def _symbol(self, figure: str, given: sympy.Expr | str) -> sympy.Expr:
        step = self.spec.steps[figure]
        symbol = sympy.Symbol(given) if isinstance(given, str) else given
        return typeset_as(symbol, step.quantity[step.labels])

    def _input(self, name: str) -> sympy.Expr:
        if self.dataset is None:
            return self._symbol(name, name)
        value = self.dataset.values.get(name, self.program.defaults.get(name))
        if value is None:
            raise InputError(f"{self.dataset.source}: {name} is not given. Put it in `symbols`.")
        return sympy.Rational(str(value))
