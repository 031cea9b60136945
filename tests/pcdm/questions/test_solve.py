import json
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pcdm
from tests.support import real

PENALTY = "net_incentive_revenue"


def intervals(cli, *arguments):
    run = cli("solve", *arguments, "--format", "json")
    assert run.code == 0, run.err
    return json.loads(run.out)["intervals"]


def test_the_cap_binds_once_penalties_outweigh_the_exit_charges(cli):
    run = cli("solve", real("2015-02/ENWL"), "--for", PENALTY, "--when", "cap-binds")
    assert "The cap binds when" in run.out
    assert "below -£9,083,000" in run.out


def test_a_linear_condition_worked_by_hand(cli, example):
    # U is (incentives + exit charges) / Allowed Revenue.
    edge = 0.1 * example["allowed_revenue"] - example["total_cost[Transmission exit charges]"]
    assert intervals(cli, "--for", PENALTY, "--when", "U >= 10%") == [[pytest.approx(edge), None]]
    ((low, high),) = intervals(cli, "--for", PENALTY, "--when", "u = 0.1")
    assert low == high == pytest.approx(edge)


def test_irrational_ends_and_the_range_of_the_input(cli):
    split = "network_length_split[EHV]"
    found = intervals(cli, "--for", split, "--when", f"{split} * {split} > 0.5")
    assert found == [[pytest.approx(0.5**0.5, rel=1e-15), 1]]


def test_it_says_when_there_is_none_and_when_the_input_has_no_effect(cli):
    run = cli("solve", "--for", "losses", "--when", "u < 0")
    assert "for no value of losses in its range" in run.out
    assert "No figure in the condition depends on losses." in run.out


def test_a_zero_divisor_is_left_out(example):
    solution = pcdm.solve(example, "allowed_revenue", "u > 0")
    assert solution.intervals == ((0, None, False, False),)
    assert solution.undefined == ((0, 0, True, True),)


def test_a_calculated_figure_can_be_the_unknown(example):
    (below, *_) = pcdm.solve(example, "u", "discount[0000, LV demand] = 100%").intervals
    assert below.high == 0
    assert below.has_high is True
    assert below.has_low is False


@pytest.mark.slow
def test_the_chart(cli, tmp_path):
    cli("solve", "--for", PENALTY, "--when", "cap-binds", "--chart", tmp_path / "curve.svg")
    assert "The condition holds" in (tmp_path / "curve.svg").read_text("utf-8")


UNKNOWNS = [
    PENALTY,
    "losses",
    "total_cost[Faults]",
    "cost_at_level[Faults, EHV and 132kV]",
    "units_distributed[HV]",
    "return_allowance",
    "network_length_split[132kV]",
]


@pytest.mark.slow
@settings(max_examples=max(1, settings.default.max_examples // 4))
@given(
    st.sampled_from(UNKNOWNS),
    st.sampled_from(["0000, LV demand", "EHV, HV generation", "132kV, LV demand"]),
    st.integers(-20, 100),
    st.sampled_from([pcdm.Model(), pcdm.Model("dcp306", "practice")]),
    st.lists(st.integers(-300, 300), min_size=3, max_size=3),
)
def test_evaluation_agrees_inside_and_outside_each_interval(name, cell, level, model, tenths):
    example, figure = pcdm.example(), f"discount[{cell}]"
    solution = pcdm.solve(example, name, f"{figure} >= {level}%", model)
    ends = [end for each in solution.intervals for end in each[:2] if end is not None]
    near = [float(end) + side * max(abs(float(end)), 1) * 1e-9 for end in ends for side in (-1, 1)]
    compared = 0
    for value in (example[name], *near, *(example[name] * tenth / 10 for tenth in tenths)):
        if solution.about.admits(value):
            changed = example.with_inputs({name: value})
            try:
                holds = model.evaluate(changed, exact=True)[figure] >= Fraction(level, 100)
            except pcdm.UndefinedError:
                continue
            assert holds == any(
                i.admits(Fraction(changed.values[name])) for i in solution.intervals
            )
            compared += 1
    assert compared


@pytest.mark.slow
def test_a_condition_on_a_table_is_solved_for_all_rows_and_for_any(cli):
    words = "solve", "--for", "net_incentive_revenue", "--when"
    first, second = cli(*words, "discount < 0").out.split("\n\n")[1].splitlines()[:2]
    assert "no value" in first
    assert "all 20 rows at once" in first
    assert "at least one row when net_incentive_revenue is below -£123,813,432" in second
    both, any_one = (
        json.loads(cli(*words, when, "--format=json").out)
        for when in ("discount < 0", "any(discount < 0)")
    )
    assert (both["intervals"], both["intervals_for_any"]) == ([], any_one["intervals"])
