import io
import threading
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import partial
from pathlib import Path

import pytest
from filelock import SoftFileLock

from pcdm.errors import InputError
from pcdm.files.writing import append_text
from pcdm.reviewing import signoff_file
from pcdm.reviewing.signoff_file import SignOff, add_sign_off, read_sign_offs
from tests import sources
from tests.pcdm.legal_text import copies
from tests.support import ROOT, TEXT_AS_RELEASED, edited, records

REVIEWER = "A test"
RELEASED = Path(__file__).parent / "released"


@pytest.fixture
def signed(cli, tmp_path, legal):
    return legal.signed(cli, tmp_path / "reviews.toml")


def not_current(cli, legal, path, *arguments):
    run = cli("review", path, *legal.options, "--status", "--format", "json", *arguments)
    found = {
        r["paragraph"]: (r["status"], *(what for s in r["sign_offs"] for what in s["changed"]))
        for r in records(run.out)
        if r["status"] != "current"
    }
    assert run.code == bool(found)
    return found


@pytest.mark.slow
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
    assert not_current(cli, legal, signed, "--reading", "practice") == dict.fromkeys(
        ("25.5", "25.6", "25.7", "25.15", "25.17"), ("lapsed", "formulas")
    )
    amendment = ROOT / "docs/examples/it_by_meav.py"
    assert not_current(cli, legal, signed, "--amendment", amendment) == {
        "25.5": ("lapsed", "formulas")
    }


@pytest.mark.slow
def test_nothing_is_current_until_it_is_signed_or_while_it_is_disputed(
    cli, legal, signed, tmp_path
):
    assert set(not_current(cli, legal, tmp_path / "none.toml").values()) == {("unsigned",)}
    signed.write_text(f"# Ours\n{signed.read_text('utf-8')}")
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
    assert signed.read_text("utf-8").startswith("# Ours")
    assert ("\x1b") not in (cli("review", signed, "--status").out)


def test_a_reviewer_is_taken_through_the_paragraphs(cli, legal, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{REVIEWER}\nskip\nquery\nWhy five?\nstop\n"))
    run = cli(
        "review", path := tmp_path / "reviews.toml", "--legal-text", legal.path, *legal.options
    )
    assert "~~four~~" in run.out
    assert "LV services; LV; LV" in run.out
    (entry,) = tomllib.loads(path.read_text("utf-8"))["sign_off"]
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
    assert (cli("review", path, *arguments).code, path.read_text("utf-8")) == (
        2,
        "format_version = 1\n",
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("(U + 0.5*", "(-U + 0.5*", {"25.14B": ("lapsed", "difference")}),
        ("/ (S + U)", "/ √(S + U)", {"25.17": ("lapsed", "difference")}),
        ("25.11A The", "25.11B It ends.\n25.11A The", {"25.11B": ("not in the specification",)}),
        (
            "25.1 The",
            "All is void.\n25.1 The",
            {"Between paragraphs": ("not in the specification",)},
        ),
    ],
)
def test_whatever_is_a_difference_fails_the_status(
    cli, legal, signed, tmp_path, old, new, expected
):
    changed = edited(legal.path, tmp_path / "changed.txt", old, new)
    found = not_current(cli, legal, signed, "--legal-text", changed)
    assert {n: found[n][0] for n in found} == {n: expected[n][0] for n in expected}
    again = legal._replace(path=changed).signed(cli, tmp_path / "again.toml")
    assert not_current(cli, legal, again, "--legal-text", changed) == expected


@pytest.mark.slow
def test_another_schedule_s_number_lapses_every_paragraph(cli, legal, signed, tmp_path):
    (changed := tmp_path / "19.txt").write_text(
        legal.plain.replace("Schedule 18", "Schedule 19"), "utf-8"
    )
    lapsed = not_current(cli, legal, signed, "--legal-text", changed)
    assert lapsed.keys() >= legal.fingerprints.paragraphs.keys()


def test_fingerprint_names_a_changed_table(cli, legal, tmp_path):
    (changed := tmp_path / "25.txt").write_text(
        legal.plain.replace("Faults MEAV 23.5%", "Faults MEAV 25%"), "utf-8"
    )
    assert (
        "New or changed wording: the table “Allocation rules”."
        in cli("fingerprint", changed, *legal.options).err
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new"),
    [('"25.1"', '"25.1."'), ("[[sign_off]]\npara", "[[signoff]]\npara"), ("comment =", "remark =")],
)
def test_an_entry_that_is_not_understood_is_refused(cli, legal, signed, old, new):
    signed.write_text(signed.read_text("utf-8").replace(old, new, 1))
    assert cli("review", signed, "--status", *legal.options).code == 2


def test_a_sign_off_of_no_known_paragraph_is_shown(cli, legal, signed):
    signed.write_text(signed.read_text("utf-8").replace('"25.1"', '"25.19"'))
    assert not_current(cli, legal, signed)["25.19"][0] == "not in the specification"


def test_people_who_sign_at_once_lose_nothing(tmp_path):
    path = tmp_path / "reviews.toml"
    entries = [
        SignOff("25.1", f"Test {n}", date(2026, 1, 1), "agree", "", "", "") for n in range(40)
    ]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(partial(add_sign_off, path), entries))
    assert set(read_sign_offs(path)) == set(entries)
    assert path.read_text("utf-8").count("# Sign-offs made") == 1
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.slow
def test_nobody_sees_a_sign_off_that_is_half_written(tmp_path, monkeypatch):
    path, half_written = tmp_path / "reviews.toml", threading.Event()
    first, second = (SignOff("25.1", n, date(2026, 1, 1), "agree", "", "", "") for n in "AB")

    def append_slowly(path, text):
        append_text(path, text[:-20])
        half_written.set()
        time.sleep(0.3)
        append_text(path, text[-20:])

    monkeypatch.setattr(signoff_file, "append_text", append_slowly)
    with ThreadPoolExecutor(3) as pool:
        pool.submit(add_sign_off, path, first)
        assert half_written.wait(30)
        seen, added = pool.submit(read_sign_offs, path), pool.submit(add_sign_off, path, second)
        assert seen.result()[0] == first
        added.result()
    assert read_sign_offs(path) == [first, second]


def test_a_lock_that_is_never_released_is_named_and_nothing_is_added(tmp_path, monkeypatch):
    monkeypatch.setattr(signoff_file, "_LOCK_SECONDS", 0.1)
    entry = SignOff("25.1", "A", date(2026, 1, 1), "agree", "", "", "")
    with SoftFileLock(tmp_path / ".reviews.toml.lock"):
        with pytest.raises(InputError, match=r"delete \.reviews\.toml\.lock"):
            add_sign_off(tmp_path / "reviews.toml", entry)
        assert not (tmp_path / "reviews.toml").exists()


def test_only_sign_offs_of_the_formulas_that_text_has_changed_lapse(cli):
    signed, prints = (RELEASED / name for name in ("sign-offs.toml", "fingerprints.json"))
    found = records(
        cli("review", signed, "--status", "--fingerprints", prints, "--format=json").out
    )
    lapsed = [each["paragraph"] for each in found if each["status"] != "current"]
    assert lapsed == ["25.5", "25.6", "25.7", "25.15"]


def test_files_of_the_last_release_still_stand(cli):
    """Commit 4011ae2 made them, from the real text."""
    signed, prints = (RELEASED / name for name in ("sign-offs.toml", "fingerprints.json"))
    status = ("review", signed, "--status", "--fingerprints", prints, *TEXT_AS_RELEASED)
    assert cli(*status).code == 0
    if sources.BEST == sources.REAL:
        assert cli(*status, "--legal-text", sources.legal(sources.REAL).path).code == 0
