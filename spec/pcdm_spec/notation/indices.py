"""Subscripts: the things that pick a row of a table."""

from __future__ import annotations

from typing import NoReturn

from .conditions import Condition, InOrder, Is
from .errors import OperationError
from .node import Node


class Subscript(Node):
    """Something that picks a row of a table."""

    def is_(self, *options: Subscript | str) -> Condition:
        """True where this is any of the options."""
        return Is(self, *map(as_subscript, options))


class Label(Subscript):
    """A subscript that names one particular row."""

    __match_args__ = ("text",)

    @property
    def text(self) -> str:
        """The row's label."""
        return self._text(0)


class Index(Subscript):
    """`Index(table, symbol, noun)`: stands for each row of a table in turn.

    It names the table rather than holding it, so rows added by an amendment are covered too.
    """

    @property
    def table(self) -> str:
        """The name of the table whose rows the index stands for."""
        return self._text(0)

    @property
    def symbol(self) -> str:
        """The index's symbol in equations."""
        return self._text(1)

    @property
    def noun(self) -> str:
        """The word for one row in sentences, such as "network level"."""
        return self._text(2)

    def __getitem__(self, column: str) -> Entry:
        return Entry(self, column)

    def __iter__(self) -> NoReturn:  # without this, Python would call __getitem__ for ever
        raise OperationError(f"The index {self} is not a list. Use Sum, or its table's labels.")

    def between(self, first: Subscript | str, last: Subscript | str) -> Condition:
        """True from the first row to the last, both included."""
        return InOrder(self.table, as_subscript(first), self, as_subscript(last))

    def at_or_after(self, first: Subscript | str) -> Condition:
        """Return the condition that the row is `first`, or comes later in the table."""
        return InOrder(self.table, as_subscript(first), self)


class Entry(Subscript):
    """A subscript that looks up a column of a table, in the row that an index stands for."""

    __match_args__ = ("index", "column")

    @property
    def index(self) -> Index:
        """The index that chooses the row."""
        index: Index = self.args[0]
        return index

    @property
    def column(self) -> str:
        """The name of the column to look up."""
        return self._text(1)


def as_subscript(value: Subscript | str) -> Subscript:
    """Convert a label, an index or a table's entry to a subscript."""
    if not isinstance(value, Subscript | str):
        raise OperationError(f"{value!r} is not a label in quotes, an index or a table's entry.")
    return Label(value) if isinstance(value, str) else value
