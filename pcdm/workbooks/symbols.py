"""Evaluates the method and a workbook's formulas symbolically, in one graph.

Caps, floors and tests are all rewritten in terms of max(x, 0). Where a formula takes another branch
only when some number is exactly zero, the usual branch is followed and the cell is flagged. A
result with such a flag is never called equal.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import ClassVar

from pcdm_proofs.identities.graph import IdentityGraph, scaled
from pcdm_proofs.identities.nodes import ONE, Multiple, Product
from pcdm_proofs.meaning.fold import Fold
from pcdm_spec.notation import terms as t

from .excel.rounding import DECIDED_BY_ROUNDING, RELATIVE_ERROR
from .excel.values import (
    ALL_SIGNS,
    NEGATIVE,
    POSITIVE,
    ZERO,
    Address,
    Number,
    Predicate,
    Unsupported,
    Varying,
)

WHOLE = "whole part"


@dataclass(frozen=True)
class Symbol(Varying):
    """A varying number, held as a multiple of a node in the graph."""

    value: Multiple


@dataclass(frozen=True)
class Flag:
    """A caveat on a cell, about what it does when the node is zero."""

    cell: Address
    node: int


class Divisor(Flag):
    """A flag on a cell that divides by the node."""

    may_fail: ClassVar = True


class Branch(Flag):
    """A flag on a cell that takes another, unproved branch when the node is zero."""


class ZeroGuard(Flag):
    """A `Branch` that does not matter, since the method has no value when the node is zero."""


class Kink(Flag):
    """A flag on a cell that changes as the node crosses zero, where the method has no limit."""


def as_multiple(number: Number) -> Multiple:
    """Convert one of the calculator's numbers to a multiple of a node."""
    if isinstance(number, Symbol):
        return number.value
    assert isinstance(number, Fraction)
    return Multiple(number, ONE)


def _unit(node: int) -> Multiple:
    return Multiple(Fraction(1), node)


def as_number(value: Multiple) -> Number:
    """Convert a multiple of a node to one of the calculator's numbers."""
    return value.scale if value.node == ONE else Symbol(value)


class MethodInSymbols(Fold[Multiple]):
    """Puts the method's formulas into the graph.

    `never_zero` collects its divisors and their factors. The method has no value if one is zero.
    """

    def __init__(self, graph: IdentityGraph, figures: dict[str, Multiple]) -> None:
        self.graph, self.figures = graph, figures
        self.divisors: set[int] = set()
        self.never_zero: set[int] = set()

    def figure(self, name: str) -> Multiple:
        return self.figures[name]

    def number(self, value: Fraction) -> Multiple:
        return as_multiple(value)

    def total(self, parts: Sequence[Multiple]) -> Multiple:
        return self.graph.total(parts)

    def minus(self, left: Multiple, right: Multiple) -> Multiple:
        return self.graph.minus(left, right)

    def times(self, left: Multiple, right: Multiple) -> Multiple:
        return self.graph.times(left, right)

    def over(self, numerator: Multiple, denominator: Multiple, written: t.Over) -> Multiple:
        if self.graph.range_of(denominator).admits(Fraction(0)):
            self.divisors.add(denominator.node)
        waiting = [denominator.node]
        while waiting:
            if (number := waiting.pop()) != ONE and number not in self.never_zero:
                self.never_zero.add(number)
                if isinstance(node := self.graph.nodes[number], Product):
                    waiting += (node.left, node.right)
        return self.graph.over(numerator, denominator)

    def lowest(self, left: Multiple, right: Multiple) -> Multiple:
        return self.minus(left, self.graph.floored(self.minus(left, right)))

    def highest(self, left: Multiple, right: Multiple) -> Multiple:
        return self.total([right, self.graph.floored(self.minus(left, right))])


class Symbols:
    """The `Algebra` that puts a workbook into a graph which already holds the method.

    `flag` takes a kind of flag and a node, and attaches them to the cell being evaluated.
    """

    def __init__(self, method: MethodInSymbols, flag: Callable[[type[Flag], int], None]) -> None:
        self._graph, self._flag, self._method_nodes = method.graph, flag, len(method.graph.nodes)
        self._never_zero = method.never_zero
        self._floors = [n for n in range(self._method_nodes) if method.graph.has_floor(n)]
        self._answers: dict[int, bool] = {}

    def total(self, parts: Sequence[Number]) -> Number:
        terms = [*map(as_multiple, parts)]
        found = self._graph.total(terms)
        alike = [abs(term.scale) for term in terms if term.node == found.node != ONE]
        if alike and abs(found.scale) <= RELATIVE_ERROR * max(alike):  # as x - 0.99999999999999*x
            raise Unsupported(DECIDED_BY_ROUNDING)
        return as_number(found)

    def times(self, left: Number, right: Number) -> Number:
        return as_number(self._graph.times(as_multiple(left), as_multiple(right)))

    def over(self, numerator: Number, denominator: Number) -> Number:
        divisor = as_multiple(denominator)
        if ZERO in self._signs(divisor):
            self._flag(Divisor, divisor.node)
        return as_number(self._graph.over(as_multiple(numerator), divisor))

    def whole(self, number: Varying) -> Number:
        return as_number(self._graph.function(WHOLE, as_multiple(number)))

    def compared(self, test: Predicate) -> Predicate | bool:
        possible = self._signs(as_multiple(test.margin))
        if possible <= test.signs or possible.isdisjoint(test.signs):
            return possible <= test.signs
        return test

    def chosen(self, test: Predicate, if_true: Number, if_false: Number) -> Number:
        graph, margin = self._graph, as_multiple(test.margin)
        first, second = as_multiple(if_true), as_multiple(if_false)
        gap = graph.minus(first, second)
        slope = graph.over(gap, margin)
        above = self._floored(margin)
        # The margin where the test holds, and otherwise zero.
        parts = {POSITIVE: above, NEGATIVE: graph.minus(margin, above)}
        holding = graph.total(parts[sign] for sign in parts.keys() & test.signs)
        if self._has_value(slope.node):
            # The two branches meet where the margin is zero, as those of a cap or a floor do.
            return as_number(graph.total([second, graph.times(slope, holding)]))
        self._flag_zero_case(margin)
        return as_number(graph.total([second, graph.times(gap, graph.over(holding, margin))]))

    def settled(self, test: Predicate) -> bool:
        margin = as_multiple(test.margin)
        answers = {sign in test.signs for sign in self._signs(margin) - {ZERO}}
        if len(answers) > 1:
            self._flag(Kink, margin.node)
            raise Unsupported(
                "what it gives depends on a test of the inputs that pcdm cannot follow"
            )
        self._flag_zero_case(margin)
        return answers.pop()

    def fixed(self, number: Varying) -> Fraction:
        raise Unsupported("a position or a power in it depends on the inputs")

    def is_method_divisor(self, node: int) -> bool:
        """Whether the method is proved to have no value when this is zero."""
        if node not in self._answers:
            never = self._never_zero
            self._answers[node] = node in never or self._graph.product_of(node, never)
        return self._answers[node]

    def _floored(self, value: Multiple) -> Multiple:
        """max(value, 0), written with one of the method's own floors if possible.

        A workbook may floor a cost after multiplying it by a share, where the method floors it
        before.
        """
        graph = self._graph
        if self._signs(value) != ALL_SIGNS or value.node in self._floors:
            return graph.floored(value)
        positive = [n for n in (ONE, *self._never_zero) if NEGATIVE not in self._signs(_unit(n))]
        for inner, divisor, factor in graph.as_product(value.node, product(self._floors, positive)):
            factor = scaled(factor, value.scale)
            signs = self._signs(factor) - {ZERO}
            if len(signs) == 1 and self._has_value(factor.node):
                sign = Fraction(signs.pop())
                floor = graph.floored(Multiple(sign, inner))
                return graph.over(graph.times(floor, scaled(factor, sign)), _unit(divisor))
        self._flag(Kink, value.node)
        return graph.floored(value)

    def _has_value(self, node: int) -> bool:
        """Whether the node has a value wherever the method has one."""
        return node < self._method_nodes or self._graph.always_has_value(node)

    def _flag_zero_case(self, margin: Multiple) -> None:
        if ZERO in self._signs(margin):
            self._flag(ZeroGuard if self.is_method_divisor(margin.node) else Branch, margin.node)

    def _signs(self, value: Multiple) -> set[int]:
        span = self._graph.range_of(value)
        possible = {
            NEGATIVE: span.least < 0,
            ZERO: span.admits(Fraction(0)),
            POSITIVE: span.most > 0,
        }
        return {sign for sign in possible if possible[sign]}
