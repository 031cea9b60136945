import json

import pytest

import pcdm
from pcdm.api.proving.proofs import applies_to, claims
from tests.support import case_names, read_case, real, records, words_of


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "status"),
    [
        ("discount <= 100%", "proved"),
        ("0 <= meav_share <= 1", "proved"),
        ("sum(meav_share) = 1", "proved"),
        ("not (Discount[hvplus, hv generation] != 0)", "proved"),
        ("discount[0000, *] < 1", "refuted"),
        ("any(discount <= 0)", "proved"),
        ("not cap-binds", "refuted"),
        ("[Allowed Revenue] - £3m < allowed revenue and losses + 1 MWh > losses", "proved"),
        (
            "losses + 1000 MWh = losses + 1 and allowed_revenue + £1,000k = allowed_revenue + 1e6",
            "proved",
        ),
        ("losses + 1000 MWh = losses + 1000", "refuted"),
        ("min(u, 0) <= 0 <= abs(-u)", "proved"),
        ("losses / 1 TWh = losses / 1000 GWh", "proved"),
        ("losses < 2 * 1 TWh or losses >= 2000", "proved"),
        ("min(discount) <= 0 <= max(discount) <= 1", "proved"),
    ],
)
def test_conditions_mean_what_they_say(claim, status):
    assert pcdm.prove(claim).status == status


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        (
            "discount < £3m",
            "at character 12 (discount < ▶£3m): this is in £, but the other side is in fraction",
        ),
        ("losses > allowed_revenue", "this is in £, but the other side is in GWh"),
        ("discont < 1", "Did you mean 'discount'"),
        ("discount[EHV, LV demnd] < 1", "Did you mean 'discount[EHV, LV demand]'"),
        ("discount", "a comparison such as > 0 is needed"),
        ("(u > 0", "a closing bracket"),
        ("u > > 0", "at character 5"),
        ("(u > 0) + 1 > 0", "a figure is needed"),
        ("__import__('os').system('true') > 0", "cannot come here"),
        ("u ** 2 > 0", "cannot come here"),
        ("u > 1e999", "too large"),
        ("after(u) > u", "needs a second run"),
        ("-" * 100 + "u > 0", "at most 40 operations deep"),
        ("u > 0 and " * 300, "at most 2,000 characters"),
        ("capex > total_cost + asset_meav", "more than 5,000 rows"),
        ("u > min(0,100)", "min takes two figures, or one that has rows"),
        ("", "it ends where"),
    ],
)
def test_a_mistake_is_pointed_out(cli, claim, message):
    run = cli("prove", f"--claim={claim}")
    assert (run.code, run.out) == (2, "")
    assert message in run.err


@pytest.mark.slow
def test_assumptions(cli):
    claim = ("prove", "--claim", "discount >= 0")
    assert cli(*claim).code == 1
    assert cli(*claim, "--assume", "tier_allocation >= 0", "--assume", "U > 0").code == 0


@pytest.mark.slow
def test_a_counterexample_starts_from_the_users_dataset(cli, tmp_path):
    path = real("2015-02/ENWL")
    claim = ("prove", "--claim", "not cap-binds", "--input", path, "--format", "json")
    assert json.loads(cli(*claim, "--vary", "*=5%").out)["status"] == "proved"
    run = cli(*claim, "--vary", "net_incentive_revenue=200%", "--counterexamples", tmp_path)
    own, found = pcdm.load(path), pcdm.load(json.loads(run.out)["counterexample"])
    assert {name for name in found if found[name] != own[name]} == {"net_incentive_revenue"}
    assert found["net_incentive_revenue"] < -9_083_000


def test_a_figure_that_the_dataset_lacks_is_not_made_up():
    dataset = pcdm.load(real("2015-02/ENWL"))
    with pytest.raises(pcdm.InputError, match="smart_meter_cost"):
        pcdm.prove("smart_meter_cost > 0", pcdm.Model("dcp395"), dataset=dataset)


def test_doubling(cli):
    assert cli("prove", "--double", "*_allowance").code == 0
    assert cli("prove", "--double", "return_allowance").code == 1
    assert cli("prove", "--double", "units_distributed[LV]", "--claim", "after(u) = u").code == 0


def test_raising_gives_both_runs_of_a_counterexample(cli, tmp_path):
    assert pcdm.prove("after(u) >= u", raising="net_incentive_revenue").status == "proved"
    claim = ("--claim", "after(u) >= u", "--raise", "allowed_revenue", "--format", "json")
    record = json.loads(cli("prove", *claim, "--counterexamples", tmp_path).out)
    before, after = (
        json.loads(cli(*words_of(record[key])[1:], "--format", "json").out)["values"]["u"]
        for key in ("replay", "replay_after")
    )
    assert after < before


@pytest.mark.slow
def test_which_assumptions_a_dataset_meets(cli):
    names = ("no-negative-discount", "no-negative-discount-from-inputs", "hv-capex-conserved")
    run = cli("prove", *names, "--input", real("2015-02/ENWL"), "--format", "json")
    met = {record["name"]: record["assumptions_met"] for record in records(run.out)}
    assert [met[name] for name in names] == [True, False, None]


@pytest.mark.slow
def test_real_companies_meet_the_conditions_on_divisors():
    model = pcdm.Model(cdcm=True)
    conditional = [c for c in claims(model) if c.name.startswith("divisor") and c.assuming]
    assert len(conditional) >= 5
    for name in [name for name in case_names() if not name.startswith("edge")][::9]:
        dataset = pcdm.load(read_case(name)[0])
        assert [c.name for c in conditional if applies_to(c, model, dataset).is_met is False] == []


def test_a_legal_term_is_one_figure():
    proof = pcdm.prove("[132kV allocation] > 10%", assume="[EHV allocation] > 10%")
    results = pcdm.evaluate(proof.counterexample)
    assert results["ehv_allocation[132kV]"] <= 0.1 < results["ehv_allocation[EHV]"]
    assert "[EHV allocation] is ehv_allocation[EHV]." in proof.notes


def test_an_answer_is_in_the_users_words(cli):
    run = cli("prove", "--claim=not cap-binds or losses > 2 TWh", "--claim=discount <= 100%")
    assert run.code == 1
    for words in ("not cap-binds or losses > 2 TWh.", "discount <= 100%, for every", "No. ", "Yes"):
        assert words in run.out
    assert "FAILED" not in run.out and "expected" not in run.out
    assert "after(u) = " in pcdm.prove("after(u) < u", raising="net_incentive_revenue").explanation


def test_raising_one_row_is_not_said_to_raise_all():
    proof = pcdm.prove("after(u) = u", raising="units_distributed[LV]")
    assert proof.assumptions == ["Afterwards units_distributed[LV] is higher, by any amount."]


@pytest.mark.slow
def test_a_percentage_without_its_sign_gets_a_hint(cli):
    run = cli("prove", "--claim", "discount <= 90")
    assert (run.code, run.err.count("For 90 per cent, write 90% or 0.9.")) == (0, 1)
    assert "per cent" not in cli("prove", "--claim", "discount * 100 <= 100").err


@pytest.mark.slow
def test_running_out_of_time_is_no_answer():
    proof = pcdm.prove("discount[EHV, *] > 5%", dataset=pcdm.example(), vary="*=9%", seconds=1e-9)
    assert proof.status == "unknown"
    assert proof.answer.startswith("Not decided.")
