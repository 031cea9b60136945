import contextlib
import csv
import io
import os
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

from tests.support import EXAMPLE, ROOT, flat, read_case, real, records


def test_the_example_is_labelled_as_made_up(cli):
    run = cli("run")
    assert run.code == 0
    assert "Example Networks, 2015/2016 (made-up figures)" in run.out
    assert "dcp212, text reading" in run.out
    assert "--reading practice" in run.err


def test_the_table_gives_percentages_and_the_gap_to_the_other_reading(cli):
    path, expected = read_case("2015-02/ENWL.dcp212.json")
    text, practice = (flat(expected["discounts"][reading]) for reading in ("text", "practice"))
    run = cli("run", path)
    assert all(f"{value:.2%}" in run.out for value in text.values())
    assert (
        f"up to {max(practice[cell] - text[cell] for cell in text) * 100:.2f} percentage" in run.err
    )


def test_json_is_one_object_for_each_input(cli):
    cases = [read_case(f"2020-02/{name}.dcp306.json") for name in ("ENWL", "SPEN-SPD")]
    options = ("--method", "dcp306", "--reading", "practice", "--cdcm", "--checksums")
    run = cli("run", *(path for path, _ in cases), *options, "--format", "json")
    for record, (_, expected) in zip(records(run.out), cases, strict=True):
        assert (record["method"], record["reading"]) == ("dcp306", "practice")
        assert flat(record["discounts"]) == pytest.approx(
            flat(expected["discounts"]["practice"]), abs=1e-12
        )
        assert record["cdcm_discounts"] == pytest.approx(expected["cdcm_discounts"], abs=1e-12)
        assert record["checksums"] == expected["checksums"]
        assert record["values"]["allocation[HV]"] == pytest.approx(
            expected["steps"]["allocation"]["HV"]
        )
    assert any(warning in run.err for warning in records(run.out)[0]["warnings"])


def test_csv_has_a_row_for_each_discount(cli):
    path, expected = read_case("2015-02/ENWL.dcp212.json")
    rows = csv.DictReader(io.StringIO(cli("run", path, "--format", "csv").out))
    found = {(row["category"], row["end_user"]): float(row["discount"]) for row in rows}
    assert found == pytest.approx(flat(expected["discounts"]["text"]), abs=1e-12)


def test_read_overrides_one_question(cli):
    (overridden,) = records(cli("run", "--read", "u=per-unit-share", "--format", "json").out)
    (practice,) = records(cli("run", "--reading", "practice", "--format", "json").out)
    assert overridden["discounts"] == practice["discounts"]
    assert overridden["options"]["u"] == "per-unit-share"


@pytest.mark.parametrize(
    ("arguments", "note"),
    [
        (["--set", "net_incentive_revenue=-£20m"], "The 100% cap binds (25.17): 0000, LV demand"),
        (["--set", "net_incentive_revenue=-£200m"], "S + U is below zero"),
        (["--set", "net_incentive_revenue=-£200m"], "A discount is negative"),
        (["--set", "cost_at_level[IFI, HV]=-£35m"], "An allocation is negative (25.14D): HV."),
        (["--set", "cost_at_level[IFI, EHV and 132kV]=-1"], "IFI, EHV and 132kV"),
        (["--set", "allowed_revenue=265"], "allowed_revenue is 265 (£), which is very small"),
        (["--set", "asset_quantity[132*]=0"], "taken to be in Scotland"),
        (
            ["--set", "cost_at_level[Transmission Exit Charges, HV]=-5"],
            "left out of the allocation",
        ),
        (["--set=cost_at_level[*Exit*, HV]=5", "--reading=practice"], "as well as deducted"),
        (["--all-notes"], "20 of capex"),
    ],
)
def test_what_is_valid_but_odd_is_reported(cli, arguments, note):
    run = cli("run", *arguments)
    assert run.code == 0
    assert note in run.err
    assert note not in cli("run").err


@pytest.mark.parametrize(
    ("dataset", "arguments", "note"),
    [
        ("2014-02/ENWL", [], "breaker primary"),
        ("2014-02/ENWL", ["--read", "hv-lv-ratio=to-all-hv"], "has no effect"),
    ],
)
def test_a_dataset_that_does_not_suit_the_model_is_reported(cli, dataset, arguments, note):
    assert note in cli("run", real(dataset), *arguments).err


@pytest.mark.parametrize(
    ("year", "note"),
    [
        ("2028/29", "later than any that pcdm has been checked against (2027/28)"),
        ("2012/2013", "earlier than any"),
    ],
)
def test_a_year_beyond_the_evidence_is_reported(cli, example, tmp_path, year, note):
    replace(example, charging_year=year).save(tmp_path / "dated.toml")
    assert note in cli("run", tmp_path / "dated.toml").err


def test_the_right_method_for_the_year_passes_without_remark(cli, example, tmp_path):
    replace(example, charging_year="2018/2019").save(tmp_path / "dated.toml")
    assert "charging year" not in cli("run", tmp_path / "dated.toml", "--method", "dcp231").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--method", "dcp999"], "Choose from dcp212, dcp231"),
        (["--reading", "loose"], "Choose from text, practice"),
        (["--read", "u=other"], "Choose from revenue-ratio, per-unit-share"),
        (["--read", "v=other"], "not a known question"),
        (["--read", "u"], "needs NAME=VALUE"),
        (["--set", "losses=__import__('os')"], "is not a number"),
        (["--set", "network_length_split[EHV]=16"], "write 16% or 0.16"),
        (["--set", "allowed_revenue=0"], "25.17) cannot be calculated"),
        (["absent.toml"], "absent.toml: cannot be read"),
        (["-o", "no/such/folder/out.txt"], "cannot be written"),
        (["--format", "xml"], "xml"),
    ],
)
def test_bad_usage_exits_with_2(cli, arguments, message):
    run = cli("run", *arguments)
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_a_user_s_text_cannot_drive_the_terminal(cli, example, tmp_path):
    replace(example, company="[bold]\x1b[2J:smile:").save(tmp_path / "odd.toml")
    assert r"[bold]\x1b[2J:smile:" in cli("run", tmp_path / "odd.toml").out


@pytest.mark.parametrize("make_link", [os.link, os.symlink], ids=["hard", "symbolic"])
def test_no_command_overwrites_its_input(cli, tmp_path, make_link):
    source, link = tmp_path / "mine.toml", tmp_path / "link.toml"
    source.write_bytes(EXAMPLE.read_bytes())
    with contextlib.suppress(OSError):
        make_link(source, link)
    if sys.platform == "win32" and not link.exists():
        pytest.skip("this Windows account cannot make that kind of link")
    for command in (["run", source, "-o"], ["compare", source, "-o"], ["convert", source]):
        run = cli(*command, link)
        assert run.code == 2
        assert "this is an input" in run.err
    assert source.read_bytes() == EXAMPLE.read_bytes()


@pytest.mark.slow
def test_the_built_wheel_runs_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    site = tmp_path / "site"
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), site, "zip")
    script = (
        "import pcdm.cli, pcdm_spec, pcdm_proofs as p; print(p.__file__); pcdm.cli.main(['run'])"
    )
    environment = os.environ | {"PYTHONPATH": str(site)}
    out = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, env=environment, encoding="utf-8"
    )
    assert out.startswith(str(site))
    assert "HVplus" in out
    assert {path.name for path in site.iterdir()}.isdisjoint({"spec", "proofs", "tests"})
