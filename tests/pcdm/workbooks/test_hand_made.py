"""The real workbooks, where a clone is at hand."""

import pytest

import pcdm
from pcdm.workbooks.cell_ranges import blocks
from pcdm.workbooks.check_report import heading
from pcdm.workbooks.filled_copy import write_filled
from tests.evidence import hand_made
from tests.evidence.hand_made import CORRECTED, WORKBOOKS, extracted
from tests.support import POWER_MODELS, clone, flat, libreoffice

from .books import PRACTICE, changed, checked, load

DRAGGED = ["EDCM discounts!C50:E54"]
DCP_118 = [["Calc-MEAV!G9:G10"], ["Calc-Net capex!G9:G10"]]


@pytest.fixture
def book(tmp_path):
    return lambda name: extracted(clone(POWER_MODELS), name, tmp_path)


def test_every_result_that_excel_stored_is_found_again(book):
    found = [agrees for name in WORKBOOKS for agrees in hand_made.stored_results(book(name))]
    assert len(found) > 4 * 4000
    assert all(found)


def test_capex_in_full_follows_our_answer_and_not_the_other(book):
    unsupported = hand_made.gaps_with_capex_in_full(book(CORRECTED))
    assert unsupported["to-other-hv"] < 1e-20 < 1e-3 < unsupported["to-all-hv"]


def test_the_corrected_one_follows_practice_and_not_the_text(book):
    assert checked(book(CORRECTED)).status == "equal"
    verdict = checked(book(CORRECTED), pcdm.Model())
    assert [model.reading for model in verdict.equal_under] == ["practice"]
    assert {fault.figure.partition("[")[0] for fault in verdict.faults} >= {"u", "counted_meav"}


def test_each_known_fault_is_named(book):
    known = [[], [["CE-Allocation!P68"], DRAGGED], DCP_118, [*DCP_118, DRAGGED]]
    found = (checked(book(name)).faults for name in WORKBOOKS)
    assert [sorted(blocks(fault.cells) for fault in faults) for faults in found] == known


def test_a_filled_one_opens_with_no_map(book, tmp_path):
    dataset = pcdm.load(clone(POWER_MODELS) / "models/ModelM/2015-02/ENWL.yml")
    wiring = checked(book(CORRECTED)).attempt.wiring
    write_filled(
        book(CORRECTED), tmp_path / "filled.xlsx", hand_made.trial_on(dataset, wiring).cells
    )
    ours, wanted = (PRACTICE.evaluate(d) for d in (pcdm.load(tmp_path / "filled.xlsx"), dataset))
    assert flat(ours.discounts) == pytest.approx(flat(wanted.discounts), abs=1e-12)


def test_it_is_still_equal_when_libreoffice_has_saved_it(book, tmp_path):
    (copy,) = libreoffice([book(CORRECTED)], "xlsx", tmp_path / "out")
    assert checked(copy).status == "equal"


@pytest.mark.parametrize(
    ("edits", "status"),
    [
        ({"A62": "Boundary HVplus", "A63": "Boundary EHV"}, "differs"),
        ({"A63": "HV+"}, "unknown"),
        ({"B34": None, "C44": '=IF(B34="",1,B34)*$G$29'}, "unknown"),
    ],
)
def test_its_labels_and_empty_cells_count(book, tmp_path, edits, status):
    edits = {f"EDCM discounts!{cell}": content for cell, content in edits.items()}
    assert checked(changed(book(CORRECTED), tmp_path / "copy.xlsx", edits)).status == status


def test_a_layout_that_has_moved_is_named_and_no_formula_is_blamed(book, tmp_path):
    moved = load(book(CORRECTED))
    moved["EDCM discounts"].insert_rows(57)
    moved.save(tmp_path / "results.xlsx")
    verdict = checked(tmp_path / "results.xlsx")
    assert (verdict.status, verdict.faults) == ("unknown", ())
    assert "the layout has moved" in verdict.objections[0].reason
    moved["CE-Allocation"].insert_rows(2)
    moved.save(tmp_path / "inputs.xlsx")
    with pytest.raises(pcdm.InputError, match="the layout has moved"):
        checked(tmp_path / "inputs.xlsx")


def test_copies_of_an_input_that_disagree_are_named_first(book, tmp_path):
    filled = tmp_path / "filled.xlsx"
    write_filled(book(CORRECTED), filled, checked(book(CORRECTED)).usual.cells)
    assert checked(filled).status == "equal"
    verdict = checked(changed(filled, tmp_path / "copy.xlsx", {"CC-Allocation!F63": 90}))
    first_lines = "\n".join(heading(verdict))
    assert verdict.status == "unknown"
    assert "points away" in first_lines
    assert "CE-Allocation!F63 and CC-Allocation!F63" in first_lines
