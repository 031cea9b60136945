"""A default is the legal text or the companies' method, and every output says which."""

import shlex
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import pcdm
from tests.made_up import schedule
from tests.pcdm.proposals.files import amendment, rewrite
from tests.support import TEXT_AS_RELEASED, case_names, flat, read_case, records

LEGAL, PUBLISHED = "follows the legal text", "follows the method of the companies' published"
OLD_EXPORT = Path(__file__).parents[1] / "workbooks/released/text-reading.xlsx"


@pytest.fixture
def dated(example, tmp_path):
    def save(year, dataset=example):
        path = tmp_path / f"{year.replace('/', '-') or 'none'}.toml"
        replace(dataset, charging_year=year).save(path)
        return path

    return save


def chosen(cli, *arguments):
    run = cli(*arguments, "--format=json")
    return [(each["method"], each["reading"]) for each in records(run.out)]


def shown_in(path):
    rows = openpyxl.load_workbook(path, data_only=True)["Discounts"]["B11:E15"]
    return pytest.approx([cell.value for row in rows for cell in row], abs=1e-12)


def calculated(cli, *arguments):
    (record,) = records(cli("run", *arguments, "--format=json").out)
    return list(flat(record["discounts"]).values())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("year", "method", "reading", "why"),
    [
        ("", "dcp212", "text", "gives no charging year"),
        ("next year", "dcp212", "text", "'next year' is not read as a charging year"),
        ("2012/13", "dcp212", "text", "is for 2012/13"),
        ("2015/2016", "dcp212", "text", "is for 2015/16"),
        ("2016-17", "dcp231", "practice", "is for 2016/17"),
        ("19/20", "dcp231", "practice", "is for 2019/20"),
        ("April 2020", "dcp306", "practice", "is for 2020/21"),
        ("2023/24", "dcp306", "practice", "is for 2023/24"),
        ("2024/25", "dcp395", "practice", "is for 2024/25"),
    ],
)
def test_a_dataset_has_the_method_of_its_year(cli, dated, year, method, reading, why):
    path = dated(year)
    assert chosen(cli, "run", path) == [(method, reading)]
    assert why in cli("run", path).out.splitlines()[2]
    assert pcdm.evaluate(path).discounts == pcdm.Model(method, reading).evaluate(path).discounts


def test_an_option_wins_and_leaves_the_rest_to_the_default(cli, dated):
    path = dated("2022/23")
    assert chosen(cli, "run", path, "--method=dcp212") == [("dcp212", "text")]
    assert chosen(cli, "run", path, "--reading=text") == [("dcp306", "text")]
    assert chosen(cli, "run", dated("2015/16"), "--method=dcp231") == [("dcp231", "practice")]
    assert f"{LEGAL}, because you chose it" in cli("run", path, "--method=dcp212").out
    assert "follows neither" in cli("run", path, "--reading=text").out
    assert "for other years than 2022/23" in cli("run", path, "--method=dcp231").out


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "run {}",
        "explain u {}",
        "compare {}",
        "compare {} --questions",
        "sweep {} --vary losses=1% -n 9",
        "sensitivity {} --cell EHV,LVdemand",
        "solve {} --for losses --when u>0",
        "bounds {} --vary losses=1%",
        "prove --input {} --claim u>0",
    ],
)
def test_every_command_on_a_dataset_says_which_and_why(cli, dated, command):
    for year, words in (("2015/16", LEGAL), ("2022/23", PUBLISHED)):
        arguments = [word.format(dated(year)) for word in command.split()]
        top = " ".join(cli(*arguments).out.splitlines()[:4])
        assert words in top and f"because the dataset is for {year}" in top
        assert words in records(cli(*arguments, "--format=json").out)[0]["basis"]
        assert words in cli(*arguments, "--format=csv").err


@pytest.mark.slow
def test_a_dataset_only_illustrates_the_formulas(cli, dated, legal, tmp_path):
    options = ("--legal-text", legal.path, *legal.options, "--input", dated("2022/23"))
    assert LEGAL in cli("review", tmp_path / "r.toml", "--status", *options).out
    assert LEGAL in cli("check-text", legal.path, *legal.options).out
    assert LEGAL in cli("prove", "cap").out
    assert str(pcdm.Model().evaluate(dated("2022/23")).model.description) == "dcp212, text reading"


def test_python_s_shortcuts_choose_as_the_commands_do(dated):
    path, own = dated("2022/23"), pcdm.Model("dcp306", "practice")
    claim = "total_cost[Ofgem licence fees] > 0"  # the legal text has no such row
    assert pcdm.prove(claim, dataset=path).model == own
    assert pcdm.solve(path, "losses", claim).intervals
    assert PUBLISHED in repr(pcdm.bounds(path, ["losses=1%"]))
    as_dict = {**pcdm.load(path).values, "charging_year": "2022/23"}
    assert pcdm.evaluate(as_dict).discounts == own.evaluate(path).discounts
    assert pcdm.prove(claim="after(u) = u", to="dcp231").to == pcdm.Model("dcp231", "text")


@pytest.mark.slow
def test_datasets_of_several_years_each_have_their_own(cli, dated, tmp_path):
    paths = dated("2015/16"), dated("2022/23")
    assert chosen(cli, "run", *paths) == [("dcp212", "text"), ("dcp306", "practice")]
    change = "--to-amendment", amendment(tmp_path / "a.toml", rewrite("u", "u + 1%"))
    found = records(cli("compare", *paths, *change, "--format=json").out)
    assert [each["from"] for each in found] == ["dcp212, text reading", "dcp306, practice reading"]
    (across,) = records(cli("compare", paths[0], "--to-dataset", paths[1], "--format=json").out)
    assert list(flat(across["after"]).values()) == calculated(cli, paths[1])

    paper = ("compare", *paths, *change, "-o", tmp_path / "impact.xlsx")
    refused = cli(*paper)
    assert (refused.code, "--method" in refused.err, paper[-1].exists()) == (2, True, False)
    assert cli(*paper, "--method=dcp306").code == 0


@pytest.mark.slow
def test_an_amendment_may_build_on_the_method_of_the_dataset_s_year(cli, dated, tmp_path):
    change = {"table": "allocation_rules", "row": "Ofgem licence fees", "cells": {"kind": "direct"}}
    path = amendment(tmp_path / "a.toml", change)
    assert cli("run", dated("2022/23"), "--amendment", path).code == 0
    assert cli("compare", dated("2022/23"), "--to-amendment", path).code == 0
    assert cli("run", dated("2015/16"), "--amendment", path).code == 2


def test_an_input_that_the_year_s_method_lacks_is_named(cli, dated, example):
    values = {name: value for name, value in example.values.items() if name != "additional_income"}
    path = dated("2018/19", replace(example, values=values))
    run = cli("run", path)
    assert run.code == 2
    assert "missing additional_income" in run.err and "--method dcp212" in run.err
    assert cli("run", path, "--method=dcp212").code == 0


@pytest.mark.slow
def test_a_published_file_is_met_with_its_own_year_s_method_in_practice(cli, dated, tmp_path):
    for year, method in (("2015/16", "dcp212"), ("2020/21", "dcp306")):
        results = pcdm.Model(method, "practice", cdcm=True).evaluate(dated(year))
        published = schedule.save_for(results, tmp_path / f"{method}.xlsx")
        assert cli("compare", dated("2015/16"), "--published", published).code == 0
        assert chosen(cli, "fit", "--published", published) == [(method, "practice")]


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", ["", "--reading practice", "--method dcp231 --read floor=before-allocation"]
)
def test_an_export_is_read_with_the_model_that_it_records(cli, dated, example, tmp_path, options):
    dataset = example.with_inputs({"asset_quantity[132*]": 0, "cost_at_level[IFI, *]": "-£1m"})
    book = tmp_path / "model.xlsx"
    cli("export", dated("2015/16", dataset), *shlex.split(options), "-o", book)
    assert calculated(cli, book) == shown_in(book)
    assert list(flat(pcdm.evaluate(pcdm.load(book)).discounts).values()) == shown_in(book)
    run = cli("check-workbook", book)
    assert (run.code, "because the workbook was exported with it" in run.out) == (0, True)
    assert chosen(cli, "run", book, "--reading=literal")[0][1] == "literal"


@pytest.mark.slow
def test_an_older_export_has_the_answers_that_its_reading_had_then(cli, tmp_path):
    """Version 0.1.0 made it under dcp212, from a Scottish dataset for 2022/23 with exit charges."""
    assert calculated(cli, OLD_EXPORT) == shown_in(OLD_EXPORT)
    assert cli("check-workbook", OLD_EXPORT).code == 0
    assert cli("check-workbook", OLD_EXPORT, "--reading=text").code == 1
    run = cli("convert", OLD_EXPORT, path := tmp_path / "dataset.toml")
    assert f"--method dcp212 {' '.join(TEXT_AS_RELEASED)}" in run.err
    assert calculated(cli, path, "--method=dcp212", *TEXT_AS_RELEASED) == shown_in(OLD_EXPORT)


@pytest.mark.slow
def test_an_export_s_amendment_is_not_passed_over_in_silence(cli, tmp_path):
    change = amendment(tmp_path / "a.toml", rewrite("u", "u + 1%"))
    cli("export", "--amendment", change, "-o", book := tmp_path / "model.xlsx")
    assert "only if you give it with --amendment" in cli("run", book).out
    assert calculated(cli, book, "--amendment", change) == shown_in(book)


@pytest.mark.parametrize("name", [n for n in case_names() if n.startswith("2022") and "306" in n])
def test_plain_run_gives_the_companies_table(cli, name):
    path, expected = read_case(name)
    theirs = list(flat(expected["discounts"]["practice"]).values())
    assert calculated(cli, path) == pytest.approx(theirs, abs=1e-12)
