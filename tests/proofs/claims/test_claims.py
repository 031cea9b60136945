import re

import pytest

import pcdm
from pcdm.api.proving.proofs import claims
from pcdm_spec.notation.terms import Constant, divisors, names_in
from tests.proofs.remembered import sharing_proofs
from tests.support import flat, records, words_of


def lowest(values, quantity):
    return min(value for name, value in values.items() if name.startswith(f"{quantity}["))


def ehv_parts(values):
    return sum(value for name, value in values.items() if name.startswith("ehv_allocation["))


FAULTS = {
    "discounts-never-negative": lambda v: lowest(v, "discount") < 0,
    "s-plus-u-always-positive": lambda v: lowest(v, "s") + v["u"] < 0,
    "expensed-proportions-never-negative": lambda v: lowest(v, "expensed_proportion") < 0,
    "level-meav-parts-sum-to-whole": lambda v: ehv_parts(v) > v["allocation[EHV and 132kV]"] + 1e-6,
    "hv-lv-ratio-at-most-1": lambda v: v["hv_lv_ratio"] > 1,
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "lost"),
    [
        ("", set()),
        (
            "--method dcp231 --reading text --read hv-lv-ratio=to-all-hv",
            {"revenue-conserved"},
        ),
        (
            "--method dcp306 --read ehv-denominator=level-meav --read floor=before-allocation",
            {"revenue-conserved"},
        ),
        (
            "--method dcp395 --cdcm --reading practice",
            {"revenue-conserved", "expensed-total-ignores-meav"},
        ),
    ],
)
def test_every_claim_is_decided_as_expected(cli, options, lost):
    with sharing_proofs():
        run = cli("prove", *options.split(), "--format", "json")
    assert [claim for claim in records(run.out) if not claim["as_expected"]] == []
    assert {claim["name"] for claim in records(run.out) if claim["stops_holding"]} == lost
    assert run.code == 0


@pytest.mark.slow
@pytest.mark.parametrize("name", FAULTS)
def test_a_counterexample_replays(cli, tmp_path, name):
    (claim,) = records(cli("prove", name, "--counterexamples", tmp_path, "--format", "json").out)
    (replayed,) = records(cli(*words_of(claim["replay"])[1:], "--format", "json").out)
    assert FAULTS[name](replayed["values"])


def test_the_readings_counterexample_replays(cli, tmp_path):
    assert cli("prove", "readings-agree", "--counterexamples", tmp_path).code == 0
    dataset = pcdm.load(tmp_path / "readings-agree.toml")
    text, practice = (
        flat(pcdm.evaluate(dataset, reading=r).discounts) for r in ("text", "practice")
    )
    assert max(abs(text[cell] - practice[cell]) for cell in text) > 0.01


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "formula", "bare", "claim"),
    [
        ("p25_17_discounts", "discount", "right", "cap"),
        ("p25_14e_direct_cost_proportion", "floored_cost", "left", "direct-proportion-bounded"),
    ],
)
def test_removing_the_cap_or_the_floor_fails(cli, tmp_path, module, formula, bare, claim):
    file = tmp_path / "bare.py"
    file.write_text(
        f"from pcdm_spec.dcp212.{module} import {formula} as f\n"
        "from pcdm_spec.notation import Amendment\n"
        f"BARE = Amendment('bare', '', [f.rewritten(f.body.{bare}, source=f.source, meaning='')])\n"
    )
    run = cli("prove", claim, "--amendment", file)
    assert run.code == 1
    assert f"refuted  {claim}" in run.out


def test_every_division_has_a_claim_whose_conditions_come_before_the_divisor():
    model = pcdm.Model("dcp395", cdcm=True)
    spec = model.specification()
    dividing = {
        "divisor-" + formula.name.replace("_", "-")
        for formula in spec.formulas
        if any(not isinstance(divisor, Constant) for divisor in divisors(formula.body))
    }
    found = {claim.name: claim for claim in claims(model)}
    assert len(dividing) > 20
    assert dividing <= set(found)
    for name in dividing:
        own = {step.name for step in spec.steps_of(found[name].about[0].name)}
        for assumption in found[name].assuming:
            rows = spec.instances(assumption.condition)
            assert not own & spec.upstream(n for _, row in rows for n in names_in(row))
            assert set(names_in(found[name].holds)) - set(names_in(assumption.condition))


def test_an_unknown_claim_gets_a_suggestion(cli):
    run = cli("prove", "reading-agree")
    assert run.code == 2
    assert "Did you mean 'readings-agree'" in run.err


def test_a_headline_owns_up_to_its_assumptions():
    conditional = [claim for claim in claims(pcdm.Model("dcp231", cdcm=True)) if claim.assuming]
    assert len(conditional) > 10
    for claim in (claim for claim in conditional if claim.expect == "proved"):
        assert re.search(r"(?i)\b(if|when|without|units in which)\b", claim.statement)


@pytest.mark.slow
def test_claims_cover_the_form_of_capex_that_real_datasets_have(cli):
    names = ("cap", "no-negative-discount-from-inputs", "hv-capex-conserved")
    found = {c["name"]: c for c in records(cli("prove", *names, "--format", "json").out)}
    assert [found[name]["capex"] for name in names] == [["full", "totals"]] * 2 + [["full"]]
    assert found["cap"]["rows"] == 20
