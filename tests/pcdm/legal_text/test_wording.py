"""No change to the legal text's words goes unseen, and no change to its layout is taken for one."""

import json
import random
import re
import textwrap
from importlib.resources import files

import pypdf
import pytest
from hypothesis import settings

from pcdm.legal_text.fingerprints import read_fingerprints
from pcdm.legal_text.schedules import read_copy
from pcdm_spec import specification
from pcdm_spec.dcp212.sentences import SENTENCES
from pcdm_spec.methods import CAPEX_FORMS
from tests import sources
from tests.support import records, shared

from . import copies


def check(legal, tmp_path, text):
    (tmp_path / "copy.txt").write_text(text, encoding="utf-8")
    return legal.check(tmp_path / "copy.txt")


def live_words(legal):
    """The line and place of each word of a paragraph or table that is not struck, even in part."""
    lines, found = legal.plain.split("\n"), []
    for schedule in read_copy(legal.path, legal.fingerprints).schedules.values():
        for passage in (*map(schedule.live, schedule.paragraphs), *schedule.tables.values()):
            for number, live, *_ in passage.lines:
                words = re.finditer(r"(?<!\S)\w\S*", lines[number - 1])
                raw = lines[number - 1].split()
                found += [
                    (number, w.span())
                    for w in words
                    if w[0] in live.split() and raw.count(w[0]) == 1
                ]
    return lines, found


@pytest.mark.slow
def test_any_one_word_changed_deleted_or_inserted_is_caught(tmp_path):
    legal = sources.legal(sources.BEST)
    lines, words = live_words(legal)
    assert len(words) > (4500 if sources.BEST == sources.REAL else 2500)
    generator, placed = random.Random(0), 0
    for trial in range(count := settings.default.max_examples * 2):
        number, (start, end) = generator.choice(words)
        line, other = lines[number - 1], generator.choice(["not", "less", "and", "LV", "half", "7"])
        if line[start:end].strip(".,;:").casefold() == other.casefold():
            other += "s"
        middle = [other, "", f"{line[start:end]} {other}"][trial % 3]
        changed = [*lines[: number - 1], line[:start] + middle + line[end:], *lines[number:]]
        differences = check(legal, tmp_path, "\n".join(changed)).differences
        assert differences, (number, line[start:end], middle)
        named = [int(n) for each in differences for n in re.findall(r"line (\d+),", each)]
        if any(abs(n - number) <= 2 for n in named):
            placed += 1
    assert placed >= 0.95 * count


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("EHV and 132kV. \n\n \n", "EHV and 132kV minus Losses. \n\n \n", "weighted_units"),
        ("minus the ratio", "plus the ratio", "line {line}, Schedule 17, 25.17"),
        (
            "Allowed Revenue less",
            "Allowed Revenue plus",
            "This affects allowed_revenue, revenue_to",
        ),
        ("Stores MEAV", "Drones Headcount 5%\nStores MEAV", "an extra row, 'Drones Headcount 5%'"),
        ("is not included", "is included", "the text has nothing; the specification has 'not'"),
        ("indoors and outdoors EHV and", "indoors outdoors EHV and", "no such row"),
        ("Asset Asset level", "Asset Network level", "headings"),
        ("in two steps.", "in two steps.\nThis ends on 1 April 2015.", "This ends on"),
        ("in two steps.", "in two steps.\nLosses count twice", "Losses count twice"),
        ("four five", "nine five", "25.2/1"),
        ("25.11A The", "25.11B It is void.\n25.11A The", "none with that number"),
    ],
)
def test_a_change_to_both_schedules(legal, tmp_path, old, new, words):
    text, count = re.subn(r"\s+".join(map(re.escape, old.split())) + r"(?=\s)", new, legal.plain)
    assert count >= 2
    line = legal.plain.partition(old)[0].count("\n") + 1
    assert words.format(line=line) in " ".join(check(legal, tmp_path, text).differences)


def hyphenated(text):
    return re.sub(
        r"(?m)(?<!^)\b([a-z]{3})([a-z]{4,})\b(?!.*Schedule)",
        r"\1-\n\2",
        re.sub(r"(?m)^(Table.*)", lambda m: m[1].upper(), text),
    )


def in_the_agreement(text):
    clause = "".join(f"25.{n} The Company shall energise.\n" for n in range(1, 20))
    text = re.sub(r"Amend Paragraph 25.17.*", "Discounts\n25.16 Categories are as follows.", text)
    text = re.sub(
        r"Amend Paragraphs.* (\d+) ?",
        r"26. NEXT\n26.1 More.\nSCHEDULE \1 – EHV CHARGING\n24.1 Before.",
        text,
    )
    contents = "Schedule 17 – EHV charging 300\nSchedule 18 – EHV charging 400\n"
    return f"{contents}{clause}{text}\nApplying them\n26.1 More.\nSchedule 19\n{clause}".replace(
        "Discounts\n25.16", "25.16"
    )


def every_so_often(text, footer):
    lines = text.split("\n")
    return "\n".join(
        f"{line}\n{footer.format(n // 41)}" if n % 41 == 40 else line
        for n, line in enumerate(lines)
    )


LAYOUTS = {
    "upper case": str.upper,
    "lower case": str.lower,
    "straight quotes": lambda text: text.translate(str.maketrans("“”’–", '""\'-')),
    "hyphenated": hyphenated,
    "soft hyphens": lambda text: text.replace("ation", "a\xadtion").replace("fi", "ﬁ"),
    "narrow": lambda text: "\n".join(
        line
        if line.startswith(("Amend", "Table", "WLG"))
        else textwrap.fill(line, 19, break_long_words=False)
        for line in text.split("\n")
    ),
    "a running header": lambda text: every_so_often(text, "Draft for consultation"),
    "page numbers": lambda text: every_so_often(text, "1{}"),
    "a row across pages": lambda text: text.replace(
        "Excluded services & de minimis Do not allocate  1",
        "Excluded Do not allocate 1\n\fservices & de minimis",
    ),
    "the whole agreement": in_the_agreement,
}


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout_is_no_difference(legal, tmp_path, layout):
    assert check(legal, tmp_path, LAYOUTS[layout](legal.plain)).differences == []


def test_marks_on_struck_words_are_no_difference_and_nor_is_their_loss(legal, tmp_path):
    clean = "".join(legal.marked.split("~~")[::2])
    assert [check(legal, tmp_path, text).differences for text in (legal.marked, clean)] == [[], []]


def test_a_copy_with_every_struck_word_gone_passes_without_remark(legal, tmp_path):
    parts = []
    for schedule in read_copy(legal.path, legal.fingerprints).schedules.values():
        parts.append(f"Schedule {schedule.number}")
        parts += [f"{number} {schedule.live(number).text}" for number in schedule.paragraphs]
        for table in schedule.tables.values():
            parts += [f"Table: {table.name}", *(line.text for line in table.lines)]
    text = "\n".join(parts)
    assert "the relevant discount percentage is calculated as follows" in text.lower()
    found = check(legal, tmp_path, text)
    assert (found.differences, found.notes) == ([], [])
    found = check(legal, tmp_path, text.replace("number) and the", "number) and less the"))
    assert "'less'" in found.about("25.13")[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("how", "automatic"),
    [("strike", False), ("tracked", True), ("hidden", False), ("double_strike", True)],
)
def test_a_word_document(legal, tmp_path, how, automatic):
    for text, agrees in (
        (legal.marked, True),
        (legal.marked.replace("is not inc", "is ~~not~~ inc"), False),
    ):
        path = copies.as_word(text, tmp_path / "copy.docx", how, automatic=automatic)
        assert (legal.check(path).differences == []) == agrees


@pytest.mark.slow
def test_a_pdf_with_its_strike_through_seen_and_a_scan_refused(legal, cli, tmp_path):
    texts = {
        "flat": legal.plain,
        "true": legal.marked,
        "false": legal.marked.replace("(S + U)", "(S~~ + U~~)"),
    }
    paths = [copies.as_pdf(text, tmp_path / f"{name}.pdf") for name, text in texts.items()]
    assert [cli("check-text", path, *legal.options).code for path in paths] == [0, 0, 1]
    scan = pypdf.PdfWriter()
    scan.add_blank_page(600, 800)
    scan.write(tmp_path / "scan.pdf")
    run = cli("check-text", tmp_path / "scan.pdf")
    assert run.code == 2
    assert "probably a scan" in run.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("struck-term", 1),
        ("struck-old-value", 0),
        ("symbol-font-minus", 0),
        ("equation", 0),
        ("word-online", 0),
    ],
)
def test_documents_that_were_misread(cli, name, code):
    assert cli("check-text", shared(f"faults/{name}.docx")).code == code


def test_the_summary_keeps_three_things_apart(cli, legal):
    out = cli("check-text", legal.path, *legal.options).out
    headings = (
        "Checked by machine",
        "Worded as expected, but still to be checked by a person",
        "Not looked at",
    )
    assert sorted(headings, key=out.index) == list(headings)
    assert "model-labelled" in out
    (found,) = records(cli("check-text", legal.path, *legal.options, "--format", "json").out)
    assert found["worded_as_expected"]["18"] == list(SENTENCES)


def test_every_live_sentence_has_a_formula_or_a_reason_and_every_formula_a_sentence():
    live = [s.name for found in read_fingerprints().paragraphs.values() for s in found if s.length]
    assert [name for name in live if SENTENCES.get(name)] == live == list(SENTENCES)
    specs = [specification(capex=form) for form in CAPEX_FORMS]
    declared = [
        item for spec in specs for item in (*spec.quantities.values(), *spec.tables.values())
    ]
    tied = {name for tie in SENTENCES.values() if not isinstance(tie, str) for name in tie}
    assert tied == {item.name for item in declared if item.source.origin == "text"}


def test_the_command_makes_the_fingerprints_that_are_kept(cli):
    kept = (files("pcdm_spec.dcp212") / "fingerprints.json").read_text("utf-8")
    assert cli("fingerprint", sources.legal(sources.REAL).path).out == kept
    assert min(length for _, length, *_ in json.loads(kept)["sentences"]) >= 25  # too long to guess


@pytest.mark.slow
def test_an_amendment_s_text_gets_fingerprints_of_its_own(legal, cli, tmp_path):
    added = (
        "is ~~not~~ now included in the net capex of any level. It is then shared out among them "
        "all by"
    )
    text = re.sub(
        r"is not included\s+in\s+the\s+net\s+capex\s+attributable\s+to", added, legal.plain
    )
    (amended := tmp_path / "amended.txt").write_text(text, encoding="utf-8")
    (flat := tmp_path / "flat.txt").write_text(text.replace("~~", ""), encoding="utf-8")
    made = cli("fingerprint", amended, *legal.options, "-o", tmp_path / "new.json")
    assert "New or changed wording: 25.11/1, 25.11/2." in made.err
    codes = [
        cli("check-text", path, "--fingerprints", tmp_path / "new.json").code
        for path in (amended, flat, legal.path)
    ]
    assert codes == [0, 0, 1]


@pytest.mark.slow
@pytest.mark.parametrize("how", ["by the viewer", "on the paper"])
def test_a_turned_page_is_read_with_its_strike_through(legal, tmp_path, how):
    for text, agrees in (
        (legal.marked, True),
        (legal.marked.replace("is not inc", "is ~~not~~ inc"), False),
    ):
        writer = pypdf.PdfWriter(clone_from=copies.as_pdf(text, tmp_path / "upright.pdf"))
        for page in writer.pages:
            page.rotate(90)
            if how == "on the paper":
                page.transfer_rotation_to_content()
        writer.write(tmp_path / "turned.pdf")
        assert (legal.check(tmp_path / "turned.pdf").differences == []) == agrees


@pytest.mark.slow
@pytest.mark.parametrize(
    "line", ["or 50 per cent as of April 2016", "Page 3", "50", "Schedule 17 – void"]
)
def test_a_line_is_never_a_footer_for_what_it_says(legal, tmp_path, line):
    text = legal.plain.replace("\nWhere:", f"\n{line}\nWhere:", 1)
    assert check(legal, tmp_path, text).differences


def test_what_is_set_aside_is_quoted(legal, tmp_path):
    found = check(legal, tmp_path, f"None of this applies in Wales.\n{legal.plain}")
    assert found.differences == []
    assert "None of this applies in Wales." in " ".join(found.not_looked_at)
