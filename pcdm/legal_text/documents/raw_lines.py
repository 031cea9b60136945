"""What every kind of document gives: lines, with as much as it knows of where they stand."""

from typing import NamedTuple


class TextCell(NamedTuple):
    """A PDF's word between two places on its page, or a table's cell between two grid lines."""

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
