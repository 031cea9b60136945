"""Runs a program on placeholders, to find the array arithmetic that it needs.

Inputs that do not vary are ordinary floats, so whatever depends on them alone is worked out once.
A varying value is held as `scale * node + offset`: constant factors and terms then cost nothing
until the value is multiplied by, divided by or compared with another that varies.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, TypeAlias

from ..evaluation.scalar import FLOATS, Operations

# A factor beyond this, or its reciprocal, could overflow or underflow where the value does not.
_LARGEST_SCALE = 1e30


class Op(IntEnum):
    """The operations that a trace or a tape can hold."""

    ADD = 0
    SUBTRACT = 1
    MULTIPLY = 2
    DIVIDE = 3
    MINIMUM = 4
    MAXIMUM = 5
    ABSOLUTE = 6  # its two operands are the same
    INPUT = 7
    CONSTANT = 8


class TracedOperation(NamedTuple):
    """An operation on two earlier nodes. For an input or constant, `left` is its number."""

    op: Op
    left: int
    right: int = -1


Value: TypeAlias = "TracedValue | float"


@dataclass(frozen=True, slots=True)
class TracedValue:
    """A placeholder for a varying number: a node of the trace, times `scale`, plus `offset`."""

    trace: Trace
    node: int
    scale: float = 1.0
    offset: float = 0.0

    def __abs__(self) -> TracedValue:
        node, scale = self.trace.factors(self)
        return TracedValue(self.trace, self.trace.emit(Op.ABSOLUTE, node, node), abs(scale))


class Trace:
    """A record of the operations that a program makes, in which each distinct one appears once."""

    def __init__(self) -> None:
        self.nodes: list[TracedOperation] = []
        self.constants: list[float] = []
        self._numbers: dict[TracedOperation, int] = {}

    @property
    def operations(self) -> Operations:
        """The operations with which to run a program so that it is traced."""
        return {
            "number": operator.truediv,
            "total": self.total,
            "plus": lambda a, b: self.total([a, b]),
            "minus": lambda a, b: self.total([a, self.times(b, -1.0)]),
            "times": self.times,
            "divide": self.divide,
            "lowest": lambda a, b: self.limit(Op.MINIMUM, "lowest", a, b),
            "highest": lambda a, b: self.limit(Op.MAXIMUM, "highest", a, b),
        }

    def input(self, number: int) -> TracedValue:
        """Return the traced value of a varying input."""
        return TracedValue(self, self.emit(Op.INPUT, number))

    def constant(self, value: float) -> int:
        """Return the node for a constant."""
        if value not in self.constants:
            self.constants.append(value)
        return self.emit(Op.CONSTANT, self.constants.index(value))

    def emit(self, op: Op, left: int, right: int = -1) -> int:
        """Return the node for an operation, adding it if it is new."""
        node = TracedOperation(op, left, right)
        if node not in self._numbers:
            self._numbers[node] = len(self.nodes)
            self.nodes.append(node)
        return self._numbers[node]

    def materialise(self, value: Value) -> int:
        """A node that holds the value itself."""
        if not isinstance(value, TracedValue):
            return self.constant(value)
        if value.scale == -1 and value.offset:
            return self.emit(Op.SUBTRACT, self.constant(value.offset), value.node)
        node = value.node
        if value.scale != 1:
            node = self.emit(Op.MULTIPLY, node, self.constant(value.scale))
        return self.emit(Op.ADD, node, self.constant(value.offset)) if value.offset else node

    def total(self, terms: Sequence[Value]) -> Value:
        """Trace a sum, collecting its constants and like terms."""
        scales: dict[int, float] = {}
        for term in terms:
            if isinstance(term, TracedValue):
                scales[term.node] = scales.get(term.node, 0.0) + term.scale
        offset: float = FLOATS["total"](
            [t.offset if isinstance(t, TracedValue) else t for t in terms]
        )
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
                (self.materialise(TracedValue(self, node, abs(scale))), scale)
                for node, scale in parts
            ]
            node, scale = self._signed_sum(sized)
            parts = [(node, 1.0 if scale > 0 else -1.0)]
        return TracedValue(self, *parts[0], offset)

    def times(self, left: Value, right: Value) -> Value:
        """Trace a product. A constant factor usually needs no node of its own."""
        if not isinstance(left, TracedValue):
            return self.times(right, left) if isinstance(right, TracedValue) else left * right
        if isinstance(right, TracedValue):
            return self.product(Op.MULTIPLY, left, right)
        if right == 0:
            return 0.0
        if _is_moderate(left.scale * right):
            return TracedValue(self, left.node, left.scale * right, left.offset * right)
        return self.product(Op.MULTIPLY, left, right)

    def product(self, op: Op, left: Value, right: Value) -> TracedValue:
        """Trace a multiplication or division, keeping constant factors outside the node."""
        (first, first_scale), (second, second_scale) = self.factors(left), self.factors(right)
        scale = first_scale * second_scale if op is Op.MULTIPLY else first_scale / second_scale
        return TracedValue(self, self.emit(op, first, second), scale)

    def divide(self, numerator: Value, denominator: Value) -> Value:
        """Trace a quotient."""
        if isinstance(denominator, TracedValue):
            return self.product(Op.DIVIDE, numerator, denominator)
        if not isinstance(numerator, TracedValue):
            return float(FLOATS["divide"](numerator, denominator))
        if denominator and _is_moderate(scale := numerator.scale / denominator):
            return TracedValue(self, numerator.node, scale, numerator.offset / denominator)
        return self.product(Op.DIVIDE, numerator, denominator)

    def limit(self, op: Op, name: str, left: Value, right: Value) -> Value:
        """Trace a minimum or a maximum."""
        if isinstance(left, TracedValue) and not left.offset and right == 0:
            # The floor of a multiple is that multiple of a floor, which many costs can then share.
            opposite = Op.MAXIMUM if op is Op.MINIMUM else Op.MINIMUM
            node = self.emit(op if left.scale > 0 else opposite, left.node, self.constant(0.0))
            return TracedValue(self, node, left.scale)
        if isinstance(left, TracedValue) or isinstance(right, TracedValue):
            return TracedValue(self, self.emit(op, self.materialise(left), self.materialise(right)))
        return float(FLOATS[name](left, right))

    def factors(self, value: Value) -> tuple[int, float]:
        """A node, and the constant that it is multiplied by to give the value."""
        if isinstance(value, TracedValue) and not value.offset and _is_moderate(value.scale):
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


def _is_moderate(scale: float) -> bool:
    return 1 / _LARGEST_SCALE < abs(scale) < _LARGEST_SCALE
