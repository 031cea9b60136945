"""A change has the same effect in every command."""

import json
import re
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pcdm
from tests.support import flat, records, words_of

from .files import LEVY, amendment, rewrite, row

SPLITS = "network_length_split"
NEW_DEFAULT = {"input": SPLITS, "default": "50%"}
CELL = "discount[132kV, LV demand]"
CYBER = {"key": "MEAV", "capitalised": 0, "kind": "direct"}
# No two of these are about the same figure, so any may go together.
KINDS = [
    [
        [NEW_DEFAULT],
        [{"input": f"{SPLITS}[132kV]", "default": 0.3}],
        [rewrite(f"{SPLITS}[132kV]", "50%")],
        [NEW_DEFAULT, rewrite(SPLITS, f"{SPLITS} * 90%")],
    ],
    [
        [rewrite("net_incentive_revenue", "0")],
        [rewrite("net_incentive_revenue", "net_incentive_revenue / 3")],
    ],
    [[LEVY, rewrite("revenue_not_to_share", "revenue_not_to_share + levy")]],
    [
        [row("IT & Telecoms", cells={"key": "MEAV"})],
        [row("Tree Cutting", remove=True)],
        [row("Cyber", cells=CYBER, defaults={"total_cost": "£9m", "cost_at_level": 0})],
    ],
    [
        [rewrite("discount", "min(discount, 80%)")],
        [rewrite("discount[132kV, *]", "discount[EHV, *]")],
    ],
]
CHANGES = st.tuples(*(st.sampled_from([*kind, []]) for kind in KINDS)).map(
    lambda picked: [change for changes in picked for change in changes]
)


def silent_on_splits():
    example = pcdm.example()
    return replace(example, values={n: v for n, v in example.values.items() if SPLITS not in n})


def replayed(cli, command):
    return records(cli(*words_of(command)[1:], "--format=json").out)[0]["values"]


@pytest.mark.slow
@settings(max_examples=settings().max_examples // 15)
@given(CHANGES.filter(bool), st.booleans())
def test_compare_run_prove_and_bounds_agree(cli, changes, states_splits):
    dataset = silent_on_splits().with_inputs({f"{SPLITS}[*]": 0.8} if states_splits else {})
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        dataset.save(data := folder / "data.toml")
        path = amendment(folder / "a.toml", *changes)

        def ask(*words):
            return records(cli(*words, "--format=json").out)[0]

        before, after = ask("run", data), ask("run", data, "--amendment", path)
        compared = ask("compare", data, "--to-amendment", path)
        assert (compared["before"], compared["after"]) == (before["discounts"], after["discounts"])

        was, now = before["values"][CELL], after["values"][CELL]
        asked = ("prove", "--input", data, "--to-amendment", path)
        claim = f"abs(after({CELL}) - {now}) < 1e-12 and abs({CELL} - {was}) < 1e-12"
        assert ask(*asked, "--claim", claim)["status"] == "proved"

        varied = (
            "--vary=*_revenue=1%",
            "--vary=*_length_*=1%" if states_splits else "--vary=*ss*=1%",
        )
        found = ask(
            "bounds",
            data,
            "--to-amendment",
            path,
            *varied,
            "--timeout=1",
            "--of",
            f"after({CELL}) - {CELL}",
        )
        ((low, high),) = (each["proved"] for each in found["figures"].values())
        assert low <= now - was <= high

        claim = f"after({CELL}) + {CELL} <= {now + was + 1e-9}"
        proof = ask(*asked, *varied, "--claim", claim, "--counterexamples", folder)
        assert proof["status"] == "refuted"
        for key, figure in (
            ("replay", f"(?<!\\(){re.escape(CELL)}"),
            ("replay_after", re.escape(f"{CELL})")),
        ):
            reported = float(re.search(rf"{figure} = ([\d.]+)%", proof["explanation"])[1])
            assert 100 * replayed(cli, proof[key])[CELL] == pytest.approx(reported, rel=1e-5)


@pytest.fixture
def halved(tmp_path):
    return pcdm.Model(amendments=[amendment(tmp_path / "a.toml", NEW_DEFAULT)])


@pytest.mark.slow
def test_a_range_for_everything_leaves_each_model_its_default(halved):
    dataset = silent_on_splits()
    change = halved.evaluate(dataset)[CELL] - pcdm.evaluate(dataset)[CELL]
    found = pcdm.bounds(dataset, ["*=0.1%"], of=[f"after({CELL}) - {CELL}"], to=halved, seconds=1)
    ((low, high),) = (each.proved for each in found.figures.values())
    assert 0.04 < low <= change <= high
    assert any("keeps its own default" in note for note in found.notes)
    with pytest.raises(pcdm.InputError, match="different defaults"):
        pcdm.bounds(dataset, [f"{SPLITS}=1%"], to=halved)


def test_a_dataset_for_a_range_states_the_figure(halved):
    found = pcdm.bounds(silent_on_splits(), [f"{SPLITS}=0.9:1"], of=[f"after({CELL})"], to=halved)
    (bounds,) = found.figures.values()
    assert [halved.evaluate(each)[CELL] for each in bounds.datasets] == pytest.approx(
        bounds.attained
    )


@pytest.mark.slow
def test_a_claim_for_all_data_covers_datasets_that_leave_a_figure_out(halved):
    proof = pcdm.prove(to=halved)
    assert proof.status == "refuted"
    assert "leaves out network_length_split" in proof.explanation
    assert halved.evaluate(proof.counterexample)[CELL] > pcdm.evaluate(proof.counterexample)[CELL]
    assert pcdm.prove("after(u) = u", to=halved).status == "proved"
    alike = f"after({SPLITS}[EHV]) - {SPLITS}[EHV] = after({SPLITS}[132kV]) - {SPLITS}[132kV]"
    assert pcdm.prove(alike, to=halved).status == "refuted"  # a dataset may state one alone


@pytest.mark.parametrize(
    ("change", "setting", "note"),
    [
        (NEW_DEFAULT, f"{SPLITS}[*]=1", "so the new default has no effect"),
        (rewrite("u", "2 * u"), "u=5%", "so the change to u has no effect"),
    ],
)
def test_a_dataset_that_blocks_the_change_is_named(cli, tmp_path, change, setting, note):
    path = amendment(tmp_path / "a.toml", change)
    (found,) = records(
        cli("compare", "--to-amendment", path, "--set", setting, "--format=json").out
    )
    assert not any(flat(found["difference_points"]).values())
    assert note in " ".join(found["notes"])


def test_a_lowered_default_replays(cli, tmp_path):
    silent_on_splits().save(data := tmp_path / "data.toml")
    words = ("--lower", SPLITS, "--counterexamples", tmp_path / "out", "--format=json")
    proof = json.loads(cli("prove", "--input", data, *words).out)
    before, after = (replayed(cli, proof[key]) for key in ("replay", "replay_after"))
    assert after[CELL] > before[CELL]
    assert f"{100 * after[CELL]:.6g}%" in proof["explanation"]
