"""Ways in which a user's own claim or amendment could be given a verdict that it has not earned."""

from dataclasses import replace

import pytest

import pcdm
from pcdm_proofs import Assumption, Claim
from pcdm_proofs.rules.signs_and_sizes import Rules
from pcdm_spec.dcp212.p25_05_allocation_rules import allocation_rules
from pcdm_spec.dcp212.p25_05_operating_expenditure import meav
from pcdm_spec.dcp212.p25_08_net_capex import (
    capex,
    capex_category,
    services_capex_share,
    ten_year_capex,
    year,
)
from pcdm_spec.dcp212.p25_12_revenue import allowed_revenue
from pcdm_spec.dcp212.p25_14b_units_flowing import hv_adjustment_factor, losses, units_distributed
from pcdm_spec.dcp212.p25_17_discounts import discount, u
from pcdm_spec.notation import (
    Amendment,
    Formula,
    Range,
    Rerun,
    Sum,
    cases,
    equal,
    fraction,
    proposal,
)
from tests.support import records, shared, words_of

SOURCE = proposal("a test")
GENERATION = "Generation-related"
FIRST_YEAR = capex[capex_category, "HV", "2005/2006"]
NO_NEGATIVE_SPEND = capex[capex_category, "HV", year] >= 0
LV_UNITS = units_distributed["LV"]


def prove(holds, *assumptions, model=None, **more):
    assuming = [Assumption("", condition) for condition in assumptions]
    return pcdm.prove(Claim("trial", "", holds=holds, assuming=assuming, **more), model)


def test_none_of_the_false_claims_is_proved(cli):
    run = cli("prove", "--claims", shared("faults/claims.py"), "--format", "json")
    assert [claim["status"] for claim in records(run.out)] == ["refuted", "refuted", "unknown"]
    assert run.code == 2
    assert "Did you mean 'direct'?" in run.err


@pytest.mark.parametrize(
    "limit",
    [
        Sum(ten_year_capex[capex_category, "HV"], capex_category),
        cases((capex_category.is_(GENERATION), 0), otherwise=ten_year_capex[capex_category, "HV"]),
    ],
    ids=["sum", "cases"],
)
def test_a_name_that_a_row_does_not_use_does_not_remove_it(limit):
    proof = prove(limit >= FIRST_YEAR, NO_NEGATIVE_SPEND)
    assert (proof.status, proof.rows, proof.left_out) == ("refuted", 6, ())
    assert GENERATION in proof.explanation


def test_a_row_that_lacks_a_figure_is_reported():
    proof = prove(ten_year_capex[capex_category, "HV"] >= FIRST_YEAR, NO_NEGATIVE_SPEND)
    assert (proof.status, proof.rows) == ("proved", 5)
    assert (
        f"1 more, because a figure does not exist there, such as ten_year_capex[{GENERATION}"
        in str(proof)
    )


def test_one_part_of_a_claim_does_not_remove_another_s_row():
    both = (FIRST_YEAR >= 0) & (ten_year_capex[capex_category, "HV"] >= 0)
    others = NO_NEGATIVE_SPEND.where(~capex_category.is_(GENERATION))
    assert prove(both.where(losses >= 0), others).status == "refuted"


def test_a_figure_that_no_row_has_is_an_error():
    with pytest.raises(pcdm.InputError, match="leaves that row out"):
        prove((ten_year_capex[GENERATION, "HV"] > 0) & (losses >= 0))


RATIO = Formula(
    "ratio", "", symbol="r", unit=fraction, source=SOURCE, meaning="", expression=LV_UNITS / losses
)


@pytest.mark.parametrize("ratio", [LV_UNITS / losses, RATIO], ids=["own", "in a formula"])
def test_a_guarded_division_does_not_rule_out_a_zero_divisor(ratio):
    proof = prove(hv_adjustment_factor < 1, (ratio >= 5).where(losses > 0), adds=[RATIO])
    assert (proof.status, proof.counterexample["losses"]) == ("refuted", 0)


@pytest.mark.parametrize(
    ("holds", "status"),
    [
        ((LV_UNITS / losses >= 0).where(losses > 0), "proved"),
        ((LV_UNITS / losses >= 0) | equal(losses, 0), "proved"),
        (~((losses > 0) & (LV_UNITS / losses < 0)), "proved"),
        ((LV_UNITS / losses >= 0).where(LV_UNITS > 0), "refuted"),
        (~(LV_UNITS / losses < 0), "refuted"),
    ],
)
def test_a_division_is_judged_under_its_guard(holds, status):
    assert prove(holds).status == status


def test_the_starting_dataset_is_brought_within_a_narrowed_range():
    model = pcdm.Model(amendments=[Amendment("low", "", [replace(losses, range=Range(0, 10))])])
    assert prove(losses <= 10, model=model).status == "proved"
    assert prove(losses < 50, losses > 100, model=model).status == "unknown"
    assert prove(losses < 10, model=model).counterexample["losses"] == 10
    assert "losses is out of this method's range" in str(model.evaluate(pcdm.example()))


@pytest.mark.parametrize(
    "added",
    [
        replace(losses, range=Range(1)),
        u.rewritten(0.5, source=SOURCE, meaning=""),
        discount.except_where(discount.over[0].is_("EHV"), 0, source=SOURCE, meaning=""),
        allocation_rules.row("Faults", capitalised=0, source=SOURCE),
        Rerun("total", "", swaps={losses: replace(losses, name="x"), meav: meav}, source=SOURCE),
    ],
)
def test_adds_cannot_change_the_method(added):
    with pytest.raises(pcdm.InputError, match=r"would replace|makes no difference"):
        prove(losses > 0, adds=[added])


def test_a_rerun_cannot_take_a_name_that_is_in_use():
    other = replace(losses, name="other_losses")
    rerun = Rerun("network", "", swaps={losses: other}, source=SOURCE)
    taken = replace(other, name="network_discount")
    with pytest.raises(pcdm.InputError, match="would replace network_discount"):
        prove(losses >= 0, adds=[other, taken, rerun])


def test_a_swap_that_meets_nothing_is_refused():
    other = replace(losses, name="other_losses")
    rerun = Rerun("second", "", swaps={losses: other}, up_to=[meav], source=SOURCE)
    with pytest.raises(pcdm.InputError, match="swaps losses, which makes no difference to meav"):
        prove(equal(rerun(meav), meav), adds=[other, rerun])


def test_a_changed_claim_or_amendment_is_decided_again():
    claim = Claim("trial", "", holds=losses > 0, assuming=[Assumption("", losses > 1)])
    assert pcdm.prove(claim).status == "proved"
    claim.assuming.clear()
    assert pcdm.prove(claim).status == "refuted"
    amendment = Amendment("high", "", [replace(losses, range=Range(1))])
    model = pcdm.Model(amendments=[amendment])
    assert pcdm.prove(claim, model).status == "proved"
    amendment.declarations.clear()
    assert pcdm.prove(claim, model).status == "refuted"


def test_a_claim_covers_each_form_of_capex_that_has_its_figures():
    assert prove(discount <= 1).capex == ("full", "totals")
    assert prove(FIRST_YEAR >= 0, NO_NEGATIVE_SPEND).capex == ("full",)
    share = prove(services_capex_share <= 1)  # an input as totals, but a quotient in full
    assert (share.status, share.capex) == ("refuted", ("full",))
    assert prove(services_capex_share <= 1, capex="totals").status == "proved"


def test_a_wrong_proof_is_an_internal_error(monkeypatch):
    monkeypatch.setattr(Rules, "proves", lambda self, goal: True)
    proof = prove(hv_adjustment_factor < 1)
    assert proof.status == "unknown"
    assert proof.as_expected is False
    assert "Internal error" in proof.explanation


def test_a_mistaken_comparison_is_refused():
    with pytest.raises(TypeError, match="use equal and unequal"):
        prove((losses >= 0) & (allowed_revenue == 0))


HEADING = """
from dataclasses import replace
from pcdm_proofs import Claim
from pcdm_spec.dcp212.p25_14b_units_flowing import losses
from pcdm_spec.dcp212.p25_17_discounts import discount
from pcdm_spec.notation import *
"""


def test_claims_in_lists_are_decided_and_saved_apart(cli, tmp_path):
    (path := tmp_path / "mine.py").write_text(
        HEADING + "TRUE = Claim('true', '', holds=losses >= 0)\n"
        "MORE = {'k': [TRUE, (Claim('false', '', holds=losses > n) for n in (0, 5))]}\n"
    )
    run = cli("prove", "--claims", path, "--format", "json", "--counterexamples", tmp_path)
    found = records(run.out)
    assert [claim["status"] for claim in found] == ["proved", "refuted", "refuted"]
    assert (run.code, len({claim["counterexample"] for claim in found})) == (1, 3)


@pytest.mark.slow
def test_a_counterexample_to_two_runs_replays(cli, tmp_path):
    (path := tmp_path / "mine.py").write_text(
        HEADING + "other = replace(losses, name='other_losses')\n"
        "again = Rerun('second', 'again', swaps={losses: other}, source=proposal('x'))\n"
        "SAME = Claim('same', '', adds=[other, again], holds=equal(again(discount), discount))\n"
    )
    run = cli("prove", "--claims", path, "--format", "json", "--counterexamples", tmp_path)
    command = words_of(records(run.out)[0]["replay"])[1:]
    values = records(cli(*command, "--format", "json").out)[0]["values"]
    assert values["second_discount[EHV, LV demand]"] != values["discount[EHV, LV demand]"]
    assert "second_discount[EHV, LV demand]" in cli(*command).out
    assert pcdm.load(tmp_path / "same.toml")["losses"] == values["losses"]


def test_a_counterexample_to_two_runs_replays_in_python():
    other = replace(losses, name="other_losses")
    again = Rerun("second", "again", swaps={losses: other}, source=SOURCE)
    proof = prove(again(hv_adjustment_factor) <= hv_adjustment_factor, adds=[other, again])
    results = proof.model.evaluate(proof.counterexample)
    assert results["second_hv_adjustment_factor"] > results["hv_adjustment_factor"]
