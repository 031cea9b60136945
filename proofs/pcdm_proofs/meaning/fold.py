"""The one walk over an expanded expression. Each use of an expression says what its parts mean.

`exact.py` does not use it, because that evaluator checks everything that does.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Generic, TypeVar

from pcdm_spec.notation import terms as t

T = TypeVar("T")


class Fold(ABC, Generic[T]):
    """Works out an expression from its leaves up, and from left to right."""

    def of(self, term: t.Term) -> T:
        """Evaluate a term. Every part passes through here, so an override can cache it."""
        match term:
            case t.Figure(name):
                return self.figure(name)
            case t.Constant(value):
                return self.number(value)
        parts = [self.of(part) for part in term.args]
        match term:
            case t.Total():
                return self.total(parts)
            case t.Plus():
                return self.plus(*parts)
            case t.Minus():
                return self.minus(*parts)
            case t.Times():
                return self.times(*parts)
            case t.Over():
                return self.over(parts[0], parts[1], term)
            case t.Min():
                return self.lowest(*parts)
            case t.Max():
                return self.highest(*parts)
        raise TypeError(f"{term} has not been expanded to single figures.")

    @abstractmethod
    def figure(self, name: str) -> T:
        """Return the value of a named figure."""

    @abstractmethod
    def number(self, value: Fraction) -> T:
        """Return the value of an exact constant."""

    @abstractmethod
    def total(self, parts: Sequence[T]) -> T:
        """Return the sum of any number of values."""

    def plus(self, left: T, right: T) -> T:
        """Return `left + right`."""
        return self.total([left, right])

    @abstractmethod
    def minus(self, left: T, right: T) -> T:
        """Return `left - right`."""

    @abstractmethod
    def times(self, left: T, right: T) -> T:
        """Return `left * right`."""

    @abstractmethod
    def over(self, numerator: T, denominator: T, written: t.Over) -> T:
        """Divide. `written` is the original term, for naming a divisor that may be zero."""

    @abstractmethod
    def lowest(self, left: T, right: T) -> T:
        """Return the lower of two values."""

    @abstractmethod
    def highest(self, left: T, right: T) -> T:
        """Return the higher of two values."""
