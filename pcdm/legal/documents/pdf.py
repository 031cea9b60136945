"""Reads a PDF's text with PDFium, and tells which of it has a line drawn through."""

import ctypes
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from ...errors import InputError
from ...files import limits
from .struck_words import struck

_MOST_PAGES = 3000
_FEWEST_CHARACTERS = 50  # on an average page. A scan may still have a stamp or a page number.
_THICKEST_RULE = 3  # points
# PDFium's own marks for a hyphen at the end of a line, after which it gives no line break.
_HYPHENS = str.maketrans({"\x02": "-\n", "\ufffe": "-\n", "\r": "", "\0": ""})


def read_pages(data: bytes) -> list[list[str]]:
    import pypdfium2

    with pypdfium2.PdfDocument(data) as document:
        limits.require(len(document), _MOST_PAGES, "pages")
        pages = [_text(page).translate(_HYPHENS) for page in document]
    if sum(map(len, pages)) < _FEWEST_CHARACTERS * len(pages):
        raise InputError(
            "this PDF has no text to read, so it is probably a scan. Use the Word document, or a "
            "PDF that was saved from it."
        )
    return [page.split("\n") for page in pages]


def _text(page: Any) -> str:
    from pypdfium2 import raw

    text = page.get_textpage()
    boxes = (path.get_bounds() for path in page.get_objects([raw.FPDF_PAGEOBJ_PATH], max_depth=1))
    rules = [
        (left, (low + high) / 2, right)
        for left, low, right, high in boxes
        if high - low < _THICKEST_RULE
    ]
    rules += _struck_by_hand(page)

    def characters() -> Iterator[tuple[bool, str]]:
        x, baseline = ctypes.c_double(), ctypes.c_double()
        for number in range(text.count_chars()):
            character = chr(raw.FPDFText_GetUnicode(text, number))
            if not rules or character in "\r\n\x02\ufffe":
                yield False, character
                continue
            left, _, right, top = text.get_charbox(number, loose=True)
            raw.FPDFText_GetCharOrigin(text, number, x, baseline)
            # An underline is below the baseline, and a table's border is clear of the letters.
            low, high = (baseline.value + part * (top - baseline.value) for part in (0.1, 0.7))
            yield any(low < y < high and a < (left + right) / 2 < b for a, y, b in rules), character

    runs = ((cut, "".join(c for _, c in run)) for cut, run in groupby(characters(), lambda c: c[0]))
    return "".join(struck(words) if cut else words for cut, words in runs)


def _struck_by_hand(page: Any) -> Iterator[tuple[float, float, float]]:
    """The lines of strike-out annotations, which a reader of the PDF may have added."""
    from pypdfium2 import raw

    for number in range(raw.FPDFPage_GetAnnotCount(page)):
        note, corners = raw.FPDFPage_GetAnnot(page, number), raw.FS_QUADPOINTSF()
        if raw.FPDFAnnot_GetSubtype(note) == raw.FPDF_ANNOT_STRIKEOUT:
            for part in range(raw.FPDFAnnot_CountAttachmentPoints(note)):
                raw.FPDFAnnot_GetAttachmentPoints(note, part, corners)
                yield corners.x1, (corners.y1 + corners.y3) / 2, corners.x2
        raw.FPDFPage_CloseAnnot(note)
