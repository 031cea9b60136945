"""A proof or a bound stands only if exact runs of each model bear it out."""

import random
from fractions import Fraction

import pytest

import pcdm
from pcdm.conditions.runs import Runs
from pcdm.second_opinion.trials import Trials
from tests.pcdm.proposals.files import amendment, row
from tests.support import once

from . import hunt

UNCHANGED = "sum(after(total_cost)) = sum(total_cost)"
CELLS = {"key": "MEAV", "capitalised": "0%", "kind": "indirect"}


@pytest.fixture
def new_cost():
    change = row("New", cells=CELLS, defaults={"total_cost": "£10m", "cost_at_level": 0})
    return pcdm.Model(amendments=[once("new-cost.toml", lambda path: amendment(path, change))])


@pytest.fixture
def shared_rows(monkeypatch):
    """The fault of version 0.1.0, which gave the first model the second's rows."""
    monkeypatch.setattr(Runs, "tables_for", lambda runs, *_: runs.second.spec.tables)


@pytest.mark.slow
def test_a_sum_is_over_its_own_model_s_rows(new_cost, example):
    assert pcdm.prove(UNCHANGED, to=new_cost).status == "refuted"
    assert pcdm.prove(UNCHANGED, new_cost, to=pcdm.Model()).status == "refuted"
    assert pcdm.prove(UNCHANGED, "dcp231", to="dcp306").status == "refuted"
    proof = pcdm.prove(f"{UNCHANGED} + total_cost[New]", to=new_cost)
    assert (proof.status, proof.left_out, proof.notes) == ("proved", (), ())
    rise = "sum(after(total_cost)) - sum(total_cost)"
    found = pcdm.bounds(example, ["losses=5%"], of=[rise], to=new_cost)
    assert found.figures[rise].proved == pytest.approx((10e6, 10e6))


def test_one_sum_over_both_models_rows_is_refused(new_cost):
    with pytest.raises(pcdm.InputError, match="only one model has the category 'New'"):
        pcdm.prove("sum(after(total_cost) - total_cost) = 0", to=new_cost)


def test_the_second_route_alone_catches_a_question_that_was_put_wrongly(
    new_cost, shared_rows, example
):
    for about in ({}, {"dataset": example}):
        proof = pcdm.prove(UNCHANGED, to=new_cost, **about)
        assert proof.status == "unknown" and proof.is_internal_error
    rise = "sum(after(total_cost)) - sum(total_cost)"
    found = pcdm.bounds(example, ["losses=5%"], of=[rise], to=new_cost)
    assert found.figures[rise].proved == (None, None)
    assert "Internal error" in found.warnings[0]


@pytest.mark.slow
def test_the_hunt_finds_that_fault(shared_rows):
    found = (each for number in (0, 1, 8, 9, 16, 17) for each in hunt.outcomes(number, 12))
    assert any(outcome == "DISAGREEMENT" for outcome, _, _ in found)


@pytest.mark.slow
@pytest.mark.parametrize("number", random.Random(0).sample(range(250), 8))
def test_a_sample_of_the_hunt_finds_no_disagreement(number):
    assert not [each for each in hunt.outcomes(number, 4) if each[0] == "DISAGREEMENT"]


@pytest.mark.parametrize(
    ("claim", "assuming", "moves", "is_true"),
    [
        ("allowed_revenue >= 0", [], {}, True),
        ("allowed_revenue > 0", [], {}, False),  # at an edge alone
        ("allowed_revenue > 0", ["allowed_revenue > £1m"], {}, True),
        ("not cap-binds", [], {}, False),
        ("any(discount = 0) and max(discount) <= 100%", [], {}, True),
        ("losses / 1 TWh * 1000 GWh = losses", [], {}, True),
        (
            "revenue_not_to_share_per_unit < 5 or revenue_not_to_share_per_unit >= 5p/kWh",
            [],
            {},
            True,
        ),
        ("after(losses) = 2 * losses", [], {"losses": "doubling"}, True),
        ("after(losses) < losses", [], {"losses": "raising"}, False),
    ],
)
def test_what_the_second_route_makes_of_a_claim(example, claim, assuming, moves, is_true):
    opinion = Trials([pcdm.Model()], example, moves=moves).opinion(claim, assuming)
    assert (opinion.against is None and opinion.confirmed > 3) == is_true


def test_trials_keep_to_their_ranges(example):
    ends = Fraction(900), Fraction(901)
    start = example.with_inputs(losses=900)
    trials = list(Trials([pcdm.Model()], start, {"losses": ends}).meeting())
    seen = {trial.datasets[0]["losses"] for trial in trials}
    assert (min(seen), max(seen)) == ends and len(seen) > 4
    assert {trial.datasets[0]["allowed_revenue"] for trial in trials} == {start["allowed_revenue"]}
