"""Runs the manual's examples."""

import doctest
import re
import shlex
import shutil

import pytest

import pcdm
from tests.readers_folder import readers_folder, site, with_fingerprints
from tests.support import ROOT, real, records, shared

PAGES = {
    path.name: path.read_text(encoding="utf-8")
    for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))
}


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", PAGES[page])


def pages_with(language):
    return sorted(page for page in PAGES if blocks(page, language))


@pytest.mark.parametrize("page", pages_with("console"))
def test_the_commands_succeed_and_print_what_is_shown(cli, tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(readers_folder(), tmp_path, dirs_exist_ok=True)
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"(?m)^\$ pcdm (.*)\n((?:(?!\$ ).*\n)*)", block):
            words = shlex.split(command)
            if words[:2] == ["docs", "-o"]:  # other tests look at the same sites
                assert (site(*words[3:]) / "index.html").exists()
                continue
            run = cli(*with_fingerprints(words))
            assert run.code == 0, f"{command}\n{run.out}{run.err}"
            assert shown in run.out


def test_the_readme_shows_what_its_real_example_prints(cli):
    schedule, dataset = shared("published/schedules/2027-SSEN-SEPD.xlsx"), real("2022-02/SSEN-SEPD")
    run = cli("fit", dataset, "--published", schedule, "--method=dcp395", "--reading=practice")
    assert blocks("README.md", "text")[0] in run.out


@pytest.mark.parametrize("page", pages_with("pycon"))
def test_the_python_examples_give_what_is_shown(tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "docs" / "examples")
    test = doctest.DocTestParser().get_doctest("".join(blocks(page, "pycon")), {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize(("language", "suffix"), [("toml", "toml"), ("text", "csv")])
def test_the_dataset_samples_load(tmp_path, language, suffix):
    (sample,) = blocks("datasets.md", language)
    (path := tmp_path / f"sample.{suffix}").write_text(sample, encoding="utf-8")
    dataset = pcdm.load(path)
    assert (dataset["allowed_revenue"], dataset["cost_at_level[Faults, HV/LV]"]) == (265e6, 0.6e6)


def test_the_example_amendment_spreads_it_costs_by_meav(cli):
    (run,) = records(
        cli("run", "--amendment", ROOT / "docs/examples/it_by_meav.py", "--format", "json").out
    )
    values = run["values"]
    assert values["allocated_cost[IT & Telecoms, HV]"] == pytest.approx(
        11e6 * values["meav_share[HV]"]
    )


def test_a_faulty_amendment_is_reported_with_its_line(cli, tmp_path):
    (path := tmp_path / "faulty.py").write_text("import pcdm_spec\nundefined_name\n")
    run = cli("run", "--amendment", path)
    assert (run.code, "faulty.py, line 2: NameError" in run.err) == (2, True)
