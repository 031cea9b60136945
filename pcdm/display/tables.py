"""A table of text, shown in a terminal, a page or a CSV file. A user's text stays text in each."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..files.spreadsheets.delimited import FORMULA_STARTS
from ..wording import printable

if TYPE_CHECKING:
    from rich.console import Console


WIDTH = 120
_PLAIN = re.compile(r"(?! )[ -~£]*(?<! )")


@dataclass(frozen=True)
class Table:
    """The first `labels` columns hold words and the rest figures."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: Sequence[str] = ()
    labels: int = 1

    def show(self, console: Console) -> None:
        import rich.box
        import rich.table
        from rich.text import Text

        for number, line in enumerate(self.title):
            console.print(Text(printable(line), style="" if number else "bold"), soft_wrap=True)
        table = rich.table.Table(box=rich.box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
        for number, heading in enumerate(self.headings):
            side: rich.console.JustifyMethod = "left" if number < self.labels else "right"
            table.add_column(Text(printable(heading)), justify=side, overflow="fold")
        for row in self.rows:
            table.add_row(*(Text(printable(cell)) for cell in row))
        console.print(table)

    def html(self) -> str:
        import html

        def line(tag: str, cells: Sequence[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in cells) + "</tr>"

        caption = "<br>".join(map(html.escape, self.title))
        body = "".join(line("td", row) for row in self.rows)
        return (
            f'<table class="tex2jax_ignore mathjax_ignore"><caption>{caption}</caption>'
            f"<thead>{line('th', self.headings)}</thead><tbody>{body}</tbody></table>"
        )


@dataclass(frozen=True)
class Page:
    """What a command shows a person: tables, and then lines of text.

    `width` is the room that the tables have anywhere but in a terminal.
    """

    tables: Sequence[Table] = ()
    lines: Iterable[str] = ()
    width: int = WIDTH

    def text(self) -> str:
        tables = plain_text(self.tables, self.width) if self.tables else ""
        return tables + "".join(f"{printable(line)}\n" for line in self.lines)

    def show(self, console: Console) -> None:
        for table in self.tables:
            table.show(console)
        for number, line in enumerate(self.lines):
            if line or number or not self.tables:  # a table ends in a blank line of its own
                console.out(printable(line), highlight=False)


def plain_text(tables: Iterable[Table], width: int = 100) -> str:
    text = "".join(_unwrapped(table, width) or _wrapped(table, width) for table in tables)
    return "\n".join(line.rstrip() for line in text.splitlines()).rstrip() + "\n"


def _wrapped(table: Table, width: int) -> str:
    from rich.console import Console

    buffer = io.StringIO()
    table.show(Console(file=buffer, width=width, color_system=None, force_jupyter=False))
    return buffer.getvalue()


def _unwrapped(table: Table, width: int) -> str:
    """The same text for a table of plain words that fits. Rich would take a fifth of a run."""
    rows = [table.headings, *table.rows]
    if not all(_PLAIN.fullmatch(cell) for row in rows for cell in row):
        return ""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    across = sum(widths) + 2 * (len(widths) - 1)
    if across + 2 > width or not all(widths):
        return ""
    heading, *body = (
        "  ".join(
            (cell.ljust if number < table.labels else cell.rjust)(widths[number])
            for number, cell in enumerate(row)
        )
        for row in rows
    )
    lines = ["", *(f" {line}" for line in (heading, "─" * across, *body)), ""]
    return "".join(f"{line}\n" for line in (*map(printable, table.title), *lines))


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Text that a spreadsheet would run as a formula gains an apostrophe. Numbers do not."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(
        [f"'{c}" if isinstance(c, str) and c.startswith(FORMULA_STARTS) else c for c in row]
        for row in rows
    )
    return buffer.getvalue()
