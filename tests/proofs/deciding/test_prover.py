"""The prover must not prove what is false."""

import pytest

import pcdm
from pcdm.api.proving.proofs import prove_claim
from pcdm_proofs import Assumption, Claim, Lemma
from pcdm_proofs.solving.z3_script import Script
from pcdm_spec.dcp212.p25_05_operating_expenditure import meav
from pcdm_spec.dcp212.p25_12_revenue import (
    allowed_revenue,
    net_incentive_revenue,
    revenue_not_to_share,
)
from pcdm_spec.dcp212.p25_14b_units_flowing import hv_adjustment_factor, losses
from pcdm_spec.dcp212.p25_17_discounts import discount, u
from pcdm_spec.notation import equal, unequal


def prove(holds, *assumptions, **more):
    assuming = [Assumption("", condition) for condition in assumptions]
    return prove_claim(Claim("trial", "", holds=holds, assuming=assuming, **more), pcdm.Model(), 1)


def test_a_true_claim_needs_no_hints():
    assert prove(hv_adjustment_factor >= 0.5).status == "proved"
    assert prove(u > 0, revenue_not_to_share > 0).status == "proved"
    assert prove(u < 1, revenue_not_to_share < allowed_revenue).status == "proved"


def test_a_false_claim_gets_a_dataset_that_replays():
    proof = prove(discount < 1)
    assert proof.status == "refuted"
    assert proof.as_expected is False
    assert pcdm.evaluate(proof.counterexample).discounts["0000"]["LV demand"] == 1


def test_a_narrow_counterexample_is_found_by_the_solver():
    proof = prove((u < 0.1234) | (u > 0.1235))
    assert 0.1234 <= pcdm.evaluate(proof.counterexample)["u"] <= 0.1235


def test_a_counterexample_meets_the_assumptions():
    proof = prove(u > 0.01, equal(net_incentive_revenue, 0))
    assert proof.counterexample["net_incentive_revenue"] == 0
    assert pcdm.evaluate(proof.counterexample)["u"] <= 0.01


@pytest.mark.slow
@pytest.mark.parametrize(
    "assumptions", [(losses > 1, losses < 1), (losses < 0,), (meav["HV"] < 0,)]
)
def test_assumptions_that_cannot_hold_prove_nothing(assumptions):
    proof = prove(discount <= 1, *assumptions)
    assert proof.status == "unknown"
    assert proof.as_expected is False
    assert "meets the assumptions" in proof.explanation


def test_a_false_lemma_is_not_believed():
    assert (
        prove(u > 0, using=[Lemma(revenue_not_to_share > 0, [revenue_not_to_share])]).status
        == "refuted"
    )


@pytest.mark.parametrize(
    "holds", [equal(losses / losses, 1), equal(0 / losses, 0), equal(1 / losses, 1 / losses)]
)
def test_a_claim_s_own_division_by_zero_proves_nothing(holds):
    assert prove(holds).counterexample["losses"] == 0
    assert prove(holds, losses > 0).status == "proved"


def test_a_divisor_is_not_assumed_non_zero_in_a_claim_about_it():
    assert (
        prove(
            unequal(allowed_revenue, 0),
            using=[Lemma(u * allowed_revenue >= revenue_not_to_share, [u])],
        ).status
        == "refuted"
    )


def test_running_out_of_time_is_a_failure(monkeypatch):
    monkeypatch.setattr(Script, "solve", lambda self, seconds: ("unknown", {}))
    proof = prove(hv_adjustment_factor >= 0.4321)
    assert proof.status == "unknown"
    assert proof.as_expected is False
    assert "ran out of time" in proof.explanation


@pytest.mark.parametrize(
    ("holds", "message"),
    [(losses <= allowed_revenue, "mixes GWh"), (meav["MV"] > 0, "not defined")],
)
def test_a_malformed_claim_is_an_error(holds, message):
    with pytest.raises(pcdm.InputError, match=message):
        prove(holds)
