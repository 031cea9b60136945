"""Questions about a change: `after(...)` as a second model, and `bounds --of`."""

import json
from dataclasses import replace

import pytest

import pcdm
from pcdm_spec.dcp212.p25_12_revenue import revenue_not_to_share
from pcdm_spec.dcp212.p25_17_discounts import network_length_split
from pcdm_spec.notation import GBP, Amendment, proposal
from tests.support import EXAMPLE, ROOT, words_of

LEVY = """
from pcdm_spec.dcp212.p25_12_revenue import revenue_not_to_share as unshared
from pcdm_spec.notation import GBP, Amendment, Input, not_negative, proposal

about = {"source": proposal("Levy"), "meaning": "A levy."}
levy = Input("levy", "Levy", symbol="Y", unit=GBP, range=not_negative, **about)
LEVY = Amendment("levy", "", [levy, unshared.rewritten(unshared.body + levy, **about)])
"""
PRACTICE = pcdm.Model(reading="practice")


@pytest.fixture
def levy(tmp_path):
    (tmp_path / "levy.py").write_text(LEVY)
    return "--to-amendment", tmp_path / "levy.py"


@pytest.mark.slow
def test_with_no_claim_it_asks_whether_the_models_agree(cli, levy):
    assert cli("prove", *levy).code == 1
    assert cli("prove", *levy, "--assume", "levy = 0").code == 0
    other_u = pcdm.Model(read={"u": "per-unit-share"})
    assert pcdm.prove(to=other_u, assume=["revenue_not_to_share = 0"]).status == "proved"
    assert pcdm.prove(to=PRACTICE, assume=["revenue_not_to_share = 0"]).status == "refuted"


@pytest.mark.slow
def test_a_counterexample_replays_under_each_model(cli, levy, tmp_path):
    run = cli(
        "prove", *levy, "--claim=after(u) = u", "--counterexamples", tmp_path, "--format=json"
    )
    before, after = (
        json.loads(cli(*words_of(json.loads(run.out)[key])[1:], "--format=json").out)["values"]
        for key in ("replay", "replay_after")
    )
    assert after["u"] - before["u"] == pytest.approx(after["levy"] / after["allowed_revenue"])
    assert after["levy"] > 0


def test_a_caution_may_be_asked_of_the_second_model(cli):
    """The example's highest discount is 93.3%, and this caps it at 90%."""
    to = ("--to-amendment", ROOT / "docs" / "examples" / "lower_cap.py")
    claim = ("--claim", "after(cap-binds) and not cap-binds")
    assert cli("prove", *to, *claim, "--input", EXAMPLE).code == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["prove", "--to-reading=practice", "--claim=u > 0"], "does not mention the second run"),
        (["prove", "--to-reading=practice", "--raise=losses"], "not both"),
        (["prove", "--raise=losses", "--lower=losses"], "--raise has losses as well"),
        (["prove", "--raise=losses", "--claim=after(after(u)) > u"], "no third run"),
        (["prove", "--to-method=dcp999"], "not a known method"),
        (["bounds", "--to-reading=practice", "--of=u"], "does not mention the second model"),
        (["bounds", "--of=after(u)"], "needs a second run"),
        (["bounds", "--of=u > 0"], "a figure is needed"),
        (["bounds"], "--vary"),
    ],
)
def test_a_question_that_cannot_be_meant_is_refused(cli, words, message):
    run = cli(*words)
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_each_model_keeps_its_own_default():
    example = pcdm.example()
    values = {n: v for n, v in example.values.items() if "network_length_split" not in n}
    halved = Amendment("half", "", [replace(network_length_split, default=0.5)])
    to, dataset = pcdm.Model(amendments=[halved]), replace(example, values=values)
    claim = "after(network_length_split) = 50% and network_length_split = 100%"
    assert pcdm.prove(claim, to=to, dataset=dataset).status == "proved"
    assert pcdm.prove(to=to, dataset=dataset).status == "refuted"


def test_bounds_of_any_expression(cli):
    """The example has incentives of £8.5m, exit charges of £9.5m and £265m of Allowed Revenue."""
    of = ("--of", "u", "--of", "revenue_not_to_share / £1m")
    run = cli("bounds", "--vary=net_incentive_revenue=£0:£17m", *of, "--format=json")
    figures = json.loads(run.out)["figures"]
    for text, ends in (("u", [9.5 / 265, 0.1]), (of[3], [9.5, 26.5])):
        assert figures[text]["attained"] == pytest.approx(ends)
        assert figures[text]["proved"] == pytest.approx(ends)


@pytest.mark.slow
def test_bounds_of_a_change_hold_what_the_two_models_give():
    more = revenue_not_to_share.rewritten(
        revenue_not_to_share.body + 2_000_000 * GBP, source=proposal("Levy"), meaning=""
    )
    to = pcdm.Model(amendments=[Amendment("levy", "", [more])])
    found = pcdm.bounds(pcdm.example(), ["*_revenue=5%", "units_*=5%"], to=to)
    (change,) = found.figures.values()
    assert len(change.rows) == 20
    for (category, user), bound in list(change.rows.items())[::4]:
        seen = [
            to.evaluate(each).discounts[category][user]
            - pcdm.evaluate(each).discounts[category][user]
            for each in bound.datasets
        ]
        assert seen == pytest.approx(bound.attained, abs=1e-12)
        assert bound.proved[0] <= seen[0] <= seen[1] <= bound.proved[1] < 0
