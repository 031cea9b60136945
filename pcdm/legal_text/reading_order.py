"""Tells a copy whose layout cannot be followed from one whose words have changed."""

import re
from collections.abc import Sequence

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS

from ..errors import InputError
from ..wording import quoted
from .lines import Line
from .normalising import letters
from .passages import Schedule
from .tables import OURS, contents

_MOST_LOST = 6  # rows, or paragraphs' texts, that an edit might put out of place
# Raised, or in a font's own small figures, which are read as plain ones.
_FOOTNOTE_MARK = re.compile(r"(?:\^|[a-z]{2}[.,]?)(\d{1,3})\b")
_ENOUGH = 0.5  # of the paragraphs' numbers and the tables' labels, to show that it is our text


def require_reading_order(lines: Sequence[Line], runs: Sequence[Schedule]) -> None:
    """Refuses a copy whose words are present but out of reading order.

    The signs of that are tables that yield few rows, and paragraph numbers parted from their text.
    """
    labels = [label for table in OURS.values() for label in table.labels]
    numbers = [paragraph.number for paragraph in PARAGRAPHS]
    words = {letters(word) for line in lines for word in line.text.split()}
    if not (_has_most_of(labels, words) and _has_most_of(numbers, words)):
        return
    tables = [contents(t.lines, title) for run in runs for title, t in run.tables.items()]
    rows = sum(len(table.rows) for table in tables)
    strays = sum(len(part) for table in tables for part in table.parts if isinstance(part, list))
    lost = len(labels) * max(len(runs), 1) - rows
    paragraphs = (paragraph for run in runs for paragraph in run.paragraphs.values())
    bare = sum(not any(line.marked.strip() for line in each.lines) for each in paragraphs)
    if (lost > _MOST_LOST and (strays > _MOST_LOST or not rows)) or bare > _MOST_LOST:
        raise InputError(
            "its layout cannot be followed: the words seem to be there, but not in reading order. "
            "Two columns can do that, and so can pdftotext. Give the .docx file, or a PDF that was "
            "saved from it in one column."
        )


def _has_most_of(names: Sequence[str], words: set[str]) -> bool:
    present = sum(words.issuperset(map(letters, name.split())) for name in names)
    return present >= _ENOUGH * len(names)


def refuse_footnotes(pages: Sequence[Sequence[Line]], runs: Sequence[Schedule]) -> None:
    """Refuse a PDF with footnotes, which cannot be told from the paragraph above them."""
    ours = {line.number for run in runs for each in run.paragraphs.values() for line in each.lines}
    for page in pages:
        for place, line in enumerate(page):
            marks = (
                _FOOTNOTE_MARK.findall(line.text) if line.heights and line.number in ours else []
            )
            for later in page[place + 1 :] if marks else ():
                if re.match(rf"\^?({'|'.join(marks)}) ?[A-Z][a-z ]", later.text):
                    raise InputError(
                        f"it has footnotes, such as {quoted(later.text)} (line {later.number}). "
                        "In a PDF they cannot be told from the text. Give the .docx file."
                    )
