import json
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pcdm
from pcdm.datasets.vary_option import varied
from tests.support import real


@pytest.mark.slow
def test_every_input_within_5_per_cent_on_a_real_dataset():
    found = pcdm.bounds(
        pcdm.load(real("2015-02/ENWL")), ["*=5%", "network_length_split=0%"], seconds=120
    )
    assert found.cells["EHV", "LV demand"].attained == pytest.approx((0.6552, 0.7330), abs=3e-4)
    for bound in found.cells.values():
        (low, high), (least, most) = bound.proved, bound.attained
        assert low <= least <= most <= high
        assert high - low <= 1.25 * (most - least)
    assert found.cap_binds.can is False
    assert found.negative_discount.can is False
    assert found.doubts == ()


@pytest.mark.slow
def test_each_attained_value_comes_from_a_dataset_that_runs(cli, tmp_path):
    vary = ("--vary", "net_incentive_revenue=-£30m:£10m", "--vary", "losses=20%")
    record = json.loads(cli("bounds", *vary, "--save", tmp_path, "--format", "json").out)
    for end, value in zip(
        ("least", "most"), record["discounts"]["EHV"]["LV demand"]["attained"], strict=True
    ):
        results = pcdm.evaluate(pcdm.load(tmp_path / f"EHV-LV-demand-{end}.toml"))
        assert results.discounts["EHV"]["LV demand"] == pytest.approx(value, abs=1e-12)
    assert record["cap_can_bind"] is True
    assert record["discounts"]["0000"]["LV demand"]["proved"][1] == 1
    assert "cap" in cli("run", tmp_path / "cap-binds.toml").err


def test_a_divisor_that_may_be_zero_leaves_no_lower_bound(cli):
    run = cli("bounds", "--vary", "net_incentive_revenue=-£900m:£0", "--timeout", "2")
    assert "A divisor may be zero" in run.out
    assert "no bound" in run.out
    assert "A discount can be negative." in run.out


def test_sweep_points_here(cli):
    assert "pcdm bounds" in cli("sweep", "--vary", "losses=5%", "-n", "10").err


PATTERNS = [
    "total_cost",
    "cost_at_level",
    "units_*",
    "*_allowance",
    "unit_meav",
    "net_inc*",
    "capex",
    "*split*",
]


@pytest.mark.slow
@settings(max_examples=max(1, settings.default.max_examples // 8))
@given(
    st.dictionaries(
        st.sampled_from(PATTERNS), st.sampled_from([1, 10, 60, 400]), min_size=1, max_size=3
    ),
    st.sampled_from([pcdm.Model(), pcdm.Model("dcp231", "practice", cdcm=True)]),
)
def test_evaluation_never_falls_outside_a_proved_bound(amounts, model):
    example, generator = pcdm.example(), random.Random(0)
    vary = [f"{pattern}={amount}%" for pattern, amount in amounts.items()]
    found = pcdm.bounds(example, vary, model, seconds=0.5)
    program = model.compile().program
    ranges = varied(vary, example, program)
    trials = [dataset for bound in found.cells.values() for dataset in bound.datasets][::3]
    for _ in range(10):
        parts = {name: generator.choice([0, 1, generator.random()]) for name in ranges}
        trials.append(
            example.with_inputs(
                {n: r.low + parts[n] * (r.high - r.low) for n, (r, _) in ranges.items()}
            )
        )
    for trial in (example, *trials):
        try:
            results = model.evaluate(trial)
        except pcdm.UndefinedError:
            assert found.doubts
            assert trial is not example
            continue
        for cell, name in program.cells.items():
            low, high = found.cells[cell].proved
            assert low is None or low <= results[name]
            assert high is None or results[name] <= high
