import io
import tomllib

import pypdf
import pytest
from playwright.sync_api import sync_playwright

from pcdm.legal.fingerprints import read_fingerprints
from tests.support import ROOT, edited, legal_text, program, records

from . import copies

REVIEWER = "A test"


@pytest.fixture
def signed(cli, tmp_path):
    every = [word for number in read_fingerprints().paragraphs for word in ("--paragraph", number)]
    arguments = ("--legal-text", legal_text(), "--name", REVIEWER, "--verdict", "agree", *every)
    path = tmp_path / "reviews.toml"
    assert cli("review", path, *arguments).code == 0
    return path


def not_current(cli, path, *arguments):
    run = cli("review", path, "--status", "--format", "json", *arguments)
    found = {
        r["paragraph"]: (r["status"], *(what for s in r["sign_offs"] for what in s["changed"]))
        for r in records(run.out)
        if r["status"] != "current"
    }
    assert run.code == bool(found)
    return found


def test_a_sign_off_lapses_only_when_its_words_or_formulas_change_and_says_which(
    cli, signed, tmp_path
):
    clean = copies.as_word(copies.marked(), tmp_path / "clean.docx", "tracked")
    assert not_current(cli, signed) == not_current(cli, signed, "--legal-text", clean) == {}
    changed = edited(legal_text(), tmp_path / "changed.txt", "is not included", "is included")
    edited(changed, changed, "Faults MEAV 23.5%", "Faults MEAV 25%")
    assert not_current(cli, signed, "--legal-text", changed) == dict.fromkeys(
        ("25.5", "25.11"), ("lapsed", "words")
    )
    assert not_current(cli, signed, "--reading", "practice") == {"25.17": ("lapsed", "formulas")}
    amendment = ROOT / "docs/examples/it_by_meav.py"
    assert not_current(cli, signed, "--amendment", amendment) == {"25.5": ("lapsed", "formulas")}


def test_nothing_is_current_until_it_is_signed_or_while_it_is_disputed(cli, signed, tmp_path):
    assert set(not_current(cli, tmp_path / "none.toml").values()) == {("unsigned",)}
    signed.write_text(f"# Ours\n{signed.read_text()}")
    arguments = ("--legal-text", legal_text(), "--paragraph", "25.15a", "--comment", 'No: "\x1b[2J')
    cli("review", signed, *arguments, "--name", "Another test", "--verdict", "disagree")
    assert not_current(cli, signed) == {"25.15A": ("disputed",)}
    assert (
        signed.read_text().startswith("# Ours"),
        "\x1b" in cli("review", signed, "--status").out,
    ) == (True, False)


def test_a_reviewer_is_taken_through_the_paragraphs(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{REVIEWER}\nskip\nquery\nWhy five?\nstop\n"))
    run = cli("review", path := tmp_path / "reviews.toml", "--legal-text", legal_text())
    assert ("~~four~~" in run.out, "LV services; LV; LV" in run.out) == (True, True)
    (entry,) = tomllib.loads(path.read_text())["sign_off"]
    assert [entry[k] for k in ("paragraph", "name", "verdict", "comment")] == [
        "25.2",
        REVIEWER,
        "query",
        "Why five?",
    ]


def test_another_file_is_not_written_over(cli, tmp_path):
    (path := tmp_path / "other.toml").write_text("format_version = 1\n")
    arguments = (
        "--legal-text",
        legal_text(),
        "--name",
        REVIEWER,
        "--verdict",
        "agree",
        "--paragraph",
        "25.1",
    )
    assert (cli("review", path, *arguments).code, path.read_text()) == (2, "format_version = 1\n")


def test_the_site_and_pdf_show_struck_words_links_departures_and_sign_offs(cli, signed, tmp_path):
    options = ("--legal-text", legal_text(), "--reviews", signed, "--reading", "practice", "--pdf")
    site = tmp_path / "site"
    assert "note:" not in cli("docs", "-o", site, "--no-proofs", *options).err
    text = " ".join(
        " ".join(p.extract_text() for p in pypdf.PdfReader(site / "pcdm.pdf").pages).split()
    )
    for words in (
        "Rests on: 25.13/2",
        "Departure from the wording",
        "since the formulas have changed",
    ):
        assert words in text
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(
            executable_path=program("chromium", "chromium-browser")
        ).new_page()
        page.goto((site / "method.html").as_uri())
        assert page.locator("#paragraph-25-13 del").all_inner_texts() == ["T", "are used", "less"]
        assert "Sign-off: current" in page.locator("#paragraph-25-13").inner_text()

        def chosen():
            return set(page.eval_on_selector_all(".pcdm-chosen", "all => all.map(e => e.id)"))

        page.locator("#quantity-revenue-to-share .pcdm-name").click()
        assert chosen() == {"quantity-revenue-to-share", "sentence-25-13-1", "sentence-25-13-4"}
        page.locator("#sentence-25-17-8").focus()
        assert chosen() == {"sentence-25-17-8", "quantity-u"}
