import io
import tomllib

import pytest

from tests.support import ROOT, edited, records

from . import copies

REVIEWER = "A test"


@pytest.fixture
def signed(cli, tmp_path, legal):
    every = [word for number in legal.fingerprints.paragraphs for word in ("--paragraph", number)]
    arguments = (
        "--legal-text",
        legal.path,
        *legal.options,
        "--name",
        REVIEWER,
        "--verdict",
        "agree",
        *every,
    )
    path = tmp_path / "reviews.toml"
    assert cli("review", path, *arguments).code == 0
    return path


def not_current(cli, legal, path, *arguments):
    run = cli("review", path, *legal.options, "--status", "--format", "json", *arguments)
    found = {
        r["paragraph"]: (r["status"], *(what for s in r["sign_offs"] for what in s["changed"]))
        for r in records(run.out)
        if r["status"] != "current"
    }
    assert run.code == bool(found)
    return found


def test_a_sign_off_lapses_only_when_its_words_or_formulas_change_and_says_which(
    cli, legal, signed, tmp_path
):
    clean = copies.as_word(legal.marked, tmp_path / "clean.docx", "tracked")
    assert (
        not_current(cli, legal, signed)
        == not_current(cli, legal, signed, "--legal-text", clean)
        == {}
    )
    changed = edited(legal.path, tmp_path / "changed.txt", "is not included", "is included")
    edited(changed, changed, "Faults MEAV 23.5%", "Faults MEAV 25%")
    assert not_current(cli, legal, signed, "--legal-text", changed) == dict.fromkeys(
        ("25.5", "25.11"), ("lapsed", "words")
    )
    assert not_current(cli, legal, signed, "--reading", "practice") == {
        "25.17": ("lapsed", "formulas")
    }
    amendment = ROOT / "docs/examples/it_by_meav.py"
    assert not_current(cli, legal, signed, "--amendment", amendment) == {
        "25.5": ("lapsed", "formulas")
    }


def test_nothing_is_current_until_it_is_signed_or_while_it_is_disputed(
    cli, legal, signed, tmp_path
):
    assert set(not_current(cli, legal, tmp_path / "none.toml").values()) == {("unsigned",)}
    signed.write_text(f"# Ours\n{signed.read_text()}")
    arguments = (
        "--legal-text",
        legal.path,
        *legal.options,
        "--paragraph",
        "25.15a",
        "--comment",
        'No: "\x1b[2J',
    )
    cli("review", signed, *arguments, "--name", "Another test", "--verdict", "disagree")
    assert not_current(cli, legal, signed) == {"25.15A": ("disputed",)}
    assert (
        signed.read_text().startswith("# Ours"),
        "\x1b" in cli("review", signed, "--status").out,
    ) == (True, False)


def test_a_reviewer_is_taken_through_the_paragraphs(cli, legal, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{REVIEWER}\nskip\nquery\nWhy five?\nstop\n"))
    run = cli(
        "review", path := tmp_path / "reviews.toml", "--legal-text", legal.path, *legal.options
    )
    assert ("~~four~~" in run.out, "LV services; LV; LV" in run.out) == (True, True)
    (entry,) = tomllib.loads(path.read_text())["sign_off"]
    assert [entry[k] for k in ("paragraph", "name", "verdict", "comment")] == [
        "25.2",
        REVIEWER,
        "query",
        "Why five?",
    ]


def test_another_file_is_not_written_over(cli, legal, tmp_path):
    (path := tmp_path / "other.toml").write_text("format_version = 1\n")
    arguments = (
        "--legal-text",
        legal.path,
        *legal.options,
        "--name",
        REVIEWER,
        "--verdict",
        "agree",
        "--paragraph",
        "25.1",
    )
    assert (cli("review", path, *arguments).code, path.read_text()) == (2, "format_version = 1\n")
