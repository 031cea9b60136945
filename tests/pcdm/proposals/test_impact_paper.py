"""What the impact paper says, for a reader who has nothing else."""

import re
from dataclasses import replace

import docx
import pytest

import pcdm

from .files import LEVY, amendment, rewrite, row

COSTS = ("Faults", "IT & Telecoms", "Tree Cutting", "Control Centre", "Network Policy", "Stores")


@pytest.fixture
def paper(cli, tmp_path):
    def written(*changes, datasets=()):
        proposal, out = amendment(tmp_path / "trial.toml", *changes), tmp_path / "impact.docx"
        assert cli("compare", *datasets, "--to-amendment", proposal, "-o", out).code == 0
        return docx.Document(out).element.body

    return written


def words(body):
    return " ".join(paragraph.text for paragraph in body.xpath("//w:p"))


@pytest.mark.slow
def test_each_change_has_the_effect_that_it_would_have_as_a_proposal(paper, tmp_path, example):
    groups = [
        [row("IT & Telecoms", cells={"key": "MEAV"})],
        [LEVY, rewrite("revenue_not_to_share", "revenue_not_to_share + levy")],
        [rewrite("discount", "min(discount, 90%)")],
    ]
    before, expected = pcdm.Model().evaluate(example).discounts, []
    for number, changes in enumerate(groups):
        model = pcdm.Model(amendments=[amendment(tmp_path / f"{number}.toml", *changes)])
        after = model.evaluate(example).discounts
        fall = max(before[b][user] - after[b][user] for b in before for user in before[b])
        expected.append(f"{100 * fall:.2f}")
    text = words(paper(*(change for group in groups for change in group)))
    assert re.findall(r"this change alone,.*?largest fall is ([\d.]+)", text) == expected
    assert len(set(expected)) == 3


@pytest.mark.slow
def test_one_company_s_years_are_told_apart_without_their_folder(paper, tmp_path, example):
    paths = [tmp_path / f"{year}.toml" for year in (2016, 2017)]
    for year, path in enumerate(paths, 2016):
        replace(example, charging_year=f"{year}/{year + 1}", version="not checked").save(path)
    text = words(paper(rewrite("u", "u / 2"), datasets=paths))
    for each in ("Example Networks, 2017/2018", "Example Networks, 2016/2017", "not checked"):
        assert each in text
    assert tmp_path.name not in text


def test_a_new_input_is_described_in_sentences(paper):
    text = words(paper(LEVY, rewrite("revenue_not_to_share", "revenue_not_to_share + levy")))
    assert "Its default is £2,000,000." in text and "default:" not in text


def test_new_discounts_are_counted(paper):
    category = {"table": "discount_categories", "row": "EHV/HV", "cells": {"top": "EHV/HV"}}
    text = words(paper(category, rewrite("uncapped_discount[EHV/HV, *]", "50% * p / (s + u)")))
    assert "4 new discounts" in text
    assert len(re.findall(r"\d% \(new\)", text)) == 4


@pytest.mark.slow
@pytest.mark.parametrize("form", ["revenue_not_to_share + {}", "max(0, {})", "({}) / 2"])
def test_a_long_equation_takes_several_lines_and_loses_no_term(paper, form):
    costs = " + ".join(f"total_cost[{name}]" for name in (*COSTS, "Project Management"))
    body = paper(rewrite("revenue_not_to_share", form.format(costs)))
    lines = [
        "".join(t.text or "" for t in each.iter("{*}t")) for each in body.xpath("//m:oMathPara")
    ]
    after = [re.sub(r"\s", " ", line) for line in lines[1:]]
    assert len(after) > 1
    assert [sum(line.count(name) for line in after) for name in COSTS] == [1] * len(COSTS)
