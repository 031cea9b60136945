"""Runs the manual's examples."""

import doctest
import os
import re
import shlex
import shutil

import pytest

import pcdm
from pcdm_spec import QUESTIONS, READINGS
from tests import sources
from tests.readers_folder import readers_folder, site, with_fingerprints
from tests.support import ROOT, real, records, shared

PAGES = {
    path.name: path.read_text(encoding="utf-8")
    for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))
}

# The manual shows real figures for these. With no ../shared they are made up, so only words count.
REAL_FILES = {"ENWL.yml", "SSEN-SEPD.yml", "schedule.xlsx", "dcp212.txt"}


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", PAGES[page])


def pages_with(language):
    return sorted(page for page in PAGES if blocks(page, language))


def examples(page):
    """Each command's words, and the lines of output that the page shows under it."""
    pattern = r"(?m)^\$ pcdm (.*)\n((?:(?!\$ ).*\n)*)"
    found = (pair for block in blocks(page, "console") for pair in re.findall(pattern, block))
    return [(shlex.split(command), shown) for command, shown in found]


def lines_missing(shown, printed):
    """The lines shown that were not printed in that order. "..." stands for what is left out."""
    rest, missing = iter(printed.splitlines()), []
    for line in shown.splitlines():
        pattern = re.escape(line.removesuffix(" ...")) + (" .*" if line.endswith(" ...") else "")
        if line != "..." and not any(re.fullmatch(pattern, each) for each in rest):
            missing.append(line)
    return missing


def without_figures(text):
    return re.sub(r" *[-+£]*\d[\d.,]*(e-\d+)?| +", " ", text)


@pytest.mark.slow
@pytest.mark.parametrize("page", pages_with("console"))
def test_the_commands_succeed_and_print_what_is_shown(cli, tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(readers_folder(), tmp_path, dirs_exist_ok=True)
    assert examples(page)
    for words, shown in examples(page):
        if words[:2] == ["docs", "-o"]:  # other tests look at the same sites
            assert (site(*words[3:]) / "index.html").exists()
            continue
        run = cli(*with_fingerprints(words))
        printed = (run.out + run.err).replace(os.sep, "/")
        assert run.code == 0, f"{words}\n{printed}"
        if sources.BEST == sources.MADE_UP and not REAL_FILES.isdisjoint(words):
            shown, printed = without_figures(shown), without_figures(printed)
        assert lines_missing(shown, printed) == [], f"{words}\n{printed}"


def test_most_commands_show_their_output():
    shown = [text for page in PAGES for _, text in examples(page)]
    assert sum(map(bool, shown)) > 0.75 * len(shown)


def test_a_line_that_is_changed_or_out_of_order_is_missing():
    assert lines_missing("a 1\n...\nc ...\n", "a 1\nb\nc 3\n") == []
    assert lines_missing("a 1\n", "a 12\n") == ["a 1"]
    assert lines_missing("b\na\n", "a\nb\n") == ["a"]


def test_the_readme_shows_what_its_real_example_prints(cli):
    schedule, dataset = shared("published/schedules/2027-SSEN-SEPD.xlsx"), real("2022-02/SSEN-SEPD")
    run = cli("fit", dataset, "--published", schedule)
    assert blocks("README.md", "text")[0] in run.out


@pytest.mark.slow
@pytest.mark.parametrize("page", pages_with("pycon"))
def test_the_python_examples_give_what_is_shown(tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "docs" / "examples")
    test = doctest.DocTestParser().get_doctest("".join(blocks(page, "pycon")), {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert failed == 0
    assert attempted > 0


@pytest.mark.parametrize(("language", "suffix"), [("toml", "toml"), ("text", "csv")])
def test_the_dataset_samples_load(tmp_path, language, suffix):
    (sample,) = blocks("datasets.md", language)
    (path := tmp_path / f"sample.{suffix}").write_text(sample, encoding="utf-8")
    dataset = pcdm.load(path)
    assert (dataset["allowed_revenue"], dataset["cost_at_level[Faults, HV/LV]"]) == (265e6, 0.6e6)


@pytest.mark.slow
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
    assert run.code == 2
    assert "faulty.py, line 2: NameError" in run.err


def test_the_guide_to_the_specification_lists_every_open_question():
    guide = (ROOT / "spec" / "README.md").read_text("utf-8")
    for name, question in QUESTIONS.items():
        (other,) = {each.name for each in question.options} - {READINGS["text"][name]}
        assert f"`{name}`: {question.title} | `{READINGS['text'][name]}` | `{other}` |" in guide
