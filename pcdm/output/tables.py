"""A table of text, shown in a terminal, a page or a CSV file. A user's text stays text in each."""

from __future__ import annotations

import csv
import html
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..model.scalar import Number
from ..readers.own_layout import FORMULA_STARTS

if TYPE_CHECKING:
    from rich.console import Console

# Control characters can drive a terminal, and direction marks can reorder what it shows.
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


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
        def line(tag: str, cells: Sequence[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in cells) + "</tr>"

        caption = "<br>".join(map(html.escape, self.title))
        body = "".join(line("td", row) for row in self.rows)
        return (
            f'<table class="tex2jax_ignore mathjax_ignore"><caption>{caption}</caption>'
            f"<thead>{line('th', self.headings)}</thead><tbody>{body}</tbody></table>"
        )


def plain_text(tables: Iterable[Table], width: int = 100) -> str:
    from rich.console import Console

    buffer = io.StringIO()
    console = Console(file=buffer, width=width, color_system=None, force_jupyter=False)
    for table in tables:
        table.show(console)
    return "\n".join(line.rstrip() for line in buffer.getvalue().splitlines()).rstrip() + "\n"


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Text that a spreadsheet would run as a formula gains an apostrophe. Numbers do not."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(
        [f"'{c}" if isinstance(c, str) and c.startswith(FORMULA_STARTS) else c for c in row]
        for row in rows
    )
    return buffer.getvalue()


def percent(value: Number, places: int = 2) -> str:
    return f"{float(value):z.{places}%}"


def points(difference: Number, places: int = 2) -> str:
    """A difference between fractions, in percentage points."""
    text = f"{float(difference) * 100:+.{places}f}"
    return text if text.strip("+-0.") else text[1:]


def with_unit(value: Number, unit: str) -> str:
    """A figure to about six digits, as a reader would write it."""
    number = float(value) + 0.0
    if unit == "fraction":
        return f"{number * 100:.6g}%"
    digits = f"{abs(number):,.0f}" if 1e5 <= abs(number) < 1e15 else f"{abs(number):,.6g}"
    sign = "-" if number < 0 else ""
    if unit in ("£", "£ each"):
        return f"{sign}£{digits}"
    return sign + digits + ("" if unit in ("number", "km or count") else f" {unit}")
