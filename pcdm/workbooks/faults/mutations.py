"""What a cell may have been meant to hold: a neighbour's formula, or its own with one edit."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
from openpyxl.utils import column_index_from_string, get_column_letter

from ..excel.book import Book, CellFormula
from ..excel.values import Address
from ..trials import WorkbookTrial

_AROUND = ((-1, 0), (1, 0), (0, -1), (0, 1))
_MOST_MUTATIONS = 80  # in one formula
_CORNER = re.compile(r"(\$?)([A-Z]{1,3})(\$?)(\d{1,7})")
_CONFUSED = (("+", "-"), ("*", "/"), ("<", ">", "=", "<>"), ("MIN(", "MAX(", "SUM("))


def neighbours(book: Book, cell: Address) -> Iterator[CellFormula]:
    """Yield the formulas of the cells around this one."""
    for down, across in _AROUND:
        formula = book.formulas.get(Address(cell.sheet, cell.row + down, cell.column + across))
        if formula and not formula.area:
            yield formula


def is_inconsistent(trial: WorkbookTrial, cell: Address) -> bool:
    """Whether two neighbours' formulas, copied here, agree on a value that the cell lacks."""
    own = trial.calculator.result(cell).value
    values = (
        trial.calculator.result_with(cell, each).value
        for each in neighbours(trial.wiring.book, cell)
    )
    return max(Counter(value for value in values if value != own).values(), default=0) > 1


def alternatives(book: Book, cell: Address) -> Iterator[CellFormula]:
    """Yield formulas that a cell may have been meant to hold."""
    yield from neighbours(book, cell)
    if (own := book.formulas.get(cell)) and not own.area:
        yield from islice(_mutations(book.shown(cell), cell), _MOST_MUTATIONS)


def _mutations(shown: str, cell: Address) -> Iterator[CellFormula]:
    """The formula with one reference, number, operator or function changed."""
    try:
        tokens = Tokenizer(shown).items
    except TokenizerError:
        return
    texts = [token.value for token in tokens]
    for place, token in enumerate(tokens):
        for other in _mutations_of(token):
            yield CellFormula("".join([*texts[:place], other, *texts[place + 1 :]]), cell)


def _mutations_of(token: Token) -> Iterator[str]:
    if token.subtype == Token.RANGE:
        yield from _moved(token.value)
    elif token.subtype == Token.NUMBER:
        number = float(token.value)
        near = (0, 1, number + 1, abs(number - 1), number * 2, number / 2)
        yield from (f"{each:.15g}" for each in dict.fromkeys(near) if each != number)
    elif token.type in (Token.OP_IN, Token.FUNC):
        alike = next((group for group in _CONFUSED if token.value in group), ())
        yield from (other for other in alike if other != token.value)


def _moved(reference: str) -> Iterator[str]:
    """The reference moved by one row or column, as a whole or at either end."""
    sheet, separator, cells = reference.rpartition("!")
    ends = cells.split(":")
    for down, across in _AROUND:
        moved = [_moved_corner(end, down, across) for end in ends]
        options = (moved, [moved[0], *ends[1:]], [*ends[:-1], moved[-1]])
        for text in dict.fromkeys(map(":".join, options)):
            if text != cells:
                yield sheet + separator + text


def _moved_corner(text: str, down: int, across: int) -> str:
    if not (found := _CORNER.fullmatch(text)):
        return text
    column, row = column_index_from_string(found[2]) + across, int(found[4]) + down
    if min(column, row) < 1 or found[2] == "ZZZ":
        return text
    return f"{found[1]}{get_column_letter(column)}{found[3]}{row}"
