"""Expressions that stay as the legal text writes them.

sympy reorders and cancels as it builds (`1 - x` becomes `-x + 1`, and `x / x` loses its divisor).
These are sympy expressions that do neither. `doit()` gives the ordinary sympy form of a scalar one,
and that is the form on which sympy's functions and methods work.
"""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, NoReturn, Self, TypeAlias, TypeGuard, cast

import pint
import sympy

from .conditions import ALWAYS, Comparison, Condition, as_condition
from .errors import OperationError, SpecificationError
from .indices import Entry, Index, Label, Subscript
from .node import Node, per_node, walk
from .ordinary import (
    OPERATIONS,
    Convertible,
    is_ordinary,
    refuse_operation,
    refuse_ordinary,
    refuse_rows,
    typeset_as,
    with_methods_of,
)
from .units import Unit, defer_to, factor, registry, restated, unit_text

Operand: TypeAlias = "Arithmetic | int | float | Fraction | pint.Quantity[Any]"


class Arithmetic:
    """The operators, shared by terms and by the quantities that they refer to."""

    _op_priority = 100  # so that sympy's numbers defer to these operators

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        defer_to(cls)

    def as_term(self) -> Term:
        """Return the term that stands for this object in an expression."""
        raise NotImplementedError

    def __add__(self, other: Operand) -> Term:
        return Plus(self, other)

    def __radd__(self, other: Operand) -> Term:
        return Plus(other, self)

    def __sub__(self, other: Operand) -> Term:
        return Minus(self, other)

    def __rsub__(self, other: Operand) -> Term:
        return Minus(other, self)

    def __mul__(self, other: Operand) -> Term:
        return Times(self, other)

    def __rmul__(self, other: Operand) -> Term:
        return Times(other, self)

    def __truediv__(self, other: Operand) -> Term:
        return Over(self, other)

    def __rtruediv__(self, other: Operand) -> Term:
        return Over(other, self)

    def __neg__(self) -> Term:
        return Times(-1, self)

    def __pos__(self) -> Term:
        return self.as_term()

    def __lt__(self, other: Operand) -> Condition:
        return _compare("<", self, other)

    def __le__(self, other: Operand) -> Condition:
        return _compare("<=", self, other)

    def __gt__(self, other: Operand) -> Condition:
        return _compare(">", self, other)

    def __ge__(self, other: Operand) -> Condition:
        return _compare(">=", self, other)

    def __pow__(self, other: Any) -> Any:
        return self._for_sympy("power (**)") ** other

    def __rpow__(self, other: Any) -> Any:
        return other ** self._for_sympy("power (**)")

    def __abs__(self) -> Any:
        return abs(self._for_sympy("abs"))

    def __mod__(self, other: Any) -> NoReturn:
        refuse_operation("remainder (%)")

    def __floordiv__(self, other: Any) -> NoReturn:
        refuse_operation("floor division (//)")

    def __round__(self, digits: int | None = None) -> NoReturn:
        refuse_operation("round")

    __rmod__, __rfloordiv__ = __mod__, __floordiv__

    def _for_sympy(self, operation: str) -> Any:
        """What sympy carries on with, for an operation that the notation lacks."""
        refuse_operation(operation)


@with_methods_of(sympy.Expr)
class Term(Arithmetic, Convertible, sympy.Expr):
    """An expression that keeps its parts in the order in which they were written."""

    is_commutative = True

    def as_term(self) -> Term:
        return self

    def _for_sympy(self, operation: str) -> Any:
        try:
            return self.doit()
        except OperationError:
            refuse_operation(operation)


class Constant(Term):
    """An exact number."""

    __match_args__ = ("value",)

    @cached_property
    def value(self) -> Fraction:
        """The number, as a fraction."""
        return Fraction(self.args[0].p, self.args[0].q)

    def doit(self, **hints: Any) -> sympy.Expr:
        return self.args[0]


class Amount(Constant):
    """A constant with a unit. Write it as a pint quantity, such as `5_000_000 * GBP`."""

    @property
    def unit(self) -> Unit:
        """The constant's pint unit."""
        return registry.Unit(self._text(1))


class Conversion(Constant):
    """The number that turns one unit into another. Make one with `conversion`."""

    @property
    def units(self) -> tuple[Unit, Unit]:
        """The two units that the number converts between."""
        return registry.Unit(self._text(1)), registry.Unit(self._text(2))


class Ref(Term):
    """`Ref(name, symbol, *subscripts)`: a use of a quantity."""

    __match_args__ = ("name", "subscripts")

    @property
    def name(self) -> str:
        """The name of the quantity."""
        return self._text(0)

    quantity = name

    @property
    def symbol(self) -> str:
        """The quantity's symbol in equations."""
        return self._text(1)

    @property
    def subscripts(self) -> tuple[Subscript, ...]:
        """The labels or indices that choose among the quantity's figures."""
        return tuple(self.args[2:])

    def doit(self, **hints: Any) -> sympy.Expr:
        labels = [subscript.text for subscript in self.subscripts if isinstance(subscript, Label)]
        if len(labels) < len(self.subscripts):
            refuse_rows(str(self))
        return typeset_as(Figure(figure_name(self.name, labels)).doit(), self)


class Figure(Term):
    """One number of the expanded method, such as `allocation[HV]`."""

    __match_args__ = ("name",)

    @cached_property
    def name(self) -> str:
        """The figure's full name, with its labels."""
        return self._text(0)

    @property
    def quantity(self) -> str:
        """The name of the quantity that the figure belongs to."""
        return self.name.partition("[")[0]

    def doit(self, **hints: Any) -> sympy.Expr:
        # No sign is assumed: sympy would delete Max(x, 0) around a positive symbol.
        return sympy.Symbol(self.name)


class Lookup(Term):
    """A fraction that a table gives, such as a category's percentage capitalised."""

    __match_args__ = ("entry",)

    @property
    def entry(self) -> Entry:
        """The table entry that holds the fraction."""
        entry: Entry = self.args[0]
        return entry


class Binary(Term):
    """An operation on two terms."""

    __match_args__ = ("left", "right")
    in_sympy: ClassVar[Callable[[Any, Any], Any]]

    def __new__(cls, left: Operand, right: Operand) -> Self:
        if is_ordinary(left) or is_ordinary(right):  # as in solve(formula.body - Symbol("y"), ...)
            return cast(Self, cls.in_sympy(*_in_sympy(left, right)))
        return super().__new__(cls, as_term(left), as_term(right))

    @property
    def left(self) -> Term:
        """The first operand."""
        left: Term = self.args[0]
        return left

    @property
    def right(self) -> Term:
        """The second operand."""
        right: Term = self.args[1]
        return right

    @property
    def operation(self) -> type[Binary]:
        """The class that says how to calculate or print it, such as `Min` for a `LowerRow`."""
        return next((each for each in (Min, Max) if isinstance(self, each)), type(self))

    def doit(self, **hints: Any) -> sympy.Expr:
        return type(self).in_sympy(self.left.doit(), self.right.doit())


class Plus(Binary):
    """The sum of two terms."""

    in_sympy = operator.add


class Minus(Binary):
    """The first term less the second."""

    in_sympy = operator.sub


class Times(Binary):
    """The product of two terms."""

    in_sympy = operator.mul


class Over(Binary):
    """The first term divided by the second."""

    in_sympy = operator.truediv


class Min(Binary):
    """The lesser of two terms, which is how a cap is written."""

    in_sympy = sympy.Min


class Max(Binary):
    """The greater of two terms, which is how a floor is written."""

    in_sympy = sympy.Max


class LowerRow(Min):
    """A `Min` that comes of writing out a `Least`, and so is not a cap."""


class HigherRow(Max):
    """A `Max` that comes of writing out a `Greatest`, and so is not a floor."""


class OverRows(Term):
    """A term that combines the rows of a table, or those that meet a condition.

    If a quantity has figures for only some rows, it takes the figures that exist.
    """

    __match_args__ = ("body", "index", "where")

    def __new__(cls, body: Operand, index: Index, where: Condition = ALWAYS) -> Self:
        if not isinstance(index, Index):
            raise OperationError(
                f"A {cls.__name__} is over an index, such as level, not over {index!r}."
            )
        return super().__new__(cls, as_term(body), index, as_condition(where))

    @property
    def body(self) -> Term:
        """The term that is evaluated for each row."""
        body: Term = self.args[0]
        return body

    @property
    def index(self) -> Index:
        """The index whose rows are combined."""
        index: Index = self.args[1]
        return index

    @property
    def where(self) -> Condition:
        """The condition that a row must meet to be included."""
        where: Condition = self.args[2]
        return where

    def combined(self, terms: Sequence[Term]) -> Term:
        """Combine the terms that the rows give."""
        raise NotImplementedError


class Sum(OverRows):
    """`Sum(body, index, where)`: a sum over the rows of a table.

    A sum of a quantity that has figures for only some rows takes the figures that exist.
    """

    def combined(self, terms: Sequence[Term]) -> Term:
        return Total(*terms)


class Least(OverRows):
    """The lowest value that a term has in any row of a table."""

    def combined(self, terms: Sequence[Term]) -> Term:
        return in_pairs(LowerRow, terms)


class Greatest(OverRows):
    """The highest value that a term has in any row of a table."""

    def combined(self, terms: Sequence[Term]) -> Term:
        return in_pairs(HigherRow, terms)


class Total(Term):
    """A `Sum` with its terms written out."""

    def __new__(cls, *terms: Operand) -> Self:
        if any(map(is_ordinary, terms)):
            return cast(Self, sympy.Add(*_in_sympy(*terms)))
        return super().__new__(cls, *map(as_term, terms))

    def doit(self, **hints: Any) -> sympy.Expr:
        return sympy.Add(*(term.doit() for term in self.args))


class Cases(Term):
    """A different expression for different rows; the first condition that holds decides.

    The conditions are about table rows, never about figures, so no branch is left when the method
    is expanded. Make one with `cases`.
    """

    __match_args__ = ("branches",)

    @property
    def branches(self) -> list[tuple[Condition, Term]]:
        """Each condition with its term, in the order in which they are tried."""
        return list(zip(self.args[::2], self.args[1::2], strict=True))


def is_absolute(node: Node) -> bool:
    """Return whether a node is `Max(x, -x)`, which is an absolute value and not a floor."""
    return isinstance(node, Max) and node.right == -node.left


def is_limit(node: Node) -> TypeGuard[Min | Max]:
    """Return whether a node is a cap or a floor."""
    return type(node) in (Min, Max) and not is_absolute(node)


def figure_name(quantity: str, labels: Sequence[str]) -> str:
    """Return the name of one figure of a quantity, such as "allocation[HV]"."""
    return f"{quantity}[{', '.join(labels)}]" if labels else quantity


def as_term(value: Operand) -> Term:
    """Convert a number, a pint quantity or one of the method's quantities to a term."""
    if isinstance(value, Arithmetic):
        return value.as_term()
    if isinstance(value, pint.Quantity | pint.Unit):
        size, unit = (1, value) if isinstance(value, pint.Unit) else (value.m, value.units)
        scale, unit = restated(cast(Unit, unit))
        return Amount(_rational(size) * _rational(scale), str(unit))
    return Constant(_rational(value))


def _rational(value: Any) -> sympy.Rational:
    if is_ordinary(value):
        refuse_ordinary(value)
    if not isinstance(value, numbers.Real | Decimal) or isinstance(value, bool):
        raise OperationError(
            f"{value!r} cannot be used in a formula. Use quantities, numbers, {OPERATIONS}."
        )
    if isinstance(value, numbers.Rational):
        return sympy.Rational(int(value.numerator), int(value.denominator))
    if not math.isfinite(value):
        raise SpecificationError(f"{value} is not a finite number.")
    return _rational(Fraction(str(value)))  # through str, so that 0.235 is 235/1000


def cases(*branches: tuple[Condition, Operand], otherwise: Operand | None = None) -> Term:
    """Return a term that is that of the first (condition, term) pair whose condition holds."""
    every = branches if otherwise is None else (*branches, (ALWAYS, otherwise))
    return Cases(*(part for when, then in every for part in (as_condition(when), as_term(then))))


def in_pairs(operation: type[Binary], terms: Sequence[Term]) -> Term:
    """Combine terms by halves, so that thousands of them do not nest thousands deep."""
    if len(terms) == 1:
        return terms[0]
    half = len(terms) // 2
    return operation(in_pairs(operation, terms[:half]), in_pairs(operation, terms[half:]))


def conversion(source: Unit, target: Unit) -> Term:
    """The factor, worked out by pint, that restates a figure in another unit."""
    value = factor(source, target)
    if value is None:
        raise SpecificationError(f"{unit_text(source)} cannot be stated in {unit_text(target)}.")
    return Conversion(sympy.Rational(str(value)), str(source), str(target))


def equal(left: Operand, right: Operand) -> Condition:
    """State that two terms are equal. `==` would ask whether they are the same expression."""
    return _compare("=", left, right)


def unequal(left: Operand, right: Operand) -> Condition:
    """State that two terms are not equal."""
    return _compare("!=", left, right)


def _compare(sign: str, left: Operand, right: Operand) -> Condition:
    if is_ordinary(left) or is_ordinary(right):
        return cast(Condition, Comparison.in_sympy(sign, *_in_sympy(left, right)))
    return Comparison(sign, as_term(left), as_term(right))


def _in_sympy(*operands: Operand) -> list[sympy.Expr]:
    try:
        return [side if is_ordinary(side) else as_term(side).doit() for side in operands]
    except OperationError:
        refuse_ordinary(next(filter(is_ordinary, operands)))


@per_node
def names_in(node: Node) -> tuple[str, ...]:
    """The quantities or figures that an expression or condition uses, in the order written."""
    return tuple(dict.fromkeys(n.name for n in walk(node) if isinstance(n, Ref | Figure)))


def quantities_in(node: Node) -> tuple[str, ...]:
    """Return the quantities that a node uses, by name or through one of their figures."""
    return tuple(dict.fromkeys(name.partition("[")[0] for name in names_in(node)))


@per_node
def divisors(node: Node) -> tuple[Term, ...]:
    """Return each term that a node divides by, once."""
    return tuple(dict.fromkeys(n.right for n in walk(node) if isinstance(n, Over)))
