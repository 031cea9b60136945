"""Expressions that stay as the legal text writes them.

sympy reorders and cancels as it builds (`1 - x` becomes `-x + 1`, and `x / x` loses its divisor).
These are sympy expressions that do neither. `doit()` gives the ordinary sympy form of a scalar one.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, ClassVar, Self, TypeAlias

import sympy

from .conditions import ALWAYS, Comparison, Condition
from .errors import SpecificationError
from .indices import Entry, Index, Subscript
from .node import Node
from .units import Unit, factor, registry, unit_text

Operand: TypeAlias = "Arithmetic | int | float | Fraction"


class Arithmetic:
    """The operators, shared by terms and by the quantities that they refer to."""

    _op_priority = 100  # so that sympy's numbers defer to these operators

    def as_term(self) -> Term:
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

    def __lt__(self, other: Operand) -> Condition:
        return _compare("<", self, other)

    def __le__(self, other: Operand) -> Condition:
        return _compare("<=", self, other)

    def __gt__(self, other: Operand) -> Condition:
        return _compare(">", self, other)

    def __ge__(self, other: Operand) -> Condition:
        return _compare(">=", self, other)


class Term(Arithmetic, Node, sympy.Expr):
    is_commutative = True

    def as_term(self) -> Term:
        return self


class Constant(Term):
    """An exact number."""

    __match_args__ = ("value",)

    @property
    def value(self) -> Fraction:
        return Fraction(self.args[0].p, self.args[0].q)

    def doit(self, **hints: Any) -> sympy.Expr:
        return self.args[0]


class Conversion(Constant):
    """The number that turns one unit into another. Make one with `conversion`."""

    @property
    def units(self) -> tuple[Unit, Unit]:
        return registry.Unit(self._text(1)), registry.Unit(self._text(2))


class Ref(Term):
    """`Ref(name, symbol, *subscripts)`: a use of a quantity."""

    __match_args__ = ("name", "subscripts")

    @property
    def name(self) -> str:
        return self._text(0)

    @property
    def symbol(self) -> str:
        return self._text(1)

    @property
    def subscripts(self) -> tuple[Subscript, ...]:
        return tuple(self.args[2:])


class Figure(Term):
    """One number of the expanded method, such as `allocation[HV]`."""

    __match_args__ = ("name",)

    @property
    def name(self) -> str:
        return self._text(0)

    def doit(self, **hints: Any) -> sympy.Expr:
        # No sign is assumed: sympy would delete Max(x, 0) around a positive symbol.
        return sympy.Symbol(self.name)


class Lookup(Term):
    """A fraction that a table gives, such as a category's percentage capitalised."""

    __match_args__ = ("entry",)

    @property
    def entry(self) -> Entry:
        entry: Entry = self.args[0]
        return entry


class Binary(Term):
    __match_args__ = ("left", "right")
    in_sympy: ClassVar[Callable[[Any, Any], Any]]

    def __new__(cls, left: Operand, right: Operand) -> Self:
        return super().__new__(cls, as_term(left), as_term(right))

    @property
    def left(self) -> Term:
        left: Term = self.args[0]
        return left

    @property
    def right(self) -> Term:
        right: Term = self.args[1]
        return right

    def doit(self, **hints: Any) -> sympy.Expr:
        return type(self).in_sympy(self.left.doit(), self.right.doit())


class Plus(Binary):
    in_sympy = operator.add


class Minus(Binary):
    in_sympy = operator.sub


class Times(Binary):
    in_sympy = operator.mul


class Over(Binary):
    in_sympy = operator.truediv


class Min(Binary):
    in_sympy = sympy.Min


class Max(Binary):
    in_sympy = sympy.Max


class Sum(Term):
    """A sum over the rows of a table, or over those that meet a condition.

    A sum of a quantity that has figures for only some rows takes the figures that exist.
    """

    __match_args__ = ("body", "index", "where")

    def __new__(cls, body: Operand, index: Index, where: Condition = ALWAYS) -> Self:
        return super().__new__(cls, as_term(body), index, where)

    @property
    def body(self) -> Term:
        body: Term = self.args[0]
        return body

    @property
    def index(self) -> Index:
        index: Index = self.args[1]
        return index

    @property
    def where(self) -> Condition:
        where: Condition = self.args[2]
        return where


class Total(Term):
    """A `Sum` with its terms written out."""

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
        return list(zip(self.args[::2], self.args[1::2], strict=True))


def as_term(value: Operand) -> Term:
    if isinstance(value, Arithmetic):
        return value.as_term()
    if isinstance(value, int | float | Fraction | sympy.Rational):
        exact = Fraction(str(value))  # through str, so that 0.235 is 235/1000
        return Constant(sympy.Rational(exact.numerator, exact.denominator))
    raise SpecificationError(
        f"{value!r} cannot be used in a formula. Use quantities, numbers, + - * /, "
        "and Sum, Min, Max and cases from pcdm_spec.notation."
    )


def cases(*branches: tuple[Condition, Operand], otherwise: Operand | None = None) -> Term:
    last = () if otherwise is None else ((ALWAYS, otherwise),)
    return Cases(*(part for when, then in (*branches, *last) for part in (when, as_term(then))))


def conversion(source: Unit, target: Unit) -> Term:
    """The factor, worked out by pint, that restates a figure in another unit."""
    value = factor(source, target)
    if value is None:
        raise SpecificationError(f"{unit_text(source)} cannot be stated in {unit_text(target)}.")
    return Conversion(sympy.Rational(str(value)), str(source), str(target))


def equal(left: Operand, right: Operand) -> Condition:
    """The condition `left = right`. (`==` asks sympy whether two expressions are the same.)"""
    return _compare("=", left, right)


def unequal(left: Operand, right: Operand) -> Condition:
    return _compare("!=", left, right)


def _compare(sign: str, left: Operand, right: Operand) -> Condition:
    return Comparison(sign, as_term(left), as_term(right))


def walk(node: Node) -> Iterator[Node]:
    """The node and every node under it, in the order written."""
    yield node
    for part in node.args:
        if isinstance(part, Node):
            yield from walk(part)


def names_in(node: Node) -> tuple[str, ...]:
    """The quantities or figures that an expression or condition uses, in the order written."""
    return tuple(dict.fromkeys(n.name for n in walk(node) if isinstance(n, Ref | Figure)))


def divisors(node: Node) -> tuple[Term, ...]:
    return tuple(dict.fromkeys(n.right for n in walk(node) if isinstance(n, Over)))
