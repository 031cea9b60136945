"""Changes that build on one another, and the keys that a change may have."""

import random
from fractions import Fraction

import pytest

import pcdm
from pcdm.proposals.amendments.file import _KEYS
from pcdm.reviewing.coverage import in_full
from pcdm_spec.notation.node import walk
from tests.support import edited

from .files import amendment, rewrite, row

BOUNDARIES, USERS = ("0000", "EHV", "HVplus", "*"), ("LV demand", "HV generation", "*")
FORMULAS = {
    "min(discount, 70%)": lambda own, first: min(own, Fraction(7, 10)),
    "discount * 90% + discount * 5%": lambda own, first: own * Fraction(95, 100),
    "abs(discount - 50%)": lambda own, first: abs(own - Fraction(1, 2)),
    "discount + discount[0000, LV demand] * 1%": lambda own, first: own + first / 100,
}


@pytest.fixture
def amended(tmp_path):
    def model(*files):
        paths = [amendment(tmp_path / f"{n}.toml", *f, name=f"p{n}") for n, f in enumerate(files)]
        return pcdm.Model(amendments=paths)

    return model


def exact_discounts(model, dataset):
    table = model.evaluate(dataset, exact=True).discounts
    return {(boundary, user): v for boundary in table for user, v in table[boundary].items()}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_changes_apply_in_order_and_none_copies_another(amended, example, seed):
    generator, changes = random.Random(seed), []
    expected = exact_discounts(pcdm.Model(), example)
    for _ in range(30):
        boundary, user, formula = map(generator.choice, (BOUNDARIES, USERS, list(FORMULAS)))
        changes.append(rewrite(f"discount[{boundary}, {user}]", formula))
        first = expected["0000", "LV demand"]
        for cell, own in expected.items():
            if boundary in (cell[0], "*") and user in (cell[1], "*"):
                expected[cell] = FORMULAS[formula](own, first)
    model = amended(changes[:15], changes[15:])
    assert exact_discounts(model, example) == expected
    assert max(len(list(walk(f.body))) for f in model.specification().formulas) < 1000


@pytest.mark.slow
def test_a_step_follows_a_later_change_to_a_table(amended, example):
    by_key = rewrite("allocated_cost", "allocated_cost * 2", where={"key": "MEAV"})
    changes = [rewrite("allocated_cost[IFI, *]", "allocated_cost + £1m"), by_key]
    rekeyed = row("IFI", cells={"key": "MEAV"})
    plain = amended([rekeyed]).evaluate(example)["allocated_cost[IFI, HV]"]
    found = amended(changes, [rekeyed]).evaluate(example)["allocated_cost[IFI, HV]"]
    assert found == pytest.approx((plain + 1e6) * 2)


def test_a_cap_is_credited_to_the_change_that_made_it(amended, example):
    cap, scale = rewrite("discount", "min(discount, 80%)"), rewrite("discount", "discount * 90%")
    (note,) = (n for n in amended([cap], [scale]).evaluate(example).notes if "cap binds" in n)
    assert "(p0 (proposed))" in note


def test_cautions_and_answers_outlive_two_changes(amended, example):
    twice = [rewrite(name, f"{name} * 99%") for name in ("uncapped_discount", "u") for _ in "12"]
    notes = " ".join(amended(twice).evaluate(example.with_inputs(net_incentive_revenue=-2e8)).notes)
    assert "below zero" in notes and "no longer" not in notes


def test_an_absolute_value_is_no_floor_and_may_be_nested(amended, example):
    formula, expected = "u", pcdm.evaluate(example, exact=True)["u"]
    for _ in range(12):
        formula, expected = f"abs({formula} - 1%)", abs(expected - Fraction(1, 100))
    model = amended([rewrite("u", formula)])
    results = model.evaluate(example, exact=True)
    assert results["u"] == expected and "u" not in results.limits
    assert str(model.specification().quantities["u"].body).startswith("abs(")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (rewrite("x", "90", unit="%", result=True), 0.9),
        (rewrite("x", "2 * 3", unit="£m", result=True), 6e6),
        (rewrite("x", "1 - 25%", unit="%", result=True), 0.75),
        (rewrite("allowed_revenue", "300", unit="£m"), 300e6),
        (rewrite("losses", "losses - losses + 2", unit="TWh"), 2000),
        (rewrite("u", "5", unit="%"), 0.05),
    ],
)
def test_a_formula_s_bare_number_is_in_its_unit(amended, example, change, expected):
    assert amended([change]).evaluate(example)[change["figure"]] == pytest.approx(expected)


WORDS = {"title": "Other", "meaning": "Other words.", "symbol": "Q_z"}
OTHER_VALUES = {
    **WORDS,
    **{"unit": "£m", "default": 3, "minimum": -7, "maximum": 1e12, "for_each": "level"},
    **{"formula": "7", "where": {"key": "MEAV"}, "result": False},
    **{"row": "Metering", "cells": {"capitalised": "1%"}, "defaults": {"total_cost": 1}},
    "remove": True,
}


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        row("IFI", cells={"capitalised": "2%"}),
        {"input": "levy", "unit": "£", "default": 2},
        {"input": "net_incentive_revenue", "default": 2},
        {"input": "total_cost[IFI]", "default": 2},
        rewrite("x", "5", unit="£", result=True),
        rewrite("allocated_cost", "5"),
        rewrite("total_cost", "5"),
    ],
    ids=lambda change: str(next(iter(change.values()))),
)
def test_every_key_is_obeyed_or_refused(amended, change):
    def outcome(each):
        try:
            spec = amended([each]).specification("totals")
        except pcdm.InputError:
            return "refused"
        words = [(q.title, q.meaning, q.symbol) for q in spec.quantities.values()]
        return words, list(map(in_full, (*spec.quantities.values(), *spec.tables.values())))

    plain = outcome(change)
    assert plain != "refused"
    keys = next(keys for kind, keys in _KEYS.items() if kind in change)
    assert [key for key in keys if outcome({**change, key: OTHER_VALUES[key]}) == plain] == []


def test_the_same_amendment_twice_is_refused(cli, tmp_path):
    path = amendment(tmp_path / "a.toml", rewrite("discount", "discount * 90%"))
    copy = edited(path, tmp_path / "b.toml", "\n", "\n\n")
    for words in (("run", "--amendment", copy), ("compare", "--to-amendment", path)):
        run = cli(*words, "--amendment", path)
        assert run.code == 2 and "is given twice" in run.err


@pytest.mark.slow
def test_a_rewrite_is_cited_to_the_proposal(cli, tmp_path):
    path = amendment(tmp_path / "a.toml", rewrite("u", "5%"), name="t")
    run = cli("compare", "--reading", "practice", "--to-amendment", path)
    assert "u, 25.17; amended by t (proposed)" in run.out


@pytest.mark.slow
def test_a_built_in_claim_covers_a_new_row(cli, tmp_path):
    new = {"table": "discount_categories", "row": "EHV/HV", "cells": {"top": "EHV/HV"}}
    for share, code in (("100%", 0), ("50%", 1)):
        change = rewrite("uncapped_discount[EHV/HV, *]", f"{share} * p / (s + u)")
        path = amendment(tmp_path / "a.toml", new, change)
        assert cli("prove", "higher-boundary-pays-more", "--amendment", path).code == code
