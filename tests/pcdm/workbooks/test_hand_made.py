"""The real workbooks, where a clone is at hand."""

from fractions import Fraction

import pytest

import pcdm
from pcdm.formulas.book import read_book
from pcdm.formulas.calculator import Calculator
from pcdm.output.cell_tables import blocks
from pcdm.output.filled_workbooks import write_filled
from pcdm.workbooks.trials import Trial, starting_at
from tests.evidence.hand_made import CORRECTED, WORKBOOKS, extracted
from tests.support import POWER_MODELS, clone, flat

from .books import PRACTICE, checked

DRAGGED = ["EDCM discounts!C50:E54"]
DCP_118 = [["Calc-MEAV!G9:G10"], ["Calc-Net capex!G9:G10"]]


@pytest.fixture
def book(tmp_path):
    return lambda name: extracted(clone(POWER_MODELS), name, tmp_path)


def test_every_result_that_excel_stored_is_found_again(book):
    for name in WORKBOOKS:
        found = read_book(book(name).read_bytes())
        calculator = Calculator(found, {}, allows_roots=True)
        assert len(found.formulas) > 4000
        for cell in found.formulas:
            ours, stored = calculator.result(cell).value, found.values.get(cell, "")
            assert ours == (pytest.approx(stored) if isinstance(stored, Fraction) else stored), cell


def test_the_corrected_one_follows_practice_and_not_the_text(book):
    assert checked(book(CORRECTED)).status == "equal"
    verdict = checked(book(CORRECTED), pcdm.Model())
    assert [
        (fault.figure, model.reading) for fault in verdict.faults for model in verdict.equal_under
    ] == [("u", "practice")]


def test_each_known_fault_is_named(book):
    known = [[], [["CE-Allocation!P68"], DRAGGED], DCP_118, [*DCP_118, DRAGGED]]
    found = (checked(book(name)).faults for name in WORKBOOKS)
    assert [sorted(blocks(fault.cells) for fault in faults) for faults in found] == known


def test_a_filled_one_opens_with_no_map(book, tmp_path):
    dataset = pcdm.load(clone(POWER_MODELS) / "models/ModelM/2015-02/ENWL.yml")
    wiring = checked(book(CORRECTED)).attempt.wiring
    point = starting_at(wiring, {name: Fraction(value) for name, value in dataset.values.items()})
    write_filled(book(CORRECTED), tmp_path / "filled.xlsx", Trial(wiring, point).cells)
    ours, wanted = (PRACTICE.evaluate(d) for d in (pcdm.load(tmp_path / "filled.xlsx"), dataset))
    assert flat(ours.discounts) == pytest.approx(flat(wanted.discounts), abs=1e-12)
