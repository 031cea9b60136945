"""Questions of direction and of change, typed as a reviewer would, with no hints."""

import pytest

import pcdm
from tests.support import real

TOP, FEES = "EHV and 132kV", "Ofgem licence fees"
SHARES = "price_control_share >= 0"
AMPLY = 120  # seconds, so that a busy machine cannot change an answer

TRUE_OF_ANY_DATA = {
    "more Allowed Revenue never lowers a discount under practice": {
        "claim": "after(discount) >= discount",
        "model": pcdm.Model(reading="practice"),
        "raising": "allowed_revenue",
        "assume": [SHARES, "0 <= revenue_not_to_share < allowed_revenue"],
    },
    "fewer LV units never lower the LV mains allocation": {
        "claim": "after(allocation[LV mains]) >= allocation[LV mains]",
        "lowering": "units_distributed[LV]",
        "assume": ["level_revenue >= 0", "revenue_not_to_share >= 0"],
    },
    "a higher direct cost never lowers its level's proportion": {
        "claim": f"after(direct_cost_proportion[{TOP}]) >= direct_cost_proportion[{TOP}]",
        "raising": f"cost_at_level[Faults, {TOP}]",
    },
    "a rise is never by nothing": {"claim": "after(u) > u", "raising": "net_incentive_revenue"},
    "with no 132kV assets two categories agree": {
        "claim": "discount[0000, *] = discount[132kV, *]",
        "assume": "mapped_meav[132kV] = 0",
    },
    "with no licence fees two methods agree": {
        "model": pcdm.Model("dcp231"),
        "to": pcdm.Model("dcp306"),
        "assume": [f"total_cost[{FEES}] = 0", f"cost_at_level[{FEES}, *] = 0"],
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("name", TRUE_OF_ANY_DATA)
def test_a_true_claim_is_proved(name):
    assert pcdm.prove(**TRUE_OF_ANY_DATA[name], seconds=AMPLY).status == "proved"


def test_higher_licence_fees_never_lower_an_lv_discount():
    proof = pcdm.prove(
        "after(discount[*, LV demand]) >= discount[*, LV demand]",
        pcdm.Model("dcp306"),
        dataset=pcdm.load(real("2021-02/ENWL")),
        vary="net_incentive_revenue=10%",
        raising=f"total_cost[{FEES}]",
        seconds=AMPLY,
    )
    assert proof.status == "proved"


@pytest.mark.slow
def test_practice_is_up_to_four_points_above_the_text():
    proof = pcdm.prove(
        "0 <= after(discount[*, HV generation]) - discount[*, HV generation] <= 4%",
        to=pcdm.Model(reading="practice"),
        dataset=pcdm.load(real("2015-02/ENWL")),
        vary="*=5%",
        seconds=AMPLY,
    )
    assert proof.status == "proved"


def test_a_value_that_only_an_irrational_input_gives():
    dataset, claim = pcdm.load(real("2015-02/ENWL")), "discount[EHV, LV demand] != 70%"
    proof = pcdm.prove(claim, dataset=dataset, vary="net_incentive_revenue=50%", seconds=AMPLY)
    assert proof.status == "refuted"
    assert round(proof.counterexample["net_incentive_revenue"]) == 9_993_204


@pytest.mark.slow
@pytest.mark.xfail(reason="it is true, but the bounds are too wide to show it", strict=True)
def test_a_gap_between_two_categories_with_every_input_within_ten_per_cent():
    claim = "discount[132kV, LV demand] >= discount[EHV, LV demand] + 5%"
    dataset = pcdm.load(real("2015-02/ENWL"))
    assert pcdm.prove(claim, dataset=dataset, vary="*=10%", seconds=1).status == "proved"


def test_a_given_figure_can_be_doubled(cli, tmp_path):
    pcdm.example().save(path := tmp_path / "own.toml")
    question = ["prove", "--input", path, "--set", "u=5%", "--double", "u", "--claim"]
    assert cli(*question, "after(u) = 10%").code == 0
    doubled = pcdm.evaluate(pcdm.example().with_inputs({"u": 0.1})).discounts["EHV"]["LV demand"]
    near = f"abs(after(discount[EHV, LV demand]) - {doubled:.9f}) < 0.000001"
    assert cli(*question, near).code == 0
    assert cli(*question, "after(discount) = discount").code == 1
