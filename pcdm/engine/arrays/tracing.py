"""Runs a program on placeholders, to find the array arithmetic that it needs.

Inputs that do not vary are ordinary floats, so whatever depends on them alone is worked out once.
A varying value is held as `scale * node + offset`: constant factors and terms then cost nothing
until the value is multiplied by, divided by or compared with another that varies.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, TypeAlias

from ..evaluation.scalar import FLOATS, Operations


class Op(IntEnum):
    ADD = 0
    SUBTRACT = 1
    MULTIPLY = 2
    DIVIDE = 3
    MINIMUM = 4
    MAXIMUM = 5
    INPUT = 6
    CONSTANT = 7


class Node(NamedTuple):
    """An operation on two earlier nodes. For an input or constant, `left` is its number."""

    op: Op
    left: int
    right: int = -1


Value: TypeAlias = "Varying | float"


@dataclass(frozen=True, slots=True)
class Varying:
    trace: Trace
    node: int
    scale: float = 1.0
    offset: float = 0.0

    def __add__(self, other: Value) -> Value:
        return self.trace.total([self, other])

    def __sub__(self, other: Value) -> Value:
        return self.trace.total([self, other * -1.0])

    def __rsub__(self, other: float) -> Value:
        return self * -1.0 + other

    def __mul__(self, other: Value) -> Value:
        if isinstance(other, Varying):
            return self.trace.product(Op.MULTIPLY, self, other)
        return (
            Varying(self.trace, self.node, self.scale * other, self.offset * other)
            if other
            else 0.0
        )

    __radd__, __rmul__ = __add__, __mul__


class Trace:
    """The nodes so far, each distinct operation once."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.constants: list[float] = []
        self._numbers: dict[Node, int] = {}

    @property
    def operations(self) -> Operations:
        return {
            "number": operator.truediv,
            "total": self.total,
            "divide": self.divide,
            "lowest": lambda a, b: self.limit(Op.MINIMUM, "lowest", a, b),
            "highest": lambda a, b: self.limit(Op.MAXIMUM, "highest", a, b),
        }

    def input(self, number: int) -> Varying:
        return Varying(self, self.emit(Op.INPUT, number))

    def constant(self, value: float) -> int:
        if value not in self.constants:
            self.constants.append(value)
        return self.emit(Op.CONSTANT, self.constants.index(value))

    def emit(self, op: Op, left: int, right: int = -1) -> int:
        node = Node(op, left, right)
        if node not in self._numbers:
            self._numbers[node] = len(self.nodes)
            self.nodes.append(node)
        return self._numbers[node]

    def materialise(self, value: Value) -> int:
        """A node that holds the value itself."""
        if not isinstance(value, Varying):
            return self.constant(value)
        if value.scale == -1 and value.offset:
            return self.emit(Op.SUBTRACT, self.constant(value.offset), value.node)
        node = value.node
        if value.scale != 1:
            node = self.emit(Op.MULTIPLY, node, self.constant(value.scale))
        return self.emit(Op.ADD, node, self.constant(value.offset)) if value.offset else node

    def total(self, terms: Sequence[Value]) -> Value:
        scales: dict[int, float] = {}
        for term in terms:
            if isinstance(term, Varying):
                scales[term.node] = scales.get(term.node, 0.0) + term.scale
        offset: float = FLOATS["total"]([t.offset if isinstance(t, Varying) else t for t in terms])
        # Terms with the same factor are added first, and multiplied once.
        groups: dict[float, list[tuple[int, float]]] = {}
        for node, scale in scales.items():
            if scale:
                groups.setdefault(abs(scale), []).append((node, scale))
        if not groups:
            return offset
        parts = [self._signed_sum(group) for group in groups.values()]
        if len(parts) > 1:
            sized = [
                (self.materialise(Varying(self, node, abs(scale))), scale) for node, scale in parts
            ]
            node, scale = self._signed_sum(sized)
            parts = [(node, 1.0 if scale > 0 else -1.0)]
        return Varying(self, *parts[0], offset)

    def product(self, op: Op, left: Value, right: Varying) -> Varying:
        (first, first_scale), (second, second_scale) = self._factors(left), self._factors(right)
        scale = first_scale * second_scale if op is Op.MULTIPLY else first_scale / second_scale
        return Varying(self, self.emit(op, first, second), scale)

    def divide(self, numerator: Value, denominator: Value) -> Value:
        if isinstance(denominator, Varying):
            return self.product(Op.DIVIDE, numerator, denominator)
        divide: Callable[[float, float], float] = FLOATS["divide"]
        if not isinstance(numerator, Varying):
            return divide(numerator, denominator)
        return Varying(
            self,
            numerator.node,
            divide(numerator.scale, denominator),
            divide(numerator.offset, denominator),
        )

    def limit(self, op: Op, name: str, left: Value, right: Value) -> Value:
        if isinstance(left, Varying) and not left.offset and right == 0:
            # The floor of a multiple is that multiple of a floor, which many costs can then share.
            opposite = Op.MAXIMUM if op is Op.MINIMUM else Op.MINIMUM
            node = self.emit(op if left.scale > 0 else opposite, left.node, self.constant(0.0))
            return Varying(self, node, left.scale)
        if isinstance(left, Varying) or isinstance(right, Varying):
            return Varying(self, self.emit(op, self.materialise(left), self.materialise(right)))
        return float(FLOATS[name](left, right))

    def _factors(self, value: Value) -> tuple[int, float]:
        # A factor near the ends of the floats' range could overflow where the true value does not.
        if isinstance(value, Varying) and not value.offset and 1e-30 < abs(value.scale) < 1e30:
            return value.node, value.scale
        return self.materialise(value), 1.0

    def _signed_sum(self, terms: Sequence[tuple[int, float]]) -> tuple[int, float]:
        """Adds the nodes whose scale has the first one's sign, and subtracts the others."""
        (node, scale), *rest = terms
        for other, other_scale in rest:
            node = self.emit(
                Op.ADD if (scale > 0) == (other_scale > 0) else Op.SUBTRACT, node, other
            )
        return node, scale
