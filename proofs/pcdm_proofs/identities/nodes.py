"""The parts of a calculation. Each refers to earlier ones by their numbers."""

from collections.abc import Hashable
from fractions import Fraction
from typing import NamedTuple, TypeAlias


class Multiple(NamedTuple):
    """A constant times a node."""

    scale: Fraction
    node: int


class WeightedSum(NamedTuple):
    """A sum of earlier nodes, each times a constant."""

    terms: tuple[Multiple, ...]


class Product(NamedTuple):
    """The product of two earlier nodes, or their quotient if `is_quotient` is true."""

    left: int
    right: int
    is_quotient: bool = False


class Atom(NamedTuple):
    """A variable of the polynomials: an input, or a function such as a floor applied to a node."""

    meaning: Hashable
    argument: Multiple | None = None


Node: TypeAlias = WeightedSum | Product | Atom
ONE = 0  # the node of which every constant is a multiple


def operands(node: Node) -> list[int]:
    """Return the numbers of the nodes that a node is calculated from."""
    if isinstance(node, WeightedSum):
        return [term.node for term in node.terms]
    return [node.left, node.right] if isinstance(node, Product) else []
