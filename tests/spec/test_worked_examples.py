from fractions import Fraction as F

import pytest

import pcdm
from tests.worked import MILLION, WORKED, worked_dataset


@pytest.mark.parametrize("case", WORKED.values(), ids=WORKED)
def test_worked_example(case):
    assert case.found(pcdm.evaluate(case.dataset, read=case.read, exact=True)) == case.expected


def test_substations_may_be_identified_under_any_category():
    # £10m more of substations: the ratio is 40/120, so the £100m that is not identified splits 1:2.
    dataset = worked_dataset().with_inputs(
        {"capex[General reinforcement, HV substations, 2009/2010]": "£10m"}
    )
    capex = pcdm.evaluate(dataset, exact=True).table("net_capex")
    assert capex["HV/LV"] == (40 + F(100, 3)) * MILLION
    assert capex["HV"] == (120 + F(200, 3)) * MILLION


def test_loss_adjustment(example):
    # U = 1000 + 400/2 + 800/4 = 1400
    units = {"LV": 1000, "HV": 400, "EHV and 132kV": 800}
    dataset = example.with_inputs(
        {f"units_distributed[{k}]": v for k, v in units.items()}, losses=200
    )
    results = pcdm.evaluate(dataset, exact=True)
    assert results["hv_adjustment_factor"] == F(1500, 1600)
    assert results["ehv_adjustment_factor"] == F(1450, 1600)
    assert list(results.table("units_flowing").values()) == [1000, 1000, 1000, 1375, 2100]


@pytest.mark.parametrize(("level", "next_up"), [("EHV", "132kV/EHV"), ("132kV", "0000")])
def test_an_ldno_with_all_of_a_circuit_gets_the_next_category_s_discount(example, level, next_up):
    dataset = example.with_inputs({f"network_length_split[{level}]": 0})
    discounts = pcdm.evaluate(dataset, exact=True).discounts
    assert discounts[level] == discounts[next_up]
