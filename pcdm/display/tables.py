"""The one model of a table, and its layout as text, HTML, CSV and records.

A table holds numbers, and each column says what kind they are. People see them rounded and with
units, while CSV, JSON and Excel get every digit. `BookWriter.table`, `Paper.table` and
`sphinx.elements.table` write the same tables to Excel, Word and the site. A user's text stays text
in every form.
"""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, SupportsFloat, TypeAlias

from ..files.spreadsheets.delimited import FORMULA_STARTS
from ..wording import percent, points, printable, with_unit

if TYPE_CHECKING:
    from rich.console import Console

Kind: TypeAlias = Literal["text", "number", "fraction", "points"]

WIDTH = 120
_PLAIN = re.compile(r"(?! )[ -~£]*(?<! )")
_IN_WORDS: dict[Kind, Callable[[Any, int], str]] = {
    "text": lambda value, _: str(value),
    "number": lambda value, _: with_unit(value, "number"),
    "fraction": percent,
    "points": lambda value, places: points(value / 100, places),
}


class Column(NamedTuple):
    """A column of a table.

    `kind` says how its numbers are shown: a "fraction" as a percentage, and "points" as a signed
    number of percentage points. `key` is its name in CSV and JSON, if that is not its heading.
    `missing` is what people see in place of None.
    """

    heading: str
    kind: Kind = "text"
    key: str = ""
    missing: str = ""


class Worded(NamedTuple):
    """A number with its own wording, for a column whose rows differ in unit or precision."""

    value: SupportsFloat | None
    text: str


def columns(*headings: str, kind: Kind = "text", missing: str = "") -> list[Column]:
    """Return a column of the same kind for each heading."""
    return [Column(heading, kind, missing=missing) for heading in headings]


# The two columns that say which discount a row is about.
WHICH_DISCOUNT = Column("Category", key="category"), Column("End user", key="end_user")


@dataclass(frozen=True)
class ReportTable:
    """Rows of values under typed columns.

    A cell is text, a number, a `Worded` number or None. For Word or the site it may also be that
    writer's own rich text. `title` has the lines above the table, `places` is the number of decimal
    places for percentages, and `empty` is what a document says if there are no rows.
    """

    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    title: Sequence[str] = ()
    places: int = 2
    empty: str = ""

    @property
    def headings(self) -> list[str]:
        """The heading of each column, for people."""
        return [column.heading for column in self.columns]

    @property
    def keys(self) -> list[str]:
        """The key of each column, for CSV and JSON."""
        return [column.key or column.heading for column in self.columns]

    def select(self, *keys: str) -> ReportTable:
        """Return a table with only these columns, in this order."""
        chosen = [self.keys.index(key) for key in keys]
        rows = [[row[place] for place in chosen] for row in self.rows]
        return replace(self, columns=[self.columns[place] for place in chosen], rows=rows)

    def titled(self, *title: str) -> ReportTable:
        """Return the same table with these lines as its title."""
        return replace(self, title=title)

    def shown(self) -> list[list[Any]]:
        """Return the rows as people see them, with every number turned into text."""
        return [
            [self._shown(cell, column) for cell, column in zip(row, self.columns, strict=True)]
            for row in self.rows
        ]

    def values(self) -> Iterator[list[Any]]:
        """Yield the rows as programs get them, with every digit."""
        for row in self.rows:
            yield [cell.value if isinstance(cell, Worded) else cell for cell in row]

    def records(self) -> Iterator[dict[str, Any]]:
        """Yield each row as a dictionary, for JSON."""
        keys = self.keys
        return (dict(zip(keys, row, strict=True)) for row in self.values())

    def csv(self) -> str:
        """Return the table as CSV, with any control characters escaped."""
        rows = [self.keys, *self.values()]
        return csv_text([printable(c) if isinstance(c, str) else c for c in row] for row in rows)

    def _shown(self, cell: Any, column: Column) -> Any:
        if cell is None:
            return column.missing
        if isinstance(cell, Worded):
            return cell.text
        is_number = hasattr(cell, "__float__")
        return _IN_WORDS[column.kind](cell, self.places) if is_number else cell

    def show(self, console: Console) -> None:
        """Print the table with Rich, which wraps the cells to fit the console."""
        import rich.box
        import rich.table
        from rich.text import Text

        for number, line in enumerate(self.title):
            console.print(Text(printable(line), style="" if number else "bold"), soft_wrap=True)
        table = rich.table.Table(box=rich.box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
        for column in self.columns:
            side: rich.console.JustifyMethod = "left" if column.kind == "text" else "right"
            table.add_column(Text(printable(column.heading)), justify=side, overflow="fold")
        for row in self.shown():
            table.add_row(*(Text(printable(cell)) for cell in row))
        console.print(table)

    def html(self) -> str:
        """Return the table as HTML, with all its text escaped."""
        import html

        def line(tag: str, cells: Sequence[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in cells) + "</tr>"

        caption = "<br>".join(map(html.escape, self.title))
        body = "".join(line("td", row) for row in self.shown())
        return (
            f'<table class="tex2jax_ignore mathjax_ignore"><caption>{caption}</caption>'
            f"<thead>{line('th', self.headings)}</thead><tbody>{body}</tbody></table>"
        )


@dataclass(frozen=True)
class Page:
    """What a command shows a person: tables, and then lines of text.

    `width` is the room that the tables have anywhere but in a terminal.
    """

    tables: Sequence[ReportTable] = ()
    lines: Iterable[str] = ()
    width: int = WIDTH

    def text(self) -> str:
        """Return the page as plain text."""
        tables = plain_text(self.tables, self.width) if self.tables else ""
        return tables + "".join(f"{printable(line)}\n" for line in self.lines)

    def show(self, console: Console) -> None:
        """Print the page on a console."""
        for table in self.tables:
            table.show(console)
        for number, line in enumerate(self.lines):
            if line or number or not self.tables:  # a table ends in a blank line of its own
                console.out(printable(line), highlight=False)


def plain_text(tables: Iterable[ReportTable], width: int = 100) -> str:
    """Lay out tables as plain text, wrapping cells to fit the width."""
    text = "".join(_unwrapped(table, width) or _wrapped(table, width) for table in tables)
    return "\n".join(line.rstrip() for line in text.splitlines()).rstrip() + "\n"


def _wrapped(table: ReportTable, width: int) -> str:
    from rich.console import Console

    buffer = io.StringIO()
    table.show(Console(file=buffer, width=width, color_system=None, force_jupyter=False))
    return buffer.getvalue()


def _unwrapped(table: ReportTable, width: int) -> str:
    """Lay out a table of plain text as Rich would, if it fits in the width.

    This avoids importing Rich, which would take a fifth of a repeat run.
    """
    rows = [table.headings, *table.shown()]
    if not all(_PLAIN.fullmatch(cell) for row in rows for cell in row):
        return ""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    across = sum(widths) + 2 * (len(widths) - 1)
    if across + 2 > width or not all(widths):
        return ""
    heading, *body = (
        "  ".join(
            cell.ljust(room) if column.kind == "text" else cell.rjust(room)
            for cell, column, room in zip(row, table.columns, widths, strict=True)
        )
        for row in rows
    )
    lines = ["", *(f" {line}" for line in (heading, "─" * across, *body)), ""]
    return "".join(f"{line}\n" for line in (*map(printable, table.title), *lines))


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Write rows as CSV, with an apostrophe before text that could run as a formula."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(
        [f"'{c}" if isinstance(c, str) and c.startswith(FORMULA_STARTS) else c for c in row]
        for row in rows
    )
    return buffer.getvalue()
