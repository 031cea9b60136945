"""Each figure as a ratio of polynomials in one unknown, near one value of that unknown."""

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from pcdm_spec.notation import conditions as c
from pcdm_spec.notation import terms as t

from ..meaning.clock import check_time
from ..meaning.comparisons import comparisons_in, holds
from ..meaning.exact import COMPARISONS, Figures
from ..meaning.fold import Fold
from .roots import FIELD, UNKNOWN, Root, roots_of, sign_at


class Ratio(NamedTuple):
    """A ratio of polynomials in the unknown.

    It has no value at the roots of its `poles`, nor anywhere if `function` is None.
    """

    function: Any
    poles: frozenset[Any] = frozenset()

    def has_value(self, edge: Root | None) -> bool:
        """Return whether the ratio is defined, at the point `edge` if one is given."""
        if self.function is None:
            return False
        return edge is None or not any(edge in roots_of(pole) for pole in self.poles)


_NO_VALUE = Ratio(None)


class InputLine:
    """All the values of one unknown, with the other inputs as they are in `figures`."""

    def __init__(self, figures: Figures, unknown: str) -> None:
        self.figures, self.unknown = figures, unknown
        self.moving = figures.moved_by({unknown})
        self._worked_out: dict[tuple[object, Any, Any], Any] = {}

    def combined(self, operation: Callable[[Any, Any], Any], left: Ratio, right: Ratio) -> Ratio:
        """Apply an operation to two ratios, caching the result for other points on the line."""
        if left.function is None or right.function is None:
            return _NO_VALUE
        key = operation, left.function, right.function
        if key not in self._worked_out:
            check_time()
            self._worked_out[key] = operation(left.function, right.function)
        return Ratio(self._worked_out[key], left.poles | right.poles)


class Ratios(Fold[Ratio]):
    """Evaluates expressions as ratios of polynomials, near one value of the unknown.

    Each cap and floor is as it is at `sample`.

    `turning` gathers every polynomial whose sign was used. What was found holds as far as the
    nearest root of one of them.
    """

    def __init__(self, line: InputLine, sample: Fraction) -> None:
        self.line, self.sample = line, sample
        self.turning: set[Any] = set()
        self._figures = {line.unknown: Ratio(UNKNOWN)}

    def judge(self, condition: c.Condition, excusing: bool, edge: Root | None = None) -> bool:
        """Return whether a condition holds near the sample, or at an `edge` of that region.

        Every comparison is evaluated, because any of them may be the next to change.
        """
        truths = {each: self._compared(each, excusing, edge) for each in comparisons_in(condition)}
        return holds(condition, truths.__getitem__)

    def figure(self, name: str) -> Ratio:
        if name not in self._figures:
            figures = self.line.figures
            expression = figures.steps[name].expression
            if expression is not None and name in self.line.moving:
                self._figures[name] = self.of(expression)
            elif figures.has_value(name):
                self._figures[name] = self.number(figures[name])
            else:
                self._figures[name] = _NO_VALUE
        return self._figures[name]

    def number(self, value: Fraction) -> Ratio:
        # A fraction is already in its lowest terms, and cancelling would take most of the time.
        return Ratio(FIELD.raw_new(FIELD.ring(value.numerator), FIELD.ring(value.denominator)))

    def total(self, parts: Sequence[Ratio]) -> Ratio:
        return reduce(self.plus, parts) if parts else Ratio(FIELD.zero)

    def plus(self, left: Ratio, right: Ratio) -> Ratio:
        return self.line.combined(operator.add, left, right)

    def minus(self, left: Ratio, right: Ratio) -> Ratio:
        return self.line.combined(operator.sub, left, right)

    def times(self, left: Ratio, right: Ratio) -> Ratio:
        return self.line.combined(operator.mul, left, right)

    def over(self, numerator: Ratio, denominator: Ratio, written: t.Over) -> Ratio:
        if (
            numerator.function is None
            or denominator.function is None
            or not self._sign(denominator)
        ):
            return _NO_VALUE
        function, poles = self.line.combined(operator.truediv, numerator, denominator)
        return Ratio(function, poles | {denominator.function.numer})

    def lowest(self, left: Ratio, right: Ratio) -> Ratio:
        return self._in_order(left, right)[0]

    def highest(self, left: Ratio, right: Ratio) -> Ratio:
        return self._in_order(left, right)[1]

    def _in_order(self, left: Ratio, right: Ratio) -> tuple[Ratio, Ratio]:
        """Return two ratios with the lower first. Each then has a value only where both have."""
        difference = self.minus(left, right)
        if difference.function is None:
            return _NO_VALUE, _NO_VALUE
        left, right = (Ratio(side.function, difference.poles) for side in (left, right))
        return (left, right) if self._sign(difference) < 0 else (right, left)

    def _compared(self, comparison: c.Comparison, excusing: bool, edge: Root | None) -> bool:
        named = [self.figure(name) for name in t.names_in(comparison)]
        if not all(ratio.has_value(edge) for ratio in named):
            return excusing
        difference = self.minus(self.of(comparison.left), self.of(comparison.right))
        if not difference.has_value(edge):
            return False
        sign = self._sign(difference)
        if edge and edge in roots_of(difference.function.numer):
            sign = 0
        return COMPARISONS[comparison.sign](Fraction(sign), Fraction())

    def _sign(self, ratio: Ratio) -> int:
        function = ratio.function
        self.turning.add(function.numer)
        return sign_at(function.numer, self.sample) * sign_at(function.denom, self.sample)
