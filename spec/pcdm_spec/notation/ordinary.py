"""Lets sympy work on the notation, by handing it the ordinary form that `doit()` gives.

sympy takes a class that it does not know for a constant, so its derivative would be 0 and it would
have no roots. No algorithm of sympy's is therefore ever shown a node of ours.
"""

import inspect
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NoReturn, TypeVar

import sympy
from sympy.printing.latex import LatexPrinter

from .errors import OperationError
from .node import Node, walk

AnyClass = TypeVar("AnyClass", bound=type)

OPERATIONS = "+ - * /, and Sum, Min, Max and cases from pcdm_spec.notation"

# These are about the tree as written, and sympy's containers and printers need them to be.
_ABOUT_THE_TREE = {
    "args", "assumptions0", "class_key", "compare", "copy", "doit", "fromiter", "func",
    "is_same", "kind", "sort_key",
}  # fmt: skip
# These are too, when they are asked about the notation's own nodes.
_SEARCHES = {"atoms", "count", "find", "has", "replace", "xreplace"}
_SPOKEN = {"Pow": "power (**) or sqrt", "Abs": "abs", "Mod": "remainder (%)"}
_IN_LATEX: dict[sympy.Expr, str] = {}


class Convertible(Node):
    """A node that `sympify`, and so every function of sympy's, turns into its ordinary form."""

    __sympy__ = None  # if this is True, sympify returns the node as it is

    def _sympy_(self) -> Any:
        return self.doit()

    def doit(self, **hints: Any) -> Any:
        """Return the ordinary sympy form. A node that still ranges over rows has none."""
        refuse_rows(str(self))

    def _mathml_content(self, printer: Any) -> Any:
        return printer._print(self.doit())

    _mathml_presentation = _mathml_content

    def subs(self, *args: Any, **options: Any) -> Any:
        """Substitute as sympy does, keeping the written order if all parts are notation."""
        pairs = [args] if len(args) == 2 else list(_pairs(*args))
        parts = set(walk(self))
        if options or not all(
            isinstance(old, Node) and old in parts and not is_ordinary(new) for old, new in pairs
        ):
            return self.doit().subs(pairs if len(args) == 2 else dict(pairs), **options)
        node = self
        for old, new in pairs:
            node = node.xreplace({old: new})
        return node


def _pairs(changes: Any) -> Iterator[Any]:
    yield from changes.items() if isinstance(changes, Mapping) else changes


def with_methods_of(base: type) -> Callable[[AnyClass], AnyClass]:
    """Sends each public method and property of this sympy class to the ordinary form."""

    def decorate(cls: AnyClass) -> AnyClass:
        own = {*_ABOUT_THE_TREE, *vars(Convertible), *vars(cls)}
        for name in dir(base):
            member = inspect.getattr_static(base, name)
            if name.startswith("_") or name in own:
                continue
            if isinstance(member, property):
                if name == "is_number" or not name.startswith("is_"):  # the rest say "unknown"
                    setattr(cls, name, property(_attribute(name)))
            elif callable(member):
                setattr(cls, name, _method(name, member))
        return cls

    return decorate


def _attribute(name: str) -> Callable[[Convertible], Any]:
    return lambda node: getattr(node.doit(), name)


def _method(name: str, inherited: Callable[..., Any]) -> Callable[..., Any]:
    def method(node: Convertible, *args: Any, **options: Any) -> Any:
        if name in _SEARCHES and args and _are_ours(args[0]):
            return inherited(node, *args, **options)
        return getattr(node.doit(), name)(*args, **options)

    return method


def _are_ours(sought: Any) -> bool:
    if isinstance(sought, Mapping):
        return all(isinstance(old, Node) and not is_ordinary(new) for old, new in sought.items())
    return isinstance(sought, type) and issubclass(sought, Node)


def typeset_as(symbol: sympy.Expr, term: Node) -> sympy.Expr:
    """Make `sympy.latex` print a symbol as it prints the term, and return the symbol."""
    _IN_LATEX[symbol] = sympy.latex(term)
    LatexPrinter.set_global_settings(symbol_names=_IN_LATEX)
    return symbol


def is_ordinary(value: object) -> bool:
    """Whether this is an expression of sympy's own, other than an exact number."""
    return isinstance(value, sympy.Basic) and not isinstance(value, Node | sympy.Rational)


def refuse_rows(subject: str) -> NoReturn:
    """Raise the error for handing sympy an expression that ranges over a table's rows."""
    raise OperationError(
        f"sympy needs single figures, but {subject} depends on the rows of a table. Call "
        "pcdm.Model().expression(figure), or take specification().steps[figure].expression, "
        'with a figure such as "allocation[HV]".'
    )


def refuse_operation(name: str) -> NoReturn:
    """Raise the error for an operation that the notation does not have."""
    raise OperationError(f"The notation has no {name}. Use quantities, numbers, {OPERATIONS}.")


def refuse_ordinary(expression: sympy.Basic) -> NoReturn:
    """Names the operations of sympy's own that a formula or condition tries to use."""
    lacking = dict.fromkeys(
        type(part).__name__
        for part in sympy.postorder_traversal(expression)
        if part.args and not (part.is_Add or part.is_Mul or (part.is_Pow and part.exp == -1))
    )
    names = " or ".join(f"{_SPOKEN.get(name, name)}, as in sympy.{name}" for name in lacking)
    refuse_operation(names or f"place for the sympy expression {expression}")
