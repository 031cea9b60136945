"""Seeded changes to the export that mix labels, names, lookups, blanks, text and dates.

`python -m tests.pcdm.workbooks.mixed_changes [FIRST:]COUNT` has LibreOffice judge each verdict.
"""

import datetime
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import pytest
from openpyxl.workbook.defined_name import DefinedName

import pcdm
from pcdm.workbooks import check
from tests.made_up import method_m
from tests.support import flat, libreoffice

from .books import PRACTICE, built, checked, load

_DAY = datetime.date(2023, 4, 1)
_CONTENTS = (
    None,
    None,
    0,
    1,
    1,
    2,
    1 / 3,
    "1",
    " ",
    "LV",
    "lv",
    "HV",
    "H*",
    _DAY,
    45017,
    "2023-04-01",
)
# {c} is a cell, {r} a column of cells, {v} a value, {k} a key, and {t} a truth.
_FORMS = {
    "v": (
        "{c}", "{c}", "inner", "outer", "SUM({r})", "MAX({r})", "MIN({c},{c})", "{c}+{c}", '{c}&""',
        "VLOOKUP({k},X!A1:B4,2,FALSE)", "VLOOKUP({k},X!A1:B4,2)", "INDEX({r},MATCH({k},{r},0))",
        'IFERROR(VLOOKUP({k},X!A1:C4,3,0),"")', "SUMIF({r},{k},{r})", "SUMPRODUCT(({r}={k})*1)",
        "AVERAGE({r})", "PRODUCT({r})", "OFFSET(X!A1,1,1)", "IF({c}=0,{c},{c})", "{c}*3",
    ),
    "k": ("{c}", "{c}", '"LV"', '"hv"', "1", "45017"),
    "t": (
        "{v}={v}", "{v}=1", '{v}=""', "{v}=0", "{v}>=45017", "{v}<2", "ISBLANK({v})",
        "ISNUMBER({v})", "ISTEXT({v})", "ISERROR({v})",
    ),
    "c": tuple(f"X!{column}{row}" for column in "ABC" for row in range(1, 5)),
    "r": ("X!A1:A4", "X!B1:B4", "X!C:C"),
}  # fmt: skip
_FACTORS = ("IF({t},1,0.9)", "IF({t},0.9,1)", "IFERROR(IF({t},1,0.9),1)", "IF(OR({t},{t}),1,0.9)")
_LABELS = ("A11", "A12", "A14", "A15", "B10", "E10")


class Outcome(NamedTuple):
    """It `is_sound` if LibreOffice shows the method's discounts under the right labels."""

    seed: int
    story: str
    status: str
    is_sound: bool


def change(book, seed):
    generator = random.Random(seed)

    class Parts:
        def __getitem__(self, kind):
            return generator.choice(_FORMS[kind]).format_map(self)

    book.iso_dates = generator.random() < 0.5
    extra, results = book.create_sheet("X"), book["Discounts"]
    for _ in range(4):
        extra.append(generator.choices(_CONTENTS, k=3))
    for names, row in ((book.defined_names, 1), (results.defined_names, 2)):
        names["inner"] = DefinedName("inner", attr_text=f"X!$B${row}")
    book.defined_names["outer"] = DefinedName("outer", attr_text="inner")
    cell = results.cell(generator.randint(11, 14), generator.randint(2, 5))
    cell.value += "*" + generator.choice(_FACTORS).format_map(Parts())
    story = f"{cell.value} with {list(extra.values)}"
    if generator.random() < 0.15:
        label, other = (results[name] for name in generator.sample(_LABELS, 2))
        label.value = generator.choice([label.value.upper(), f"{label.value} ", "x", other.value])
        story += f" and {label.coordinate} as {label.value!r}"
    return story


def _shown(path):
    head, *rows = load(path, data_only=True, read_only=True)["Discounts"]["A10:E15"]
    return {
        (row[0].value.strip().lower(), label.value.strip().lower()): cell.value
        for row in rows
        for label, cell in zip(head[1:], row[1:], strict=True)
    }


def outcomes(seeds, folder):
    right = flat(PRACTICE.evaluate(method_m.dataset()).discounts)
    wanted = {tuple(map(str.lower, cell)): value for cell, value in right.items()}
    found, copies = [], [folder / f"{seed}.xlsx" for seed in seeds]
    for seed, copy in zip(seeds, copies, strict=True):
        story = change(book := load(built("exported")), seed)
        book.save(copy)
        try:
            with mock.patch.object(check, "faults_in", return_value=[]):  # only the verdict counts
                found.append((seed, story, checked(copy).status))
        except pcdm.InputError:
            found.append((seed, story, "refused"))
    shown = map(_shown, libreoffice(copies, "xlsx", folder / "worked"))
    return [
        Outcome(*each, theirs == pytest.approx(wanted, abs=1e-9))
        for each, theirs in zip(found, shown, strict=True)
    ]


def main(count):
    first, _, last = count.rpartition(":")
    seeds, found = range(int(first or 0), int(last)), []
    for start in range(0, len(seeds), 50):
        with tempfile.TemporaryDirectory() as folder:
            found += outcomes(seeds[start : start + 50], Path(folder))
    for each in found:
        if (each.status, each.is_sound) in (("equal", False), ("differs", True)):
            print(each)
    print(Counter(f"{each.status}, {'sound' if each.is_sound else 'unsound'}" for each in found))


if __name__ == "__main__":
    main(*sys.argv[1:])
