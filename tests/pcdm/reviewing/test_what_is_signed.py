"""What a reviewer is told of each paragraph, and what their sign-off covers."""

import io
from dataclasses import replace
from datetime import date
from functools import cache

import openpyxl
import pytest

import pcdm
from pcdm.legal_text.fingerprints import read_fingerprints
from pcdm.proposals.departures import departures_of
from pcdm.reviewing.review_items import Review
from pcdm.reviewing.signoff_file import read_sign_offs
from pcdm.reviewing.signoffs import UnderReview, in_each_form
from pcdm_spec.notation import Formula, Input, Table
from tests.pcdm.proposals.files import amendment, rewrite
from tests.support import flat

from .test_review import RELEASED


def noted(*choices, **more):
    found = departures_of(pcdm.Model(*choices, **more), pcdm.example())
    return {(each.question or each.paragraph, each.kind.split()[0]) for each in found}


@pytest.mark.slow
def test_a_departure_comes_and_goes_with_its_option():
    usual = noted()
    assert {("ehv-denominator", "Ambiguity"), ("25.9", "Ambiguity")} <= usual
    assert {kind for _, kind in usual | noted("dcp212", "literal")} == {"Ambiguity"}
    assert noted("dcp212", "practice") - usual == {
        (question, "Departure") for question in ("u", "scotland", "exit-charges")
    }
    assert usual - noted(read={"floor": "before-allocation"}) == {("floor", "Ambiguity")}


@pytest.mark.slow
def test_and_with_its_formula(tmp_path):
    kept, replaced = (
        noted(
            "dcp212", "practice", amendments=[amendment(tmp_path / "a.toml", rewrite("u", formula))]
        )
        for formula in ("u + 1%", "5%")
    )
    assert kept - replaced == {("u", "Departure")}
    assert ("25.17", "Changed") in replaced
    assert any("by DCP 306" in d.kind for d in departures_of(pcdm.Model("dcp306"), pcdm.example()))


def test_its_worth_is_the_largest_gap_between_the_two_tables(example):
    text, practice = (
        flat(pcdm.evaluate(example, reading=r).discounts) for r in ("text", "practice")
    )
    gap = max(abs(practice[cell] - text[cell]) for cell in text)
    *_, note = departures_of(pcdm.Model(reading="practice"), example, "25.17")
    assert note.worth.startswith(f"Up to {100 * gap:.2f} percentage points")


@pytest.mark.slow
def test_the_literal_reading_is_quiet_exports_and_is_proved_equal(cli, example, tmp_path):
    by_the_words = {"ehv-denominator": "level-meav"}
    literal = pcdm.evaluate(example, reading="literal")
    assert (literal.discounts, literal.notes) == (
        pcdm.evaluate(example, read=by_the_words).discounts,
        (),
    )
    path = tmp_path / "a.xlsx"
    assert cli("export", "--reading=literal", "-o", path).code == 0
    assert cli("check-workbook", path, "--reading=literal").code == 0
    noted = " ".join(str(cell.value) for cell in openpyxl.load_workbook(path)["Departures"]["A"])
    assert "25.14E" in noted and "Departure from" not in noted


@pytest.mark.slow
@pytest.mark.parametrize(
    ("paragraph", "words"),
    [
        ("25.17", ["Table: End users", "HV generation; EHV/HV", "Value: 6.79245%"]),
        ("25.10", ["with net capex in full", "with net capex as totals"]),
        ("25.6", ["Otherwise:"]),
        ("25.15A", ["The text says:", "Interpretation:", "Effect on the discounts: Up to"]),
    ],
)
def test_all_that_is_needed_to_judge_is_shown(cli, legal, tmp_path, monkeypatch, paragraph, words):
    monkeypatch.setattr("sys.stdin", io.StringIO("stop\n"))
    monkeypatch.setattr("pcdm.cli.console.WIDTH", 400)
    text = ("--legal-text", legal.path, *legal.options)
    shown = cli("review", tmp_path / "r.toml", *text, "--name=A test", "--paragraph", paragraph).out
    assert [each for each in words if each not in shown] == []


@cache
def signed_review(model):
    under_review = UnderReview(in_each_form(model), read_fingerprints(), None)
    review = Review(under_review, model, pcdm.example())
    whole = [review.sign_off(n, "A test", date.min, "agree", "") for n in under_review.paragraphs]
    sentences = [
        review.sign_off(p, "A test", date.min, "agree", "") for p in under_review.parts if "/" in p
    ]
    return under_review, whole, sentences


def changed_versions(declared):
    if isinstance(declared, Table):
        yield replace(declared, rows=declared.rows[:-1])
    elif isinstance(declared, Formula):
        yield replace(declared, expression=2 * declared.body)
    elif isinstance(declared, Input):
        yield replace(declared, default=7)
        yield replace(declared, figure_defaults=((("a row",), 7),))


@pytest.mark.slow
def test_whatever_can_move_a_result_makes_some_sign_off_lapse(tmp_path):
    """Every declaration of an amended method is changed in turn."""
    changes = [
        {"input": "rate", "unit": "%", "default": "1%"},
        rewrite("levy", "rate * allowed_revenue"),
        rewrite("revenue_not_to_share", "revenue_not_to_share + levy"),
        rewrite("gap", "1 - u", result=True),
    ]
    read = {"scotland": "two-levels", "floor": "before-allocation"}
    model = pcdm.Model("dcp395", read=read, amendments=[amendment(tmp_path / "a.toml", *changes)])
    under_review, whole, sentences = signed_review(model)
    coverage, (spec, *others) = under_review.coverage, under_review.specs
    tried = 0
    for field in ("tables", "quantities"):
        for name, declared in getattr(spec, field).items():
            for version in changed_versions(declared):
                specs = [replace(spec, **{field: {**getattr(spec, field), name: version}}), *others]
                later = UnderReview(specs, under_review.fingerprints, None)
                for signed in (whole, sentences):
                    covering = [
                        s
                        for s in signed
                        if name
                        in {
                            d.name
                            for d in (*coverage.declarations(s.part), *coverage.helpers(s.part))
                        }
                    ]
                    assert any(s.changed for s in later.states(covering[0].paragraph, covering)), (
                        name
                    )
                tried += 1
    assert tried > 100


def test_a_released_sign_off_lapses_when_a_table_from_practice_changes(tmp_path):
    change = {"table": "end_users", "row": "HV generation", "cells": {"start": "HV"}}
    files = [amendment(tmp_path / "a.toml", change)]
    model = pcdm.Model(reading="practice", read={"u": "revenue-ratio"}, amendments=files)
    under_review = UnderReview(in_each_form(model), read_fingerprints(), None)
    signed = read_sign_offs(RELEASED / "sign-offs.toml")
    lapsed = [
        n for n in under_review.paragraphs if any(s.changed for s in under_review.states(n, signed))
    ]
    assert lapsed == ["25.17"]
