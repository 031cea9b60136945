"""Hunts for a false verdict, with generated formulas inside branches of a small workbook.

`python -m tests.pcdm.workbooks.hunt [FIRST:]COUNT` has LibreOffice recalculate each workbook on
datasets that reach both sides of every branch, and on any counterexample.
"""

import random
import sys
import tempfile
from collections import Counter
from fractions import Fraction
from itertools import product
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import openpyxl
from openpyxl.worksheet.formula import ArrayFormula

import pcdm
from pcdm.workbooks import check
from pcdm.workbooks.excel.book import read_book
from pcdm.workbooks.excel.calculator import Calculator
from pcdm.workbooks.excel.values import Address
from tests.pcdm.workbooks.excel import on_large_ranges
from tests.support import libreoffice

from .books import checked, load

CATEGORIES = ("0000", "132kV", "132kV/EHV", "EHV", "HVplus")
USERS = (
    "LV demand",
    "LV Sub demand or LV generation",
    "HV demand or LV Sub generation",
    "HV generation",
)
# Every figure before 25.17 is given, so the workbook is small. The values are in E2 onwards.
ROWS = [
    ("format_version", "", "", "3", ""),
    ("company", "", "", "North", ""),
    ("charging_year", "", "", "2015/2016", ""),
    ("version", "", "", None, ""),
    ("allowed_revenue", "", "", 265e6, "£"),
    ("net_incentive_revenue", "", "", 8.5e6, "£"),
    ("total_cost", "Transmission Exit Charges", "", 9.5e6, "£"),
    ("network_length_split", "132kV", "", 0.9, "fraction"),
    ("network_length_split", "EHV", "", 0.8, "fraction"),
    ("ehv_allocation", "132kV", "", 0.08, "fraction"),
    ("ehv_allocation", "EHV", "", 0.05, "fraction"),
    ("direct_cost_proportion", "EHV and 132kV", "", 0.6, "fraction"),
    *(("s", user, "", 0.93 - n / 5, "fraction") for n, user in enumerate(USERS)),
    *(("p", *cell, 0.3 - n / 100, "fraction") for n, cell in enumerate(product(CATEGORIES, USERS))),
]
_FIRST_S, _FIRST_P, _SWITCH = 14, 18, "Switch!A1"

# Each test, and what to type to turn it. The last is no input, and does not invite editing.
BRANCHES = {
    "Inputs!E7<0": {"Inputs!E7": -2e6},
    "Inputs!E6>300000000": {"Inputs!E6": 410e6},
    "Inputs!E10<0.5": {"Inputs!E10": 0.25},
    "Inputs!E8=0": {"Inputs!E8": 0},
    "Inputs!E7+Inputs!E8<=1000": {"Inputs!E7": -12e6},
    'Inputs!E4="2016/2017"': {"Inputs!E4": "2016/2017"},
    'Inputs!E3<>"North"': {"Inputs!E3": "South"},
    'ISNUMBER(MATCH("draft",Inputs!E1:E3000,0))': {"Inputs!E5": "draft"},
    'Inputs!F6="GBP"': {"Inputs!F6": "GBP"},
    'SUMPRODUCT((Inputs!F1:F3000="GBP")*1)>0': {"Inputs!F6": "GBP"},
    f"{_SWITCH}=2": {_SWITCH: 2},
}
_SHAPES = (
    "IF({t},{f},1)",
    "IF({t},1,{f})",
    "(1+({t})*({f}-1))",
    "IF(NOT({t}),1,IF({u},1,{f}))",
    "{f}",
)
_SIZES = ((1500, "D"), (60, "Z"), (60, "Z"), (9, "F"))


class Finding(NamedTuple):
    """It `is_sound` if LibreOffice gives the method's discounts on every dataset.

    `fault` says how the verdict is false, if it is. `cause` is the first doubt of an unknown one.
    """

    seed: int
    formula: str
    status: str
    is_sound: bool
    fault: str
    cause: str


def workbook(factor, rows=(), typed=None):
    """One in which U is multiplied by this factor."""
    book = openpyxl.Workbook()
    inputs, results = book.active, book.create_sheet("Discounts")
    inputs.title = "Inputs"
    inputs.append(["Input", "Row", "Column", "Year", "Value", "Unit"])
    for name, row, column, value, unit in ROWS:
        inputs.append([name, row or None, column or None, None, value, unit or None])
    results.append(["discount", *USERS])
    for down, category in enumerate(CATEGORIES):
        level = {"132kV": (11, 9), "EHV": (12, 10)}.get(category)
        more = "+Inputs!E{}*(1-Inputs!E{}*Inputs!E13)".format(*level) if level else ""
        p, s = _FIRST_P + down * len(USERS), _FIRST_S
        results.append(
            [
                category,
                *(f"=MIN(1,(Inputs!E{p + n}{more})/(Inputs!E{s + n}+Work!A1))" for n in range(4)),
            ]
        )
    work, extra = book.create_sheet("Work"), book.create_sheet("X")
    work["A1"] = "=(Inputs!E7+Inputs!E8)/Inputs!E6*Work!A2"
    work["A2"] = ArrayFormula("A2", f"={factor}")
    book.create_sheet("Switch")["A1"] = 1
    for row in rows:
        extra.append(row)
    for name, value in (typed or {}).items():
        sheet, _, place = name.partition("!")
        book[sheet][place] = value
    return book


def _generated(seed, scratch):
    """A factor, the rows of sheet X, and what to type to reach each side of its branches."""
    generator = random.Random(seed)
    rows = on_large_ranges.contents(generator, words=seed % 3 == 0)
    formula = f"IFERROR({on_large_ranges.formula(generator, *generator.choice(_SIZES))},99)"
    # pcdm's own result only shapes the workbook, so that about half of them look sound to it.
    workbook(formula, rows).save(scratch)
    ours = Calculator(read_book(scratch.read_bytes()), {}).result(Address("Work", 1, 0)).value
    aim = float(ours) if isinstance(ours, Fraction) else 0
    slip = 0 if generator.random() < 0.65 else 1
    tests = generator.sample(list(BRANCHES), 2)
    outcome = f"IF(ABS({formula}-({aim + slip:.6f}))<0.001,1,0.5)"
    factor = generator.choice(_SHAPES).format(t=tests[0], u=tests[1], f=outcome)
    first, second = (BRANCHES[test] if test in factor else {} for test in tests)
    turns = [{}, first, second, first | second]
    return factor, rows, [each for n, each in enumerate(turns) if each not in turns[:n]]


def _is_right(path):
    """Whether the recalculated workbook shows the discounts that 25.17 gives for its inputs."""
    book = load(path, data_only=True, read_only=True)
    e = {n: row[0] for n, row in enumerate(book["Inputs"].iter_rows(1, None, 5, 5, True), 1)}
    u = (e[7] + e[8]) / e[6]
    more = {1: e[11] * (1 - e[9] * e[13]), 3: e[12] * (1 - e[10] * e[13])}
    shown = book["Discounts"].iter_rows(2, 6, 2, 5, values_only=True)
    return all(
        isinstance(value, int | float)
        and abs(
            value - min(1, (e[_FIRST_P + 4 * down + n] + more.get(down, 0)) / (e[_FIRST_S + n] + u))
        )
        < 1e-11
        for down, row in enumerate(shown)
        for n, value in enumerate(row)
    )


def findings(seeds, folder):
    tried, paths = [], []
    for seed in seeds:
        factor, rows, turns = _generated(seed, path := folder / f"{seed}.xlsx")
        workbook(factor, rows).save(path)
        with mock.patch.object(check, "faults_in", return_value=[]):  # only the verdict counts
            verdict = checked(path, pcdm.Model())
        if found := verdict.counterexample:
            turns = [*turns, {str(cell): float(value) for cell, value in found.cells.items()}]
        for number, typed in enumerate(turns):
            paths.append(folder / f"{seed}-{number}.xlsx")
            workbook(factor, rows, typed).save(paths[-1])
        tried.append((seed, factor, verdict, turns))
    recalculated = map(_is_right, libreoffice(paths, "xlsx", folder / "worked"))
    return [_judged(*each, [next(recalculated) for _ in each[-1]]) for each in tried]


def _judged(seed, factor, verdict, turns, are_right):
    fault = ""
    if verdict.status == "differs" and are_right[-1]:
        fault = "the counterexample does not show"
    is_named = f"{_SWITCH} = 1" in " ".join(verdict.remarks)
    for typed, is_right in zip(turns, are_right, strict=True):
        if verdict.status == "equal" and not is_right and not (_SWITCH in typed and is_named):
            fault = f"it is wrong with {typed}"
    cause = next((reason for _, reason in [*verdict.objections, *verdict.doubts]), "")
    return Finding(seed, factor, verdict.status, all(are_right), fault, cause)


def _batch(seeds):
    with tempfile.TemporaryDirectory() as folder:
        return findings(seeds, Path(folder))


def main(count):
    first, _, last = count.rpartition(":")
    seeds, found = range(int(first or 0), int(last)), []
    with Pool() as pool:
        for batch in pool.imap(_batch, [seeds[n : n + 25] for n in range(0, len(seeds), 25)]):
            found += batch
            print(*(f"{each}\n" for each in batch if each.fault), sep="", end="", flush=True)
    print(Counter(f"{each.status}, {'sound' if each.is_sound else 'unsound'}" for each in found))
    print(Counter(each.cause[:40] for each in found if each.is_sound and each.status == "unknown"))
    return any(each.fault for each in found)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
