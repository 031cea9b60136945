"""Reassembles a table's rows, from lines that wrapping and page breaks have cut up.

The values that each column may hold are known. Each word in turn is appended to every column where
it could continue such a value, and all the ways of doing so are kept. A row is found when one way
leaves every column complete. So no rule about appearance is needed.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from statistics import median_low
from typing import NamedTuple

from .documents.raw_lines import TextCell
from .lines import Line
from .normalising import letters

_MOST_LINES = 40  # that one row may be wrapped over
_IN_LINE = 0.5  # points, or columns of a grid, within which two cells are aligned
_MOSTLY = 0.8  # of a column's cells must be aligned, for it to show where the column is


class ColumnRule:
    """The values that a column may hold: one of `texts`, or a number like `pattern`, or nothing."""

    def __init__(self, texts: Collection[str] = (), pattern: str = "") -> None:
        self.texts = {letters(text): text for text in texts}
        self._starts = {spelt[:end] for spelt in self.texts for end in range(len(spelt) + 1)}
        self._pattern = pattern

    def may_start(self, spelt: str) -> bool:
        """Return whether a text could be the start of a value in this column."""
        if self._pattern:
            return bool(re.fullmatch(r"-?[\d.]*%?", spelt))
        return spelt in self._starts

    def is_whole(self, spelt: str) -> bool:
        """Return whether a text is a complete value for this column."""
        if self._pattern:
            return not spelt or bool(re.fullmatch(self._pattern, spelt))
        return spelt in self.texts


class TextRow(NamedTuple):
    """One row of a printed table: the lines that it takes up, and the words in each column."""

    lines: Sequence[Line]
    cells: tuple[tuple[TextCell, ...], ...]

    def text(self, column: int) -> str:
        """Return the words in one column, joined by spaces."""
        return " ".join(word.text for word in self.cells[column])


def row_at(lines: Sequence[Line], start: int, columns: Sequence[ColumnRule]) -> TextRow | None:
    """Return the longest run of lines from here that makes one row of the table."""
    found = None
    ways: list[tuple[tuple[TextCell, ...], ...]] = [tuple(() for _ in columns)]
    for end, line in enumerate(lines[start : start + _MOST_LINES], start + 1):
        placed = [(0, cells) for cells in ways]
        for word in _words(line):
            placed = [way for at, cells in placed for way in _with(word, at, cells, columns)]
        ways = list(dict.fromkeys(cells for _, cells in placed))
        if not ways:
            break
        whole = (w for w in ways if all(map(ColumnRule.is_whole, columns, map(_spelt, w))))
        if cells := next(whole, None):
            found = TextRow(lines[start:end], cells)
    return found


def misplaced(rows: Sequence[TextRow]) -> Iterator[tuple[TextRow, int, int]] | None:
    """Find each cell that is in another's column, or return None if no columns are shown."""
    spans = [[_span(cell) for cell in row.cells] for row in rows]
    usual = [_usual([span for span in column if span]) for column in zip(*spans, strict=True)]
    if not usual or None in usual:
        return None
    return (
        (row, own, other)
        for row, found in zip(rows, spans, strict=True)
        for own, span in enumerate(found)
        for other, place in enumerate(usual)
        if span and place and other != own and _is_out_of_place(span, usual[own], place)
    )


def _words(line: Line) -> Iterator[TextCell]:
    for cell in line.cells or [TextCell(line.text, 0, 0)]:
        yield from (cell._replace(text=word) for word in cell.text.split() if letters(word))


def _with(
    word: TextCell,
    first: int,
    cells: tuple[tuple[TextCell, ...], ...],
    columns: Sequence[ColumnRule],
) -> Iterator[tuple[int, tuple[tuple[TextCell, ...], ...]]]:
    for at in range(first, len(columns)):
        if columns[at].may_start(_spelt(longer := (*cells[at], word))):
            yield at, (*cells[:at], longer, *cells[at + 1 :])


def _spelt(words: Sequence[TextCell]) -> str:
    return letters("".join(word.text for word in words))


_Span = tuple[float, float]


def _span(words: Sequence[TextCell]) -> _Span | None:
    if not words or not all(word.right > word.left for word in words):
        return None
    return min(word.left for word in words), max(word.right for word in words)


def _anchors(span: _Span) -> tuple[float, float, float]:
    return span[0], sum(span) / 2, span[1]


def _usual(spans: Sequence[_Span]) -> _Span | None:
    """A typical cell, if most share its left edge, its centre or its right edge."""
    if not spans:
        return None
    for side in range(3):
        typical = median_low((_anchors(span)[side], span) for span in spans)
        aligned = [s for s in spans if abs(_anchors(s)[side] - typical[0]) < _IN_LINE]
        if len(aligned) >= _MOSTLY * len(spans):
            return median_low((right - left, (left, right)) for left, right in aligned)[1]
    return None


def _is_out_of_place(span: _Span, own: _Span | None, other: _Span) -> bool:
    def is_aligned(place: _Span) -> bool:
        return any(
            abs(a - b) < _IN_LINE for a, b in zip(_anchors(span), _anchors(place), strict=True)
        )

    return own is not None and is_aligned(other) and not is_aligned(own)
