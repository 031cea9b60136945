"""What the notation's sympy nodes have in common."""

from typing import Any, Self

import sympy
from sympy.core.symbol import Str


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

    def _sympystr(self, printer: object) -> str:
        from .printing import PLAIN, show  # printing needs every node class

        return show(self, PLAIN)

    def _latex(self, printer: object) -> str:
        from .printing import LATEX, show

        return show(self, LATEX)
