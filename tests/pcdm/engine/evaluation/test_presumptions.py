"""Whether a DNO is in Scotland: stated, or else presumed alike by every way of calculating."""

import openpyxl
import pytest

import pcdm
from tests.support import flat, records

AREA, POLES = "in_england_or_wales", "asset_quantity[132kV tower]"
SUBSTATIONS, CELL = "ehv_allocation[132kV/EHV]", "discount[132kV/EHV, HV generation]"
SCOTLAND = pcdm.example("scotland")


@pytest.mark.parametrize(
    ("changes", "is_scottish"),
    [
        ({}, True),
        ({POLES: "1e-30"}, False),  # there is no threshold
        ({POLES: 5, "unit_meav[132kV tower]": 0}, True),
        ({"mapped_meav[132kV]": 1}, False),
        ({AREA: 1}, False),
        ({POLES: 5, AREA: 0}, True),
    ],
)
def test_it_is_stated_or_follows_from_the_132kv_circuits(changes, is_scottish):
    dataset = SCOTLAND.with_inputs(changes)
    results = pcdm.evaluate(dataset)
    assert dataset[AREA] == results[AREA] == (not is_scottish)
    assert (results[SUBSTATIONS] == 0) == is_scottish
    assert sum(results.table("ehv_meav_share").values()) == pytest.approx(1)
    assert any("although" in note for note in results.notes) == (AREA in changes)


def test_a_presumption_is_not_saved(tmp_path):
    pcdm.evaluate(SCOTLAND).dataset.save(tmp_path / "a.toml")
    assert AREA not in list(pcdm.load(tmp_path / "a.toml"))


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["numpy", "numba"])
def test_each_scenario_has_its_own(backend):
    counts = [0, 1000, 0]
    expected = [pcdm.evaluate(SCOTLAND.with_inputs({POLES: n}))[CELL] for n in counts]
    swept = pcdm.Model().compile().evaluate_arrays(SCOTLAND, {POLES: counts}, backend=backend)
    assert swept[CELL].tolist() == pytest.approx(expected)
    assert pcdm.Model().lambdify(CELL, SCOTLAND, [POLES])(counts).tolist() == pytest.approx(
        expected
    )


@pytest.mark.slow
def test_an_exact_question_holds_it_and_says_so():
    found = pcdm.bounds(SCOTLAND, [f"{POLES}=0:5000"])
    assert f"{AREA} stays at 0" in repr(found)
    assert f"{AREA} stays at 0" in repr(pcdm.solve(SCOTLAND, POLES, f"{CELL} > 50%"))
    bound = found.cells["EHV", "LV demand"]
    replayed = [pcdm.evaluate(each).discounts["EHV"]["LV demand"] for each in bound.datasets]
    assert replayed == pytest.approx(list(map(float, bound.attained)))
    assert AREA not in repr(pcdm.bounds(SCOTLAND, ["asset_quantity=5%"]))


def test_a_pattern_does_not_vary_it(cli):
    sweep = ("sweep", f"--set={AREA}=1", "-n9", "--format=json")
    assert AREA not in records(cli(*sweep, "--vary=*=5%").out)[0]["varied"]
    assert "is 1 or 0" in cli(*sweep, f"--vary={AREA}=5%").err


@pytest.mark.slow
def test_a_workbook_that_ignores_scotland_is_not_equal_to_the_text(cli, tmp_path):
    book, shown = tmp_path / "model.xlsx", tmp_path / "shown.toml"
    cli("export", "--read=scotland=as-mapped", "-o", book)
    run = cli("check-workbook", book, "--reading=text", "--counterexample", shown, "--format=json")
    assert records(run.out)[0]["status"] == "differs"
    ours, theirs = (pcdm.evaluate(shown, read=r) for r in ({}, {"scotland": "as-mapped"}))
    assert flat(ours.discounts) != flat(theirs.discounts)


def test_an_export_states_it_and_checks_it_against_the_assets(cli, tmp_path):
    cli("export", "--set=asset_quantity[132*]=0", "-o", book := tmp_path / "model.xlsx")
    assert pcdm.load(book).values[AREA] == 0
    assert f"no longer agree with {AREA}" in openpyxl.load_workbook(book)["Discounts"]["B6"].value
