from pathlib import Path

import openpyxl
import pytest

import pcdm
from pcdm.cli import main
from tests import sources
from tests.made_up import method_m
from tests.support import EXAMPLE, flat, libreoffice, once, read_case, real

CAPPED, NEGATIVE = "edge/cap-binds-widely", "edge/negative-ehv-costs"
# What makes the example such a case, where the reference cases are not at hand.
STAND_INS = {
    CAPPED: {"net_incentive_revenue": -60e6},
    NEGATIVE: {"cost_at_level[Faults, EHV and 132kV]": -9e6},
}
# Each is a dataset, a model, and inputs to edit in the exported workbook.
EXPORTS = {
    "example": (None, pcdm.Model("dcp395", cdcm=True), {}),
    "edited": (None, pcdm.Model(), {"net_incentive_revenue": -30e6, "losses": 2000}),
    "options": (None, pcdm.Model(read={"hv-lv-ratio": "to-all-hv", "scotland": "two-levels"}), {}),
    "cap": (CAPPED, pcdm.Model(reading="practice"), {}),
    "negative": (NEGATIVE, pcdm.Model(cdcm=True), {}),
}


def file_of(case):
    if case is None:
        return EXAMPLE
    if sources.BEST == sources.REAL:
        return real(case)
    return once(f"{Path(case).name}.toml", pcdm.example().with_inputs(STAND_INS[case]).save)


def export(source, model, target):
    options = ["--method", model.method, "--reading", model.reading]
    if model.cdcm:
        options.append("--cdcm")
    options += [word for pair in model.read.items() for word in ("--read", "=".join(pair))]
    with pytest.raises(SystemExit, match="0"):
        main(["export", str(source), "-o", str(target), *options])
    return target


def figures_in(path, results):
    """Each calculated figure, found by its table's name and its labels."""
    book, found = openpyxl.load_workbook(path, data_only=True), {}
    for sheet in (book["Discounts"], book["Calculations"]):
        quantity = None
        for label, *cells in sheet.iter_rows(values_only=True):
            if label in results.model.program.quantities:
                quantity, headings = results.model.program.quantities[label], cells
            elif label is None:
                quantity = None
            elif quantity:
                row = label if label != quantity.title else ""
                for heading, value in zip(headings, cells, strict=True):
                    if value is not None:
                        name = f"{quantity.name} {row} {heading.removeprefix('Value')}"
                        found[results.model.program.find(name)] = value
    return found


def calculated(results):
    return {
        name: value for name, value in results.items() if name not in results.model.program.inputs
    }


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    paths = []
    for name, (dataset, model, edits) in EXPORTS.items():
        path = export(file_of(dataset), model, folder / f"{name}.xlsx")
        book = openpyxl.load_workbook(path)  # saving it again drops every stored value
        for row in book["Inputs"].rows:
            row[4].value = edits.get(row[0].value, row[4].value)
        book.save(path)
        assert openpyxl.load_workbook(path, data_only=True)["Discounts"]["B11"].value is None
        paths.append(path)
    book["Inputs"]["E13"] = None
    book.save(blanked := folder / "blanked.xlsx")
    return {path.stem: path for path in libreoffice([*paths, blanked], "xlsx", folder / "out")}


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPORTS)
def test_libreoffice_recalculates_every_figure_from_the_formulas(recalculated, name):
    dataset, model, edits = EXPORTS[name]
    results = model.evaluate(pcdm.load(file_of(dataset)).with_inputs(edits))
    found = figures_in(recalculated[name], results)
    for figure, value in calculated(results).items():
        # A remainder can cancel to nothing, so sums of money are held to a millionth of a pound.
        slack = 1e-6 if results.model.program.about(figure).unit == "£" else 1e-12
        assert found[figure] == pytest.approx(value, rel=1e-12, abs=slack)
    assert dict(model.evaluate(pcdm.load(recalculated[name]))) == pytest.approx(
        dict(results), abs=1e-6
    )


@pytest.mark.slow
def test_the_workbook_says_when_an_input_is_blank(recalculated):
    def check(name):
        return openpyxl.load_workbook(recalculated[name], data_only=True)["Discounts"]["B6"].value

    assert check("negative") == "Every input is a number."
    assert check("blanked").startswith("An input is blank")


def test_values_are_stored_and_the_workbook_is_a_dataset(tmp_path):
    source, expected = read_case("2015-02/ENWL.dcp212.json")
    path = export(source, pcdm.Model(), tmp_path / "model.xlsx")
    results = pcdm.evaluate(pcdm.load(path))
    assert flat(results.discounts) == pytest.approx(flat(expected["discounts"]["text"]), abs=1e-12)
    assert figures_in(path, results) == pytest.approx(calculated(results), rel=1e-14)


@pytest.mark.slow
@pytest.mark.parametrize("make", [pcdm.example, method_m.dataset])
@pytest.mark.parametrize("method", ["dcp212", "dcp395"])
def test_its_own_calculations_are_not_taken_for_stray_inputs(method, make, tmp_path):
    """With capex in full, it works out a figure that is an input in the other forms."""
    dataset = make()
    dataset.save(source := tmp_path / "source.toml")
    reopened = pcdm.load(export(source, pcdm.Model(method, cdcm=True), tmp_path / "model.xlsx"))
    assert (reopened.capex_form, reopened.warnings) == (dataset.capex_form, ())


def test_sums_use_ranges_and_no_calculation_is_a_pasted_value(tmp_path):
    book = openpyxl.load_workbook(export(EXAMPLE, pcdm.Model(), tmp_path / "model.xlsx"))
    cells = [cell for row in book["Calculations"].rows for cell in row if cell.value is not None]
    assert {cell.data_type for cell in cells} == {"s", "f"}
    formulas = [cell.value for cell in cells if cell.data_type == "f"]
    assert max(formula.count("+") for formula in formulas) <= 4
    assert max(map(len, formulas)) < 150  # a chain of 47 assets would take about 230
    assert book["Inputs"].freeze_panes == "A5"
