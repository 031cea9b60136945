"""Conditions, on table rows ("the key is MEAV") and on figures ("U is at most 0")."""

from __future__ import annotations

from typing import TYPE_CHECKING, NoReturn

from .node import Node

if TYPE_CHECKING:
    from .indices import Index, Subscript
    from .terms import Term


class Condition(Node):
    """Combine conditions with `&`, `|` and `~`."""

    def __and__(self, other: Condition) -> Condition:
        return other if self == ALWAYS else All(self, other)

    def __or__(self, other: Condition) -> Condition:
        return AnyOf(self, other)

    def __invert__(self) -> Condition:
        return Not(self)

    def __bool__(self) -> NoReturn:
        # Python would reduce `0 <= x <= 1` and `a and b` to their last part without a word.
        raise TypeError("Join conditions with &, | and ~, as in (x >= 0) & (x <= 1).")

    def where(self, premise: Condition) -> Condition:
        """This condition, required only where the premise holds."""
        return Implies(premise, self)

    def exactly_when(self, other: Condition) -> Condition:
        return Equivalent(self, other)


class All(Condition):
    """Every part holds."""


class AnyOf(Condition):
    """At least one part holds."""


class Not(Condition):
    """Its one part does not hold."""


class Implies(Condition):
    """The second part holds wherever the first does."""


class Equivalent(Condition):
    """Both parts hold or neither does."""


ALWAYS = All()
NEVER = AnyOf()


def conjuncts(condition: Condition) -> list[Condition]:
    """The condition split at every "and"."""
    if isinstance(condition, All):
        return [found for part in condition.args for found in conjuncts(part)]
    return [condition]


class Quantified(Condition):
    __match_args__ = ("index", "body")

    @property
    def index(self) -> Index:
        index: Index = self.args[0]
        return index

    @property
    def body(self) -> Condition:
        body: Condition = self.args[1]
        return body


class Some(Quantified):
    """`Some(index, condition)`: the condition holds for at least one row."""


class Every(Quantified):
    """`Every(index, condition)`: the condition holds for all rows."""


class Is(Condition):
    """A row, or an entry in it, is one of the given labels."""

    __match_args__ = ("subject", "options")

    @property
    def subject(self) -> Subscript:
        subject: Subscript = self.args[0]
        return subject

    @property
    def options(self) -> tuple[Subscript, ...]:
        return tuple(self.args[1:])


class InOrder(Condition):
    """`InOrder(table, a, b, ...)`: no row comes later in the table than the next one named."""

    __match_args__ = ("table", "rows")

    @property
    def table(self) -> str:
        return self._text(0)

    @property
    def rows(self) -> tuple[Subscript, ...]:
        return tuple(self.args[1:])


class Comparison(Condition):
    """Two figures compared by `<`, `<=`, `>`, `>=`, `=` or `!=`."""

    __match_args__ = ("sign", "left", "right")

    @property
    def sign(self) -> str:
        return self._text(0)

    @property
    def left(self) -> Term:
        left: Term = self.args[1]
        return left

    @property
    def right(self) -> Term:
        right: Term = self.args[2]
        return right
