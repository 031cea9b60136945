"""What the notation's sympy nodes have in common."""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, Self, TypeVar

import sympy
from sympy.core.symbol import Str

T = TypeVar("T")


class Node(sympy.Basic):
    """A sympy node that keeps its arguments exactly as given.

    Plain strings are wrapped, so that sympy's own traversal, hashing and pickling all work.
    """

    def __new__(cls, *args: Any) -> Self:
        wrapped = (Str(arg) if isinstance(arg, str) else arg for arg in args)
        node: Self = sympy.Basic.__new__(cls, *wrapped)
        return node

    def _text(self, position: int) -> str:
        text: str = self.args[position].name
        return text

    def __format__(self, layout: str) -> str:
        return format(str(self), layout)  # sympy would first ask whether it is a number

    def _sympystr(self, printer: object) -> str:
        from .printing import PLAIN, show  # printing needs every node class

        return show(self, PLAIN)

    def _latex(self, printer: object) -> str:
        from .printing import LATEX, show

        return show(self, LATEX)

    def _pretty(self, printer: Any) -> Any:
        return printer.emptyPrinter(self)


def walk(node: Node) -> Iterator[Node]:
    """The node and every node under it, in the order written."""
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        waiting += [part for part in reversed(node.args) if isinstance(part, Node)]


def per_node(function: Callable[[Any], T]) -> Callable[[Node], T]:
    """Keeps the answer on the node. An ordinary cache would compare whole trees to find it."""
    slot = f"{function.__module__}.{function.__name__}"

    @wraps(function)
    def remembering(node: Any) -> T:
        kept: dict[str, T] = vars(node)
        if slot not in kept:
            kept[slot] = function(node)
        return kept[slot]

    return remembering
