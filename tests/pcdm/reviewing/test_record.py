"""What a review says of itself is true: its status, its counts and its record."""

import re
from pathlib import Path

import docx
import pytest

from tests import sources
from tests.pcdm.proposals.files import amendment, rewrite
from tests.support import EXAMPLE, edited

LEGAL = sources.legal(sources.BEST)
TEXT = ("--legal-text", LEGAL.path, *LEGAL.options)


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def sign(cli):
    def run(name, verdict, part, *more):
        said = ("--name", name, "--verdict", verdict, "--paragraph", part)
        return cli("review", "r.toml", *TEXT, *said, *more)

    return run


@pytest.fixture
def record(cli):
    """The exit code, and all the record's words with a line for each paragraph or table row."""

    def run(*more):
        code = cli("review", "r.toml", *TEXT, "--status", "-o", "record.docx", *more).code
        paper = docx.Document("record.docx")
        rows = (" | ".join(c.text for c in row.cells) for t in paper.tables for row in t.rows)
        return code, "\n".join([*(each.text for each in paper.paragraphs), *rows])

    return run


@pytest.mark.slow
def test_an_agreement_under_another_reading_withdraws_nothing(cli, sign, record):
    LEGAL.signed(cli, Path("r.toml"))
    sign("Ann", "disagree", "25.15A", "--comment", "The shares.")
    assert "is not withdrawn" in sign("Ann", "agree", "25.15A", "--reading", "literal").err
    code, words = record()
    assert code == 1 and "Every paragraph is agreed" not in words
    assert re.search(r"25\.15A \| Disputed by Ann .*The shares\. \| It is still open", words)

    sign("Ann", "agree", "25.15A")
    code, words = record()
    assert code == 0 and "Every paragraph is agreed" in words
    assert re.search(r"25\.15A \| Disputed by Ann .* \| Withdrawn by Ann", words)


@pytest.mark.slow
def test_a_review_can_finish_with_a_recorded_disagreement(cli, sign, record):
    LEGAL.signed(cli, Path("r.toml"))
    sign("Ann", "disagree", "25.17/8")
    assert sign("Chair", "close", "25.17/8").code == 2  # with no reason
    assert sign("Chair", "close", "25.17/8", "--comment", "Left to a later change.").code == 0
    code, words = record()
    assert code == 0 and "complete, with a recorded objection" in words
    assert re.search(r"Disputed by Ann .* \| Closed by Chair .*Left to a later change", words)
    assert re.search(r"^Ann \| \W+ \| $", words, re.MULTILINE)  # room to sign
    assert "[Discount percentage] = min(1, [Discount before the cap])" in words


@pytest.mark.slow
def test_the_record_names_its_figures_or_has_none(sign, record):
    sign("Ann", "agree", "25.13")
    _, words = record()
    assert "Figures in this record | None" in words and "Effect on the discounts" not in words
    _, words = record("--input", EXAMPLE, "--set", "u=0")
    assert re.search(r"Figures in this record \| .*example\.toml; with u=0", words)
    assert re.search(r"Dataset \| example\.toml, SHA-256 [0-9a-f]{64}", words)


def test_counts_say_how_many_passed(cli, record):
    change = rewrite("discount", "min(90%, uncapped_discount)")
    _, words = record("--amendment", amendment(Path("cap.toml"), change))
    assert "Formulas, shown equal by algebra | 2 of 5 | 2 of 5" in words
    copy = edited(LEGAL.path, Path("copy.txt"), "Faults MEAV 23.5%", "Faults MEAV 25%")
    run = cli("check-text", copy, *LEGAL.options)
    assert re.search(r"Allocation rules” +32 of 33 +33 of 33", run.out)


def test_a_lapse_has_its_true_cause(cli, sign):
    change = rewrite("discount", "min(90%, uncapped_discount)")
    proposal = ("--amendment", amendment(Path("cap.toml"), change))
    sign("Ann", "agree", "25.17", *proposal)
    run = cli("review", "r.toml", *TEXT, *proposal, "--status", "--paragraph", "25.17")
    said = " ".join(run.out.split())
    assert "the formulas and this copy of the text differ" in said and "have changed" not in said


def test_a_25_16_that_is_there_is_said_to_be_unchecked(record):
    line = "25.16 Every discount is nil.\n\n"
    text = re.sub(r"(?m)^(?=25\.17 )", line, LEGAL.plain)
    Path("whole.txt").write_text(text, encoding="utf-8")
    _, words = record("--legal-text", "whole.txt")
    assert re.search(r"25\.16.* is in .*not checked", words)


def test_substitute_fingerprints_are_named(cli, record):
    (copy := Path("copy.txt")).write_text(LEGAL.plain.replace("a negative", "a bad"), "utf-8")
    cli("fingerprint", copy, *LEGAL.options, "-o", "mine.json")
    run = cli("check-text", copy, "--fingerprints", "mine.json")
    assert "mine.json" in run.out and "was written from" not in " ".join(run.out.split())
    assert "Fingerprints | mine.json, SHA-256" in record("--fingerprints", "mine.json")[1]
