"""The named edge cases, and the strategies that start from them."""

import pytest
from hypothesis import given, seed, settings

import pcdm
from pcdm.strategies import datasets


def outcome(dataset, model=None):
    try:
        return pcdm.evaluate(dataset, model=model, exact=True)
    except pcdm.UndefinedError:
        return {}


def warns(text):
    return lambda results: any(text in warning for warning in results.warnings)


EDGES = {
    "scotland": lambda r: r["mapped_meav[132kV]"] == 0,
    "cap-exactly-met": lambda r: r["uncapped_discount[0000, LV demand]"] == 1,
    "cap-binds": warns("The 100% cap binds"),
    "negative-cost-at-ehv": lambda r: r["allocated_cost[Faults, EHV and 132kV]"] < 0,
    "negative-cost-at-lv": lambda r: r["allocated_cost[Faults, LV]"] < 0,
    "negative-remainder": lambda r: r["remainder[Faults]"] < 0,
    "negative-discount": warns("A discount is negative"),
    "short-splits": lambda r: r["network_length_split[132kV]"] < r["network_length_split[EHV]"] < 1,
    "no-losses": lambda r: r["hv_adjustment_factor"] == 1,
}


@pytest.mark.parametrize("capex", ["full", "totals"])
@pytest.mark.parametrize(
    "model", [pcdm.Model(), pcdm.Model(reading="practice", cdcm=True)], ids=str
)
def test_each_edge_case_is_what_its_name_says(model, capex):
    found = {name: outcome(pcdm.example(name, capex=capex), model) for name in pcdm.EDGE_CASES}
    assert {name for name, results in found.items() if results} == EDGES.keys()
    assert [name for name, is_at in EDGES.items() if not is_at(found[name])] == []
    assert [name for name, is_at in EDGES.items() if is_at(outcome(pcdm.example(), model))] == []


def drawn(count, **options):
    found = []

    @seed(count)
    @settings(max_examples=count, phases=["generate"])
    @given(datasets(**options))
    def keep(dataset):
        found.append(dataset)

    keep()
    return found


@pytest.mark.slow
def test_draws_reach_each_edge_often_and_few_are_wasted():
    outcomes = [outcome(dataset) for dataset in drawn(300)]
    assert 0 < outcomes.count({}) <= 30
    counts = {name: sum(is_at(r) for r in outcomes if r) for name, is_at in EDGES.items()}
    assert counts["scotland"] >= 30
    assert [name for name, count in counts.items() if count < 5] == []


@pytest.mark.slow
@pytest.mark.parametrize("undefined", [True, False])
def test_undefined_datasets_can_be_asked_for_or_ruled_out(undefined):
    model = pcdm.Model("dcp395")  # under which no-costs has a value
    found = drawn(30, model=model, undefined=undefined)
    assert {not outcome(dataset, model) for dataset in found} == {undefined}


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"capex": "totals", "extreme": True}])
def test_a_draw_prints_as_the_python_that_makes_it(options):
    for dataset in drawn(20, **options):
        assert eval(repr(dataset)).values.items() >= dataset.values.items()


def test_hypothesis_reports_a_failure_that_can_be_pasted():
    @given(datasets())
    def only_in_england_and_wales(dataset):
        assert dataset["asset_quantity[132kV tower]"] > 0

    with pytest.raises(AssertionError) as failure:
        only_in_england_and_wales()
    assert "dataset=pcdm.example(" in "".join(failure.value.__notes__)
