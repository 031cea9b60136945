"""Amendments as TOML. The example has £8.5m of incentives and £9.5m of exit charges."""

import subprocess
import sys
from fractions import Fraction

import pytest

import pcdm
from pcdm_spec import notation as n
from tests.support import ROOT, flat, records

from .files import LEVY, amendment, rewrite, row

EXAMPLES = ROOT / "docs" / "examples"
USUAL = pcdm.evaluate(pcdm.example(), exact=True)
CYBER = {"key": "MEAV", "capitalised": "25%", "kind": "indirect"}


@pytest.fixture
def model(tmp_path):
    def make(*changes, method="dcp212", **more):
        return pcdm.Model(method, amendments=[amendment(tmp_path / "a.toml", *changes, **more)])

    return make


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "figure", "expected"),
    [
        (
            [LEVY, rewrite("revenue_not_to_share", "revenue_not_to_share + levy")],
            "u",
            Fraction(20, 265),
        ),
        ([rewrite("U", "u + 1%"), rewrite("u", "2 * u")], "u", Fraction(36, 265) + Fraction(1, 50)),
        ([rewrite("net_incentive_revenue", "0")], "revenue_not_to_share", 9_500_000),
        (
            [rewrite("net_incentive_revenue", "net_incentive_revenue / 2")],
            "u",
            Fraction(1375, 26500),
        ),
        (
            [rewrite("network_length_split[EHV]", "40%")],
            "network_length_split[EHV]",
            Fraction(2, 5),
        ),
        ([rewrite("network_length_split[EHV]", "40%")], "network_length_split[132kV]", 1),
        (
            [rewrite("discount[HVplus, *]", "min(discount, 50%)")],
            "discount[HVplus, LV demand]",
            0.5,
        ),
        (
            [rewrite("discount[HVplus, *]", "discount[EHV, *]")],
            "discount[HVplus, LV demand]",
            USUAL["discount[EHV, LV demand]"],
        ),
        (
            [rewrite("discount", "50%"), rewrite("discount[EHV, *]", "0")],
            "discount[EHV, LV demand]",
            0,
        ),
        ([rewrite("gap", "allowed_revenue - £65m", result=True)], "gap", 200_000_000),
        (
            [rewrite("whole", "sum(allocation)", result=True)],
            "whole",
            sum(USUAL.table("allocation").values()),
        ),
        (
            [rewrite("by_level", "sum(expensed_cost for each category)", result=True)],
            "by_level[HV]",
            USUAL["level_expensed_cost[HV]"],
        ),
        ([rewrite("top", "max(discount)", result=True)], "top", USUAL["discount[0000, LV demand]"]),
        (
            [rewrite("top", "max(discount for each discount category)", result=True)],
            "top[HV generation]",
            USUAL["discount[0000, HV generation]"],
        ),
        (
            [rewrite("discount", "min(discount)")],
            "discount[0000, LV demand]",
            USUAL["discount[HVplus, HV generation]"],
        ),
        ([rewrite("price", "£1m / 100 GWh", unit="p/kWh", result=True)], "price", 1),
        ([row("Faults", cells={"capitalised": "50%"})], "capitalised[Faults]", 0.5),
        (
            [row("Cyber", cells=CYBER, defaults={"total_cost": "£4m", "cost_at_level": 0})],
            "allocated_cost[Cyber, HV]",
            4_000_000 * USUAL["meav_share[HV]"],
        ),
        (
            [row("Tree Cutting", remove=True)],
            "level_expensed_cost[HV]",
            USUAL["level_expensed_cost[HV]"] - USUAL["expensed_cost[Tree Cutting, HV]"],
        ),
    ],
)
def test_each_kind_of_change(model, example, changes, figure, expected):
    assert model(*changes).evaluate(example, exact=True)[figure] == expected


@pytest.mark.parametrize("in_one_file", [True, False])
@pytest.mark.parametrize(("function", "millions"), [("max", 900), ("min", -900)])
def test_the_highest_or_lowest_row_may_be_one_that_is_added_later(
    tmp_path, example, function, millions, in_one_file
):
    extreme = rewrite("extreme", f"{function}(total_cost)", result=True)
    added = row("Cyber", cells=CYBER, defaults={"total_cost": f"£{millions}m", "cost_at_level": 0})
    groups = [[extreme, added]] if in_one_file else [[extreme], [added]]
    files = [
        amendment(tmp_path / f"{n}.toml", *each, name=f"p{n}") for n, each in enumerate(groups)
    ]
    results = pcdm.Model(amendments=files).evaluate(example)
    assert results["extreme"] == millions * 1_000_000
    assert "extreme" not in results.limits  # it is not a cap or a floor
    assert not any("in extreme" in note for note in results.warnings)


def test_a_name_may_have_its_accents_as_separate_characters(tmp_path):
    path = amendment(tmp_path / "trial.toml", rewrite("u", "u / 2"), name="re\u0301vision")
    assert "r\u00e9vision" in str(pcdm.Model(amendments=[path]))


def test_a_default_acts_only_where_a_dataset_is_silent(model, example):
    amended = model({"input": "network_length_split[EHV]", "default": "40%"})
    values = {n: v for n, v in example.values.items() if "network_length_split" not in n}
    silent = amended.evaluate(values).table("network_length_split")
    assert silent == {"132kV": 1, "EHV": 0.4}
    stated = example.with_inputs({"network_length_split[EHV]": 0.9})
    assert amended.evaluate(stated)["network_length_split[EHV]"] == 0.9


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([rewrite("discunt", "50%")], "Did you mean 'discount'"),
        ([rewrite("discount[HVplsu, *]", "50%")], "nothing is called"),
        ([rewrite("u", "u + losses")], "this is in GWh"),
        ([rewrite("u", "allowed_revenue")], "u is in fraction, but the formula gives £"),
        ([rewrite("u", "discount")], "for each discount category, and u does not"),
        ([rewrite("discount", "min(discount, 90)")], "90 is read as 9,000%"),
        ([rewrite("u", "__import__('os')")], "cannot come here"),
        ([rewrite("u", "(" * 60 + "-u" + "+1%)" * 60)], "at most 40 operations deep"),
        ([rewrite("u", "after(u)")], "needs a second run"),
        ([rewrite("level_revenue", "sum(expensed_cost)")], "for each category"),
        ([LEVY, rewrite("revenue_not_to_share", "u * levy")], "form a cycle"),
        ([rewrite("network_length_split", "150%")], "out of range"),
        ([rewrite("u", "5%"), rewrite("u", "6%")], "changes u twice"),
        ([rewrite("discount[EHV, *]", "5%"), rewrite("discount", "6%")], "changes discount twice"),
        ([rewrite("losses", "0"), rewrite("losses", "9 GWh")], "changes losses twice"),
        ([row("Faults", cells={"capitalised": x}) for x in (0.1, 0.2)], "twice"),
        ([{"input": "network_length_split[EHV]", "default": x} for x in (0.1, 0.2)], "twice"),
        ([{"input": "network_length_split", "default": x} for x in (0.1, 0.2)], "twice"),
        ([LEVY, row("Faults", cells={"key": "Customers"})], "A new key needs a rule"),
        ([row("Faults", cells={"capitalised": 50})], "write 50% or 0.5"),
        ([row("Fault", cells={"key": "MEAV"})], "Did you mean 'Faults'"),
        ([row("Faults", cells={"source": "MEAV"})], "The choices are key"),
        ([row("Transmission Exit Charges", remove=True)], "is never"),
        ([{"input": "levy", "default": 1}], "needs a unit"),
        ([{"input": "levy", "unit": "£", "default": "5%"}], "not a unit of levy"),
        ([{"input": "u", "default": 1}], "u is calculated"),
        ([{"input": "levy", "unit": "fraction", "symbol": "U"}], "both have the symbol U"),
        ([{"figure": "u", "formla": "1%"}], "Did you mean 'formula'"),
        ([{"figure": "u", "input": "u"}], "exactly one of"),
    ],
)
def test_an_error_names_the_change_and_its_line(cli, tmp_path, changes, message):
    path = amendment(tmp_path / "a.toml", *changes)
    run = cli("run", "--amendment", path)
    assert (run.code, run.out) == (2, "")
    assert message in run.err
    assert f"change {len(changes)}" in run.err
    line = int(run.err.partition("a.toml: line ")[2].partition(",")[0])
    assert path.read_text("utf-8").splitlines()[:line].count("[[change]]") == len(changes)


def test_a_header_inside_a_text_is_no_change(cli, tmp_path):
    head = 'amendment_version = 1\nname = "a"\nsummary = """\n[[change]]\n"""\n'
    (path := tmp_path / "a.toml").write_text(head + '[[change]]\nfigure = "u"\nformula = "+"\n')
    assert "line 8, change 1" in cli("run", "--amendment", path).err


def test_it_cannot_undo_the_method_without_saying_so(model, example):
    flat_revenue = rewrite("level_revenue", "£1m")
    with pytest.raises(pcdm.InputError, match="would discard what 'dcp231' did"):
        model(flat_revenue, method="dcp231").evaluate(example)
    meant = model(flat_revenue, method="dcp231", overrides=["dcp231"])
    assert meant.evaluate(example)["level_revenue[HV]"] == 1e6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (LEVY, "no result depends on levy"),
        (rewrite("u", "u"), "leaves u as it was"),
        (row("Faults", cells={"key": "MEAV"}), "leaves the row 'Faults'"),
        (rewrite("direct_cost_proportion[LV]", "0"), "depends on direct_cost_proportion[LV]"),
        (rewrite("capitalised[Faults]", "0", where={"kind": "indirect"}), "no row is left to meet"),
    ],
)
def test_a_change_with_no_effect_is_said_to_have_none(model, example, change, reason):
    results = model(change).evaluate(example, exact=True)
    assert results.discounts == USUAL.discounts
    assert any("has no effect" in note and reason in note for note in results.notes)


@pytest.mark.slow
def test_dcp_306_as_data_is_proved_equal_to_the_method():
    written = pcdm.Model("dcp231", cdcm=True, amendments=[EXAMPLES / "dcp306.toml"])
    proof = pcdm.prove(model=pcdm.Model("dcp306", cdcm=True), to=written)
    assert (proof.status, proof.rows, proof.capex) == ("proved", 24, ("full", "totals"))
    assert not any("no effect" in note for note in proof.notes)


@pytest.mark.slow
def test_a_repeat_run_needs_no_sympy_and_an_edit_is_seen(tmp_path):
    script = (
        "import atexit, os, sys; from pcdm.cli import main;"
        "atexit.register(lambda: os._exit(7 + ('sympy' in sys.modules))); main(sys.argv[1:])"
    )

    def run(cap):
        path = amendment(tmp_path / "a.toml", rewrite("discount", f"min(discount, {cap})"))
        words = [sys.executable, "-c", script, "run", "--amendment", path, "--format=json"]
        done = subprocess.run(words, capture_output=True, text=True)
        return done.returncode, max(flat(records(done.stdout)[0]["discounts"]).values())

    assert [run(cap) for cap in ("61%", "61%", "62%")] == [(8, 0.61), (7, 0.61), (8, 0.62)]


@pytest.mark.slow
def test_every_command_changes_what_a_dataset_says_of_a_rewritten_input(cli, tmp_path):
    """Incentives are halved, so U is zero where the dataset states twice -£9.5m."""
    path = amendment(
        tmp_path / "a.toml", rewrite("net_incentive_revenue", "net_incentive_revenue / 2")
    )

    def ask(*words):
        return records(cli(*words, "--amendment", path, "--format=json").out)[0]

    assert ask("solve", "--for=net_incentive_revenue", "--when=u = 0")["intervals"] == [
        [-19e6, -19e6]
    ]
    assert ask("run", "--set=net_incentive_revenue=-£19m")["values"]["u"] == 0
    found = ask("bounds", "--vary=net_incentive_revenue=-£19m:£0", "--of=u")["figures"]["u"]
    assert found["attained"] == pytest.approx([0, 9.5 / 265])
    model = pcdm.Model(amendments=[path])
    assert model.lambdify("u", pcdm.example(), ["net_incentive_revenue"])(-19e6) == 0
    model.evaluate(pcdm.example()).dataset.save(tmp_path / "saved.toml")
    assert pcdm.load(tmp_path / "saved.toml").values == pcdm.example().values
    assert cli("export", "-o", tmp_path / "a.xlsx", "--amendment", path).code == 0
    assert ask("check-workbook", tmp_path / "a.xlsx")["status"] == "equal"


def test_a_key_alone_deducts_nothing_and_a_note_says_so(model, example):
    key = row("Network Rates", cells={"key": "Deduct from revenue"})
    rule = rewrite("revenue_not_to_share", "revenue_not_to_share + total_cost[Network Rates]")
    assert any("no formula does" in note for note in model(key).evaluate(example).notes)
    assert not any("no formula does" in note for note in model(key, rule).evaluate(example).notes)


def test_a_symbol_of_the_cdcm_is_free_until_its_discounts_are_asked_for(example):
    about = {"source": n.proposal("a test"), "meaning": "", "range": n.Range(), "default": 0}
    factor = n.Input("factor", "A factor", symbol="k", unit=n.fraction, **about)
    amendments = [n.Amendment("factor", "", [factor])]
    assert (
        pcdm.Model(amendments=amendments).evaluate(example, exact=True).discounts == USUAL.discounts
    )
    with pytest.raises(pcdm.InputError, match="both have the symbol k"):
        pcdm.Model(amendments=amendments, cdcm=True).evaluate(example)
