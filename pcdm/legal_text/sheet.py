"""Writes a workbook in which reviewers sign."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..display.workbook_style import Book, height_for, new_workbook
from ..engine.defaults import basis
from ..wording import printable
from .normalising import fingerprint, letters
from .review_items import Review
from .signoff_file import VERDICTS

PARAGRAPH, SENTENCE, WORDS, FORMULAS = "Paragraph", "Sentence", "The words", "The formulas"
VERDICT, REVIEWER, COMMENT, KEY = "Verdict", "Reviewer", "Comment", "Key"
KEY_FORMAT = "pcdm-1"
# Each column's width, in characters. Those to fill in come first, so that they stay on the screen.
COLUMNS = {
    PARAGRAPH: 12,
    SENTENCE: 11,
    VERDICT: 11,
    REVIEWER: 16,
    COMMENT: 26,
    WORDS: 52,
    FORMULAS: 88,
    "Values": 50,
    "Notes": 52,
    KEY: 14,
}
_TO_FILL_IN = (VERDICT, REVIEWER, COMMENT)
_FONT, _LINE, _NARROWER = 9, 12, 1.2  # points, and how many more such letters a column holds
_TALLEST = 409  # points, which is all that Excel allows a row
_TEXT_FORMAT = "@"  # so that 25.10 stays as it is, and so does a comment that starts with =


class Key(NamedTuple):
    """Ties a row to what it showed. It is in the row, so it goes wherever a sort takes that."""

    part: str
    words: str
    formulas: str
    rests_on: str
    shown: str
    model: str

    def __str__(self) -> str:
        return "|".join([KEY_FORMAT, *self])


def shown_digest(words: str, formulas: str) -> str:
    return fingerprint(letters(f"{words} {formulas}"))


def write_sheet(path: Path, review: Review, parts: Sequence[str], reviewer: str) -> int:
    """Gives the number of rows."""
    rows = [row for part in parts for row in _rows_for(review, part)]
    with new_workbook(path) as book:
        sheet = book.sheet("Review")
        for column, (heading, width) in enumerate(COLUMNS.items()):
            sheet.set_column(column, column, width)
            sheet.write_string(0, column, heading, book.style("heading"))
        for number, row in enumerate(rows, 1):
            _write_row(book, sheet, number, row | {REVIEWER: printable(reviewer)})
        column = list(COLUMNS).index(VERDICT)
        choices = {
            "validate": "list",
            "source": list(VERDICTS),
            "error_message": "Pick from the list.",
        }
        sheet.data_validation(1, column, len(rows), column, choices)
        sheet.autofilter(0, 0, len(rows), len(COLUMNS) - 1)
        sheet.freeze_panes(1, column + 1)
        sheet.repeat_rows(0)
        sheet.ignore_errors({"number_stored_as_text": f"A1:B{len(rows) + 1}"})
        _write_guide(book, review)
    return len(rows)


def _rows_for(review: Review, part: str) -> Iterator[dict[str, str]]:
    """A paragraph that is too long for one row has a row for each sentence."""
    row = _row(review, part)
    if _height(row) <= _TALLEST or "/" in part:
        yield row
    else:
        yield from (_row(review, name) for name in review.under_review.coverage.sentences(part))


def _row(review: Review, part: str) -> dict[str, str]:
    number, quotations = part.partition("/")[0], review.quotations(part)
    sentences = [
        ("NOT AS EXPECTED: " if each.unexpected_in else "")
        + "".join(
            f"[struck: {text}]" if struck else text for text, struck in each.stretches
        ).strip()
        for each in quotations
    ]
    blocks = list(map(review.block, review.declared(part)))
    asides = review.aside([name for each in quotations for name in each.names])
    words = _lines([f"{part} {review.subject(part)}", *sentences])
    formulas = "\n\n".join([*(_lines([each.title, *each.lines]) for each in blocks), *asides])
    digests = review.under_review.digests(part)
    key = Key(part, **digests, shown=shown_digest(words, formulas), model=str(review.model))
    return {
        PARAGRAPH: number,
        SENTENCE: "" if part == number else part,
        WORDS: words,
        FORMULAS: formulas,
        "Values": "\n\n".join(_lines([each.title, *each.values]) for each in blocks if each.values),
        "Notes": "\n\n".join(map(printable, review.notes(part))),
        KEY: str(key),
    }


def _lines(texts: Sequence[str]) -> str:
    return "\n".join(map(printable, texts))


def _height(row: dict[str, str]) -> float:
    heights = (
        height_for(text, COLUMNS[n] * _NARROWER, _LINE) for n, text in row.items() if n != KEY
    )
    return max(heights) + _LINE


def _write_row(book: Book, sheet: Any, number: int, row: dict[str, str]) -> None:
    sheet.set_row(number, min(_height(row), _TALLEST))
    look: dict[str, Any] = {
        "valign": "top",
        "font_size": _FONT,
        "num_format": _TEXT_FORMAT,
        "bottom": 1,
    }
    long_text = book.style("text", valign="top", font_size=_FONT, border=1, text_wrap=True)
    bold = book.file.add_format({"bold": True, "font_size": _FONT})
    for column, heading in enumerate(COLUMNS):
        text, style = row.get(heading, ""), long_text
        if heading in (PARAGRAPH, SENTENCE, *_TO_FILL_IN):
            style = book.style(
                "input" if heading in _TO_FILL_IN else "text", **look, text_wrap=True
            )
        elif heading == KEY:
            style = book.style("note", **look, shrink=True)
        if heading in (WORDS, FORMULAS, "Values") and "\n" in text:
            sheet.write_rich_string(number, column, *_with_titles(text, bold, long_text), style)
        elif text:
            sheet.write_string(number, column, text, style)
        else:
            sheet.write_blank(number, column, None, style)


def _with_titles(text: str, bold: Any, plain: Any) -> Iterator[Any]:
    """The first line of each block is bold."""
    for place, block in enumerate(text.split("\n\n")):
        title, end, rest = block.partition("\n")
        yield from (bold if rest else plain, "\n\n" * bool(place) + title + end)
        if rest:
            yield from (plain, rest)


def _write_guide(book: Book, review: Review) -> None:
    sheet = book.sheet("How to sign")
    sheet.set_column(0, 0, 110)
    sheet.write_string(0, 0, "Do the formulas say what the words do?", book.style("title"))
    lines = [
        f"The method is {review.model}. The values are for {review.dataset.title}.",
        basis(review.model),
        "In each row that you have read, pick a verdict and give your name. A comment is optional.",
        "You may sort, filter and add columns. For a second reviewer, copy the row or the file.",
        "Leave the words, formulas and key alone: they tie your verdict to what you saw.",
        "Words in [struck: ...] are those that pcdm reads as deleted, which is model-labelled.",
        "Take it back with: pcdm review FILE --from-sheet SHEET, and the options that made it.",
    ]
    for row, line in enumerate(lines, 2):
        sheet.write_string(row, 0, printable(line), book.style("text"))
