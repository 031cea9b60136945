"""Conditions, on table rows ("the key is MEAV") and on figures ("U is at most 0")."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn

import sympy

from .errors import OperationError
from .ordinary import Convertible, is_ordinary, refuse_ordinary, with_methods_of

if TYPE_CHECKING:
    from .indices import Index, Subscript
    from .terms import Term


@with_methods_of(sympy.Basic)
class Condition(Convertible):
    """A statement that is true or false. Combine conditions with `&`, `|` and `~`."""

    def __and__(self, other: Condition) -> Condition:
        return as_condition(other) if self == ALWAYS else All(self, as_condition(other))

    def __or__(self, other: Condition) -> Condition:
        return AnyOf(self, as_condition(other))

    def __rand__(self, other: Condition) -> Condition:
        return as_condition(other) & self

    def __ror__(self, other: Condition) -> Condition:
        return as_condition(other) | self

    def __invert__(self) -> Condition:
        return Not(self)

    def __bool__(self) -> NoReturn:
        # Python would reduce `0 <= x <= 1` and `a and b` to their last part without a word.
        raise OperationError(
            "Join conditions with &, | and ~, as in (x >= 0) & (x <= 1). In place of Python's "
            "max, min and if, use Max, Min and cases from pcdm_spec.notation."
        )

    def where(self, premise: Condition) -> Condition:
        """Return this condition, required only where the premise holds."""
        return Implies(as_condition(premise), self)

    def exactly_when(self, other: Condition) -> Condition:
        """Return the condition that this and `other` are both true or both false."""
        return Equivalent(self, as_condition(other))


class Connective(Condition):
    """A condition that is built from other conditions."""

    in_sympy: ClassVar[Callable[..., Any]]

    def doit(self, **hints: Any) -> Any:
        return type(self).in_sympy(*(part.doit() for part in self.args))


class All(Connective):
    """A condition that holds if all its parts do."""

    in_sympy = sympy.And


class AnyOf(Connective):
    """A condition that holds if at least one of its parts does."""

    in_sympy = sympy.Or


class Not(Connective):
    """A condition that holds if its one part does not."""

    in_sympy = sympy.Not


class Implies(Connective):
    """The condition that the second part holds wherever the first does."""

    in_sympy = sympy.Implies


class Equivalent(Connective):
    """A condition that holds if both its parts do, or neither does."""

    in_sympy = sympy.Equivalent


ALWAYS = All()
NEVER = AnyOf()


def as_condition(value: Any) -> Condition:
    """Return the value if it is a condition, and otherwise raise an error with a hint."""
    if is_ordinary(value):
        refuse_ordinary(value)
    if not isinstance(value, Condition):
        hint = " In place of == and !=, use equal and unequal." if isinstance(value, bool) else ""
        raise OperationError(f"{value!r} is not a condition.{hint}")
    return value


def conjuncts(condition: Condition) -> list[Condition]:
    """Split a condition at every "and", including those under `where` and "not"."""
    if isinstance(condition, Implies):
        premise, conclusion = condition.args
        return [part.where(premise) for part in conjuncts(conclusion)]
    if isinstance(condition, All):
        return [found for part in condition.args for found in conjuncts(part)]
    if isinstance(condition, Not) and isinstance(
        denied := condition.args[0], Not | AnyOf | Implies
    ):
        if isinstance(denied, Implies):
            return conjuncts(All(denied.args[0], Not(denied.args[1])))
        return conjuncts(
            All(*(map(Not, denied.args) if isinstance(denied, AnyOf) else denied.args))
        )
    return [condition]


class Quantified(Condition):
    """A condition over the rows that an index stands for."""

    __match_args__ = ("index", "body")

    @property
    def index(self) -> Index:
        """The index whose rows the condition ranges over."""
        index: Index = self.args[0]
        return index

    @property
    def body(self) -> Condition:
        """The condition that is tested for each row."""
        body: Condition = self.args[1]
        return body


class Some(Quantified):
    """`Some(index, condition)`: the condition holds for at least one row."""


class Every(Quantified):
    """`Every(index, condition)`: the condition holds for all rows."""


class Is(Condition):
    """The condition that a row, or an entry in it, is one of the given labels."""

    __match_args__ = ("subject", "options")

    @property
    def subject(self) -> Subscript:
        """The row or entry that is tested."""
        subject: Subscript = self.args[0]
        return subject

    @property
    def options(self) -> tuple[Subscript, ...]:
        """The labels that make the condition true."""
        return tuple(self.args[1:])


class InOrder(Condition):
    """`InOrder(table, a, b, ...)`: no row comes later in the table than the next one named."""

    __match_args__ = ("table", "rows")

    @property
    def table(self) -> str:
        """The name of the table that gives the order."""
        return self._text(0)

    @property
    def rows(self) -> tuple[Subscript, ...]:
        """The rows, in the order that they must have."""
        return tuple(self.args[1:])


class Comparison(Condition):
    """Two figures compared by `<`, `<=`, `>`, `>=`, `=` or `!=`."""

    __match_args__ = ("sign", "left", "right")

    @property
    def sign(self) -> str:
        """The comparison's operator, such as `<=`."""
        return self._text(0)

    @property
    def left(self) -> Term:
        """The term on the left of the sign."""
        left: Term = self.args[1]
        return left

    @property
    def right(self) -> Term:
        """The term on the right of the sign."""
        right: Term = self.args[2]
        return right

    @staticmethod
    def in_sympy(sign: str, left: Any, right: Any) -> Any:
        """Return the ordinary sympy relation between two expressions."""
        return sympy.Rel(left, right, "==" if sign == "=" else sign)

    def doit(self, **hints: Any) -> Any:
        return self.in_sympy(self.sign, self.left.doit(), self.right.doit())
