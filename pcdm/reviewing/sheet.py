"""Writes a workbook in which reviewers sign.

A sort moves what the rows hold and leaves their heights behind, so every row is as tall as the
tallest. To keep that low, a long paragraph has a row for each sentence. What is still too long for
the tallest row that Excel allows goes on in a further column.
"""

import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from pcdm_spec.notation import Table

from ..display.workbook_style import BookWriter, height_for, new_workbook
from ..engine.defaults import basis
from ..wording import printable
from .review_items import MOST_VALUES, Review, values_in_lines
from .sheet_key import Key
from .signoff_file import VERDICTS, SignOff

PARAGRAPH, SENTENCE, WORDS, FORMULAS = "Paragraph", "Sentence", "The words", "The formulas"
VERDICT, REVIEWER, COMMENT, KEY = "Verdict", "Reviewer", "Comment", "Key"
VALUES, NOTES = "Values", "Notes"
# Each column's width, in characters. Those to fill in come first, so that they stay on the screen.
COLUMNS = {
    PARAGRAPH: 12,
    SENTENCE: 11,
    VERDICT: 11,
    REVIEWER: 16,
    COMMENT: 26,
    WORDS: 56,
    FORMULAS: 125,
    VALUES: 56,
    NOTES: 56,
    KEY: 14,
}
CONTINUED = "continued"
_TO_FILL_IN, _TO_READ = (VERDICT, REVIEWER, COMMENT), (WORDS, FORMULAS, VALUES, NOTES)
_FONT, _LINE, _NARROWER = 9, 12, 1.1  # points, and how many more such letters a column holds
_SPARE = 2 * _LINE  # since no two programs wrap text alike
_TALLEST = 409 - _SPARE  # points. Excel allows a row no more.
_TALLEST_PARAGRAPH = 18 * _LINE
_TEXT_FORMAT = "@"  # so that 25.10 stays as it is, and so does a comment that starts with =
_FIGURES = "Figures"
_TITLE = "■ "  # starts a line that is bold. A blank line between blocks would make rows taller.

Row: TypeAlias = dict[str, str]


def write_sheet(
    path: Path, review: Review, parts: Sequence[str], reviewer: str, earlier: Sequence[SignOff]
) -> int:
    """Write a review sheet, and return its number of rows.

    Each row shows the objections to it that are among the `earlier` sign-offs.
    """
    whole = [row for part in parts for row in _rows_for(review, part, earlier)]
    rows = [_with_continuations(row) | {REVIEWER: printable(reviewer)} for row in whole]
    columns = _columns_for(rows)
    height = max(_height(row[each], columns[each]) for row in rows for each in row if each != KEY)
    with new_workbook(path) as book:
        sheet = book.sheet("Review")
        for column, (heading, kind) in enumerate(columns.items()):
            sheet.set_column(column, column, COLUMNS[kind])
            sheet.write_string(0, column, heading, book.style("heading"))
        for number, row in enumerate(rows, 1):
            sheet.set_row(number, min(height, _TALLEST) + _SPARE)
            for column, (heading, kind) in enumerate(columns.items()):
                _write_cell(book, sheet, number, column, kind, row.get(heading, ""))
        column = list(columns).index(VERDICT)
        choices = {
            "validate": "list",
            "source": list(VERDICTS),
            "error_message": "Pick from the list.",
        }
        sheet.data_validation(1, column, len(rows), column, choices)
        sheet.autofilter(0, 0, len(rows), len(columns) - 1)
        sheet.freeze_panes(1, column + 1)
        sheet.repeat_rows(0)
        sheet.ignore_errors({"number_stored_as_text": f"A1:B{len(rows) + 1}"})
        _write_guide(book, review)
        _write_figures(book, review, parts)
    return len(rows)


def _rows_for(review: Review, part: str, earlier: Sequence[SignOff]) -> list[Row]:
    """Return the rows for a part, splitting a long paragraph into its sentences.

    A paragraph with an objection to the whole of it is not split, so that the objection can be
    withdrawn.
    """
    row, under_review = _row(review, part, earlier), review.under_review
    is_short = all(_height(row[heading], heading) <= _TALLEST_PARAGRAPH for heading in _TO_READ)
    open_ones = (each for each in under_review.states(part, earlier) if each.outcome == "open")
    if is_short or "/" in part or any(not each.sign_off.sentence for each in open_ones):
        return [row]
    return [_row(review, name, earlier) for name in under_review.coverage.sentences(part)] or [row]


def _row(review: Review, part: str, earlier: Sequence[SignOff]) -> Row:
    number, quotations = part.partition("/")[0], review.quotations(part)
    sentences = [
        ("NOT AS EXPECTED: " if each.unexpected_in else "")
        + "".join(
            f"[struck: {text}]" if struck else text for text, struck in each.stretches
        ).strip()
        for each in quotations
    ]
    asides = review.aside([name for each in quotations for name in each.names])
    words = _block(f"{part} {review.subject(part)}", sentences)
    formulas = "\n".join([*_formulas(review, part), *asides])
    objections = (each for each in review.under_review.states(part, earlier) if each.outcome)
    notes = [*(f"OBJECTION: {each}" for each in objections), *review.notes(part)]
    return {
        PARAGRAPH: number,
        SENTENCE: "" if part == number else part,
        WORDS: words,
        FORMULAS: formulas,
        VALUES: "\n".join(_values(review, part)),
        NOTES: "\n\n".join(map(printable, notes)),
        KEY: str(Key.of(review, part, f"{words} {formulas}", earlier)),
    }


def _formulas(review: Review, part: str) -> Iterator[str]:
    for each in review.in_own_form(part):
        title, lines = review.block(each, is_beside_others=False)
        yield _block(title, ["  |  ".join(lines)] if isinstance(each, Table) else lines)


def _values(review: Review, part: str) -> Iterator[str]:
    for each in review.in_own_form(part):
        if len(values := review.values(each)) > MOST_VALUES:
            yield _block(each.title, [f"Its {len(values)} figures are on the sheet {_FIGURES}."])
        elif values:
            yield _block(each.title, values_in_lines(values))


def _block(title: str, lines: Sequence[str]) -> str:
    return "\n".join(map(printable, [_TITLE + title, *lines]))


def _height(text: str, heading: str) -> float:
    return height_for(text, COLUMNS[heading] * _NARROWER, _LINE)


def _with_continuations(row: Row) -> Row:
    found = dict(row)
    for heading in _TO_READ:
        found[heading], *rest = _cells_for(row[heading], heading)
        found |= {f"{heading}, {CONTINUED} {n}": text for n, text in enumerate(rest, 1)}
    return found


def _cells_for(text: str, heading: str) -> list[str]:
    """Split a text among as many cells as it needs."""
    most = COLUMNS[heading] * _TALLEST // _LINE // 2  # letters, which surely fit one cell
    cells: list[list[str]] = [[]]
    for line in text.split("\n"):
        for piece in textwrap.wrap(line, most) if len(line) > most else [line]:
            if _height("\n".join([*cells[-1], piece]), heading) > _TALLEST:
                cells.append([])
            cells[-1].append(piece)
    return ["\n".join(lines).strip("\n") for lines in cells]


def _columns_for(rows: Sequence[Row]) -> dict[str, str]:
    """Each heading in order, and the one of `COLUMNS` that it is or continues."""
    used = dict.fromkeys(heading for row in rows for heading in row)
    return {
        heading: kind
        for kind in COLUMNS
        for heading in (kind, *(each for each in used if each.startswith(f"{kind}, {CONTINUED}")))
    }


def _write_cell(book: BookWriter, sheet: Any, row: int, column: int, kind: str, text: str) -> None:
    look: dict[str, Any] = {"valign": "top", "font_size": _FONT}
    typed: dict[str, Any] = {**look, "num_format": _TEXT_FORMAT, "bottom": 1}
    if kind in _TO_READ:
        style = book.style("text", **look, border=1, text_wrap=True)
    elif kind == KEY:
        style = book.style("note", **typed, shrink=True)
    else:
        style = book.style("input" if kind in _TO_FILL_IN else "text", **typed, text_wrap=True)
    if kind in (WORDS, FORMULAS, VALUES) and "\n" in text:
        bold = book.style("text", bold=True, font_size=_FONT)
        sheet.write_rich_string(row, column, *_with_titles(text, bold, style), style)
    elif text:
        sheet.write_string(row, column, text, style)
    else:
        sheet.write_blank(row, column, None, style)


def _with_titles(text: str, bold: Any, plain: Any) -> Iterator[Any]:
    for line in text.splitlines(keepends=True):
        yield from (bold if line.startswith(_TITLE) else plain, line)


def _write_guide(book: BookWriter, review: Review) -> None:
    sheet, width = book.sheet("How to sign"), 110
    sheet.set_column(0, 0, width)
    sheet.write_string(0, 0, "Do the formulas say what the words do?", book.style("title"))
    lines = [
        f"The method is {review.model}. {basis(review.model)}",
        f"The values are for {review.figures}.",
        "In each row that you have read, pick a verdict and give your name. A comment is optional.",
        "To change a verdict, pick another. Do not strike it through.",
        "Once your objection has been recorded, you can withdraw it only in a new sheet, which "
        "shows it under Notes. Pick agree there.",
        "You may sort, filter and add columns. For a second reviewer, copy the row or the file.",
        "Leave the words, formulas and key alone: they tie your verdict to what you saw.",
        "Words in [struck: ...] are those that pcdm reads as deleted, which is model-labelled.",
        "To record the verdicts, run pcdm review FILE --from-sheet SHEET, with the options that "
        "made this sheet.",
    ]
    for row, line in enumerate(map(printable, lines), 2):
        sheet.write_string(row, 0, line, book.style("text", text_wrap=True, valign="top"))
        sheet.set_row(row, height_for(line, width))


def _write_figures(book: BookWriter, review: Review, parts: Sequence[str]) -> None:
    """Add a sheet for the values that are too many to fit in a cell."""
    declared = dict.fromkeys(each for part in parts for each in review.in_own_form(part))
    rows = [
        [each.title, ", ".join(labels), value]
        for each in declared
        if len(values := review.values(each)) > MOST_VALUES
        for labels, value in values.items()
    ]
    if not rows:
        return
    sheet = book.sheet(_FIGURES)
    for column, (heading, width) in enumerate({"Figure": 52, "For": 80, "Value": 20}.items()):
        sheet.set_column(column, column, width)
        sheet.write_string(0, column, heading, book.style("heading"))
    for number, (title, labels, value) in enumerate(rows, 1):
        sheet.write_string(number, 0, printable(title), book.style("text"))
        sheet.write_string(number, 1, printable(labels), book.style("text"))
        sheet.write_string(number, 2, value, book.style("text", align="right"))
    sheet.autofilter(0, 0, len(rows), 2)
    sheet.freeze_panes(1, 0)
    sheet.ignore_errors({"number_stored_as_text": f"C2:C{len(rows) + 1}"})
