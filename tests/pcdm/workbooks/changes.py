"""Seeded changes to one cell of a workbook.

`python -m tests.pcdm.workbooks.changes [FIRST:]COUNT [BOOK...]` measures how often it is named.
"""

import random
import re
import sys
import tempfile
from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pytest
from openpyxl.formula.tokenizer import Tokenizer

import pcdm
from pcdm.files.spreadsheets.sheets import cell_name
from pcdm.workbooks.filled_copy import write_filled
from pcdm.workbooks.trials import WorkbookTrial, perturbed
from tests.support import libreoffice

from .books import LAYOUTS, built, checked, load

_SWAPS = {"+": "-", "-": "+", "*": "/", "/": "*", ">": "<", "=": "<>"}
_FUNCTIONS = {"MIN(": "MAX(", "MAX(": "MIN(", "SUM(": "MAX("}


class Outcome(NamedTuple):
    """The changed cell `is_named` if it is among the first three."""

    copy: Path
    story: str
    status: str
    is_named: bool


def _shifted(reference, generator):
    """One corner moves by a row or a column."""
    sheet, separator, cells = reference.rpartition("!")
    corners = list(re.finditer(r"(\$?)([A-Z]{1,2})(\$?)(\d+)", cells))
    if not corners:
        return reference
    found = generator.choice(corners)
    row, column = int(found[4]) - 1, openpyxl.utils.column_index_from_string(found[2]) - 1
    down, across = generator.choice([(1, 0), (-1, 0), (0, 1), (0, -1)])
    moved = cell_name(max(row + down, 0), max(column + across, 0))
    return sheet + separator + cells[: found.start()] + moved + cells[found.end() :]


def _other_formula(formula, generator):
    tokens = Tokenizer(formula).items
    token = generator.choice(tokens)
    if token.subtype == "RANGE":
        token.value = _shifted(token.value, generator)
    elif token.subtype == "NUMBER":
        token.value = f"{float(token.value) * 1.5 or 0.5:g}"
    elif token.type == "OPERATOR-INFIX":
        token.value = _SWAPS.get(token.value, token.value)
    else:
        token.value = _FUNCTIONS.get(token.value, token.value)
    return "=" + "".join(token.value for token in tokens)


def change(book, sound, seed):
    """Alters a cell that the results depend on, and gives it with what it was.

    Cells are drawn by their formula's shape, so that a long column does not crowd out the rest.
    """
    generator, usual = random.Random(seed), sound.usual
    assert usual.values
    shapes = {}
    for at in (cell for cell in usual.calculator.evaluated if cell not in usual.cells):
        if (value := book[at.sheet].cell(at.row + 1, at.column + 1).value) is not None:
            shapes.setdefault((at.sheet, re.sub(r"[A-Z$]*\d+", "", str(value))), []).append(at)
    while True:
        at = generator.choice(generator.choice(list(shapes.values())))
        cell = book[at.sheet].cell(at.row + 1, at.column + 1)
        old, kind = cell.value, generator.random()
        if not isinstance(old, str):
            new = round(old * generator.choice([0.5, 1.1, 0]), 4) if old else 1
        elif not old.startswith("="):
            labels = {
                row[0].value
                for row in book[at.sheet].iter_rows(min_col=cell.column, max_col=cell.column)
            }
            new = generator.choice(
                [f"{old}s", *sorted(x for x in labels if isinstance(x, str) and x[0] != "=")]
            )
        elif kind < 0.1:
            new = None
        elif kind < 0.25 and not isinstance(
            value := usual.calculator.evaluated[at].value, str | None
        ):
            new = float(f"{float(value):.4g}") if hasattr(value, "numerator") else 0
        else:
            new = _other_formula(old, generator)
        if new != old:
            cell.value = new
            return at, old


def outcomes(path, seeds, folder):
    """A copy that is called equal is `wrongly equal` if LibreOffice finds a result changed."""
    book, sound = load(path), checked(path)
    assert sound.status == "equal"
    found = []
    for seed in seeds:
        at, old = change(book, sound, seed)
        book.save(copy := folder / f"{path.stem}-{seed}.xlsx")
        cell = book[at.sheet].cell(at.row + 1, at.column + 1)
        story, cell.value = f"{at}: {old} to {cell.value}", old
        try:
            verdict = checked(copy, like=path)
            found.append(Outcome(copy, story, verdict.status, at in verdict.cells[:3]))
        except pcdm.InputError as error:
            found.append(Outcome(copy, story, "refused", cell.coordinate in str(error)))
    wrong = with_other_results([o.copy for o in found if o.status == "equal"], sound, folder)
    return [o._replace(status="wrongly equal") if o.copy in wrong else o for o in found]


def with_other_results(copies, sound, folder):
    """Those for which LibreOffice does not give the method's results, on two harsh datasets."""
    wiring = sound.attempt.wiring
    points = [perturbed(wiring, sound.usual.point, seed, negative=0.3) for seed in (41, 42)]
    points[1]["net_incentive_revenue"] = -Fraction(10**8)  # so that the cap binds
    filled = {}
    for copy in copies:
        for number, point in enumerate(points):
            filled[path := folder / f"{copy.stem}.{number}.xlsx"] = (
                copy,
                WorkbookTrial(wiring, point),
            )
            write_filled(copy, path, filled[path][1].cells)
    evaluated = libreoffice([*filled], "xlsx", folder / "worked") if filled else []
    wrong = set()
    for path, (copy, trial) in zip(evaluated, filled.values(), strict=True):
        book = load(path, data_only=True)
        for figure, (sheet, row, column), scale in wiring.results:
            wanted = float(trial.figures[figure] / scale)
            if book[sheet].cell(row + 1, column + 1).value != pytest.approx(wanted, abs=1e-9):
                wrong.add(copy)
    return wrong


def main(count, *others):
    first, _, last = count.rpartition(":")
    for path in [*map(Path, others)] or map(built, LAYOUTS):
        with tempfile.TemporaryDirectory() as folder:
            found = outcomes(path, range(int(first or 0), int(last)), Path(folder))
        for each in found:
            if each.status != "equal" and not each.is_named:
                print(f"{each.copy.stem}, {each.status}, not named: {each.story}")
        counts = Counter(each.status for each in found)
        print(f"{path.name}: {dict(counts)}. Named: {sum(each.is_named for each in found)}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
