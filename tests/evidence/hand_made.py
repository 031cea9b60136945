"""The hand-made workbooks in the history of f20/power-models."""

import random
import subprocess
from fractions import Fraction

import pytest

import pcdm
from pcdm.workbooks.cell_ranges import blocks
from pcdm.workbooks.excel.book import read_book
from pcdm.workbooks.excel.calculator import Calculator
from pcdm.workbooks.excel.values import Address
from pcdm.workbooks.trials import WorkbookTrial, starting_at
from tests.pcdm.workbooks.books import checked

from .markdown import table

WORKBOOKS = ("SchizoM-dea15dcc", "SchizoM-35cc42eb", "MasterM-dea15dcc", "MasterM-fc3777e3")
CORRECTED = WORKBOOKS[0]

_YEARS, _UPPER = 10, "EHV and 132kV"
_LEVELS = ("LV", "HV", _UPPER, _UPPER)
_REPLACEMENT = {"LV services": 4, "LV mains": 3, "Other HV": 4, "HV substations": 2, _UPPER: 12}
# By category, sheet and first column: the heading of each row.
_CAPEX_ROWS = {
    ("Condition-based replacement", "FBPQ NL1", 3): dict(
        enumerate((heading for heading, rows in _REPLACEMENT.items() for _ in range(rows)), 10)
    ),
    ("Connections spend", "FBPQ LR1", 3): dict(zip(range(82, 95, 4), _LEVELS, strict=True)),
    ("Connectee contributions", "FBPQ LR1", 3): dict(zip(range(110, 123, 4), _LEVELS, strict=True)),
    ("General reinforcement", "FBPQ LR4", 3): dict(enumerate(_LEVELS, 11)),
    ("Fault reinforcement", "FBPQ LR6", 2): dict(enumerate(_LEVELS, 28)),
}


def extracted(models, workbook, folder):
    name, commit = workbook.split("-")
    command = ["git", "-C", models, "show", f"{commit}:ModelM/Handmade/{name}.xlsx"]
    path = folder / f"{workbook}.xlsx"
    path.write_bytes(subprocess.run(command, check=True, capture_output=True).stdout)
    return path


def report(models, folder):
    rows, dataset = [], pcdm.load(models / "models/ModelM/2015-02/ENWL.yml")
    paths = [extracted(models, workbook, folder) for workbook in WORKBOOKS]
    for path in paths:
        verdict = checked(path)
        gaps = trial_on(dataset, verdict.attempt.wiring).differences.values()
        faults = "; ".join(block for fault in verdict.faults for block in blocks(fault.cells))
        gap = f"{float(max(map(abs, gaps), default=0)) * 100:.1f}"
        rows.append([*path.stem.split("-"), verdict.status, gap, faults])
    yield from table(["Workbook", "Commit", "Verdict", "Gap, in points", "Cells named"], rows)
    found = [agrees for path in paths for agrees in stored_results(path)]
    yield f"The calculator gives {sum(found):,} of the {len(found):,} results that Excel stored."
    for option, gap in gaps_with_capex_in_full(paths[0]).items():
        yield f"With capex in full, `{option}` is out by {gap * 100:.2g} points."


def trial_on(dataset, wiring):
    values = {name: Fraction(value) for name, value in dataset.values.items()}
    return WorkbookTrial(wiring, starting_at(wiring, values))


def stored_results(path):
    """For each formula, whether we get what Excel stored."""
    book = read_book(path.read_bytes())
    calculator = Calculator(book, {}, allows_roots=True)
    for cell in book.formulas:
        ours, stored = calculator.result(cell).value, book.values.get(cell, "")
        yield ours == (pytest.approx(stored) if isinstance(stored, Fraction) else stored)


def gaps_with_capex_in_full(path):
    """Made-up figures go in every capex row of the returns, and the example's everywhere else."""
    verdict, generator = checked(path), random.Random(0)
    wiring, capex = verdict.attempt.wiring, {n: 0 for n in pcdm.example() if n.startswith("capex[")}
    cells = {at: v for at, v in verdict.usual.cells.items() if not _is_capex(at)}
    cells[Address("Inputs", 19, 0)] = Fraction(1)  # which return the connections come from
    for (category, sheet, first), headings in _CAPEX_ROWS.items():
        for row, heading in headings.items():
            for column in range(first, first + _YEARS):
                amount = Fraction(generator.randint(10, 99), 100 if "contrib" in category else 20)
                cells[Address(sheet, row - 1, column)] = amount
                capex[f"capex[{category}, {heading}, 2009/2010]"] += amount * 10**6
    calculator = Calculator(wiring.book, cells)
    theirs = {
        r.figure: calculator.result(r.cell).value for r in wiring.results if "cdcm" not in r.figure
    }
    dataset = pcdm.example().with_inputs(wiring.held | capex)
    gaps = {}
    for option in dataset.catalogue.questions["hv-lv-ratio"]:
        ours = pcdm.Model(reading="practice", read={"hv-lv-ratio": option}).evaluate(
            dataset, exact=True
        )
        gaps[option] = float(max(abs(ours[name] - value) for name, value in theirs.items()))
    return gaps


def _is_capex(cell):
    return cell.sheet.endswith("Net capex") or cell.sheet.startswith("FBPQ")
