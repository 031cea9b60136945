"""The calculator against the results that Excel stored in other projects' test workbooks.

`python -m tests.evidence.excel_results FOLDER` reports on a folder of clones.
"""

import re
import sys
import warnings
import zipfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from pcdm.workbooks.excel import forms
from pcdm.workbooks.excel.book import read_book
from pcdm.workbooks.excel.calculator import Calculator
from pcdm.workbooks.excel.witness import agrees

_HOSTILE = re.compile(r"(?i)fuzz|crash|secur|poc|bomb|xxe|corrupt")
# Apache POI keeps files of every kind in one folder, so its formula tests are picked by name.
_MIXED_FOLDER = "test-data"
_FORMULA_TEST = re.compile(r"(?i)formula|function|lookup|eval|matrix|sumif|structuredref")


class Comparison(NamedTuple):
    """`pinned` has each form that is used by a cell which agrees."""

    counts: Counter
    disagreements: list[tuple[str, str]]
    pinned: set[forms.ArgumentForm]


class _Recording(Calculator):
    def each(self, work, values, context):
        if getattr(work, "func", None) != self.arithmetic.applied:
            return super().each(work, values, context)

        def recorded(*sides):
            kinds = enumerate(map(forms.kind_of, sides))
            self.used.update(forms.ArgumentForm(work.args[0], side, kind) for side, kind in kinds)
            return work(*sides)

        return super().each(recorded, values, context)

    def require_attested(self, form):
        super().require_attested(form)
        signature = forms.SIGNATURES[form.operation]
        self.used.add(form._replace(position=signature.parameter(form.position)))


def saved_by_excel(folder):
    for path in sorted(folder.rglob("*.xls[xm]")):
        place = path.relative_to(folder)
        is_other = _MIXED_FOLDER in place.parts and not _FORMULA_TEST.search(path.name)
        if is_other or _HOSTILE.search(str(place)) or not zipfile.is_zipfile(path):
            continue
        with zipfile.ZipFile(path) as archive:
            about = "docProps/app.xml"
            if about in archive.namelist() and b"Microsoft" in archive.read(about):
                yield path


def compared(folder):
    """Each formula is worked out from its precedents' stored results."""
    found = Comparison(Counter(), [], set())
    for path in saved_by_excel(folder):
        with warnings.catch_warnings(action="ignore"):
            book = read_book(path.read_bytes())
        found.counts["files"] += 1
        stored = {cell: book.values.get(cell) for cell in book.formulas}
        calculator = _Recording(book, stored, allows_roots=True, minds_rounding=True)
        for cell in (cell for cell in book.formulas if cell in book.values):
            calculator.used = set()
            with calculator.what_if():
                result = calculator.result_with(cell, book.formulas[cell])
            if result.unsupported:
                found.counts["refused"] += 1
            elif agrees(result.value, stored[cell], map(book.values.get, result.precedents)):
                found.counts["agree"] += 1
                found.pinned.update(calculator.used)
            else:
                found.counts["disagree"] += 1
                found.disagreements.append((path.name, f"{cell}: {book.shown(cell)}"))
    return found


if __name__ == "__main__":
    comparison = compared(Path(sys.argv[1]))
    for name, cell in comparison.disagreements:
        print(name, cell)
    print(dict(comparison.counts))
