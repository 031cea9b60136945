"""Reads a PDF's lines with PDFium: their words, where they stand, and which are struck."""

import ctypes
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from ...errors import InputError
from ...files import limits
from .pdf_shapes import Rectangle, strokes_on
from .raw_lines import RawDocument, RawLine, TextCell
from .struck_words import STRUCK, struck

_MOST_PAGES = 3000
_FEWEST_CHARACTERS = 50  # on an average page. A scan may still have a stamp or a page number.
_FEWEST_LINE_NUMBERS = 10
_THICKEST_RULE = 3  # points
_BREAKING_HYPHENS = "\x02\ufffe"  # PDFium's own marks, after which it gives no line break
# As parts of a letter's height. An underline is below the first two, and a border is above them.
_STRIKE_FROM, _STRIKE_TO, _OFF_THE_LINE, _SMALLER = 0.1, 0.7, 0.08, 0.9


class _Letter(NamedTuple):
    """One character on a page, positioned as if the page were the right way up."""

    text: str
    box: Rectangle
    baseline: float

    @property
    def height(self) -> float:
        return self.box.top - self.box.bottom


def read_pdf(data: bytes) -> RawDocument:
    """Read the lines on each page of a PDF."""
    import pypdfium2

    with pypdfium2.PdfDocument(data) as document:
        limits.require(len(document), _MOST_PAGES, "pages")
        pages = [_lines_on(page) for page in document]
    if sum(len(line.text) for page in pages for line in page) < _FEWEST_CHARACTERS * len(pages):
        raise InputError(
            "this PDF has no text to read, so it is probably a scan. Use the Word document, or a "
            "PDF that was saved from it."
        )
    numbers = [_in_the_margin(page) for page in pages]
    if sum(map(len, numbers)) < _FEWEST_LINE_NUMBERS:
        return RawDocument(pages)
    pages = [
        [_without(line, own) for line in page] for page, own in zip(pages, numbers, strict=True)
    ]
    return RawDocument(pages, remarks=("The numbers in the margin are taken for line numbers.",))


def _in_the_margin(page: Sequence[RawLine]) -> set[TextCell]:
    """The whole numbers that stand to the left of everything else."""
    cells = [cell for line in page for cell in line.cells]
    edge = min((cell.left for cell in cells if not cell.text.isdecimal()), default=-math.inf)
    return {cell for cell in cells if cell.right < edge}


def _without(line: RawLine, numbers: set[TextCell]) -> RawLine:
    cells = tuple(cell for cell in line.cells if cell not in numbers)
    return line if cells == line.cells else RawLine(_text_of(cells), cells, line.heights)


def _text_of(cells: Sequence[TextCell]) -> str:
    return " ".join(cell.text for cell in cells).replace(f"{STRUCK} {STRUCK}", " ")


def _lines_on(page: Any) -> list[RawLine]:
    page.set_rotation(0)  # PDFium would otherwise guess at the order of the lines
    text = page.get_textpage()
    turns = _quarter_turns(text)
    if turns:
        page.set_rotation(90 * turns)
        text = page.get_textpage()
    edges = Rectangle(*page.get_mediabox()).turned(turns)
    strokes = (box.turned(turns) for box in strokes_on(page))
    rules = [box for box in strokes if box.top - box.bottom < _THICKEST_RULE]
    lines = (part for letters in _letters_by_line(text, turns) for part in _level_parts(letters))
    return [_line(letters, rules, edges) for letters in lines]


def _quarter_turns(text: Any) -> int:
    """How many quarter turns anticlockwise most of the page's letters are rotated."""
    from pypdfium2 import raw

    count, matrix, turns = text.count_chars(), raw.FS_MATRIX(), Counter[int]({0: 0})
    for number in range(0, count, 1 + count // _FEWEST_CHARACTERS):
        raw.FPDFText_GetMatrix(text, number, matrix)
        if not raw.FPDFText_IsGenerated(text, number):
            turns[round(math.atan2(matrix.b, matrix.a) / (math.pi / 2)) % 4] += 1
    return turns.most_common(1)[0][0]


def _letters_by_line(text: Any, turns: int) -> Iterator[list[_Letter]]:
    from pypdfium2 import raw

    handle, x, y, box = text.raw, ctypes.c_double(), ctypes.c_double(), raw.FS_RECTF()
    line: list[_Letter] = []
    for number in range(text.count_chars()):
        character = chr(raw.FPDFText_GetUnicode(handle, number))
        if character not in "\r\n\0":
            raw.FPDFText_GetLooseCharBox(handle, number, box)
            raw.FPDFText_GetCharOrigin(handle, number, x, y)
            line.append(
                _Letter(
                    "-" if character in _BREAKING_HYPHENS else character,
                    Rectangle(box.left, box.bottom, box.right, box.top).turned(turns),
                    Rectangle(x.value, y.value, x.value, y.value).turned(turns).bottom,
                )
            )
        if character == "\n" or character in _BREAKING_HYPHENS:
            yield line
            line = []
    yield line


def _level_parts(letters: Sequence[_Letter]) -> Iterator[Sequence[_Letter]]:
    """Splits a line where its baseline jumps, since PDFium may run a page number on to it."""
    inked = [(at, letter) for at, letter in enumerate(letters) if not letter.text.isspace()]
    start = 0
    for (_, before), (at, after) in pairwise(inked):
        if abs(after.baseline - before.baseline) > max(before.height, after.height):
            yield letters[start:at]
            start = at
    yield letters[start:]


def _line(letters: Sequence[_Letter], rules: Sequence[Rectangle], page: Rectangle) -> RawLine:
    runs = groupby(letters, lambda letter: letter.text.isspace())
    words = [list(word) for is_space, word in runs if not is_space]
    if not words:
        return RawLine("")
    inked = [letter for word in words for letter in word]
    low, high = min(each.baseline for each in inked), max(each.box.top for each in inked)
    near = [rule for rule in rules if low < rule.middle < high]
    tallest = max((e for e in inked if e.text.isalnum()), key=lambda e: e.height, default=inked[0])
    cells = tuple(
        TextCell(_marked(word, near, tallest), word[0].box.left, word[-1].box.right)
        for word in words
    )
    return RawLine(
        _text_of(cells), cells, (page.top - tallest.baseline, tallest.baseline - page.bottom)
    )


def _marked(word: Sequence[_Letter], rules: Sequence[Rectangle], tallest: _Letter) -> str:
    parts = []
    for (sign, is_struck), run in groupby(
        word, lambda letter: (_sign_of(letter, tallest), _is_struck(letter, rules))
    ):
        # PDFium gives a letter beyond the first 65,536 as two halves.
        halves = "".join(letter.text for letter in run).encode("utf-16", "surrogatepass")
        text = sign + halves.decode("utf-16", "replace").replace(STRUCK, "")
        parts.append(struck(text) if is_struck else text)
    return "".join(parts)


def _sign_of(letter: _Letter, tallest: _Letter) -> str:
    """Return ^ if a letter is a superscript, _ if it is a subscript, or an empty string."""
    rise = letter.baseline - tallest.baseline
    if letter.height > _SMALLER * tallest.height or not letter.text.isalnum():
        return ""
    if abs(rise) < _OFF_THE_LINE * tallest.height:
        return ""
    return "^" if rise > 0 else "_"


def _is_struck(letter: _Letter, rules: Sequence[Rectangle]) -> bool:
    if not rules:
        return False
    ascent, centre = letter.box.top - letter.baseline, (letter.box.left + letter.box.right) / 2
    low, high = (letter.baseline + part * ascent for part in (_STRIKE_FROM, _STRIKE_TO))
    return any(low < rule.middle < high and rule.left < centre < rule.right for rule in rules)
