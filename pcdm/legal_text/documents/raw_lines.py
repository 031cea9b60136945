"""What every kind of document gives: lines, with as much as it knows of where they stand."""

from typing import NamedTuple


class TextCell(NamedTuple):
    """A word of a PDF or a cell of a table, with the positions of its left and right edges."""

    text: str
    left: float
    right: float


class RawLine(NamedTuple):
    """One line of a document, before its spelling is normalised.

    `heights` are a PDF's: how far the line is from the top of its page, and from the foot.

    `remarks` say what a reader would see there and the text does not show.
    """

    text: str
    cells: tuple[TextCell, ...] = ()
    heights: tuple[float, float] | None = None
    remarks: tuple[str, ...] = ()


class RawDocument(NamedTuple):
    """A document as pages of lines.

    `mixed_in` is true if headers and footers may be among the lines. Word keeps them apart.
    """

    pages: list[list[RawLine]]
    mixed_in: bool = True
    remarks: tuple[str, ...] = ()


def in_columns(texts: list[str]) -> RawLine:
    """Make a line from a table's row, with one cell for each text."""
    cells = (TextCell(text, column, column + 1) for column, text in enumerate(texts))
    return RawLine(" ".join(texts), tuple(cells))
