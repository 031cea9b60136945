import re
import textwrap

import docx
import pytest
from docx.oxml import OxmlElement

from tests.support import EXAMPLE, records

# What to change, and both values as the report must give them.
CHANGES = [
    ("Faults MEAV 23.5%", "Faults MEAV 25.3%", "25.3%", "23.5%"),
    ("Tree Cutting MEAV 23.5% 1", "Tree Cutting MEAV 23.5%", "blank", "has 1"),
    ("Stores MEAV 52.57%", "Stores MEAV 52.57% 1", "has 1", "blank"),
    ("Stores MEAV", "Stores Do not allocate", "Do not allocate", "MEAV"),
    ("Stores MEAV", "Stores Headcount", "Headcount", "MEAV"),
    ("IFI Do not allocate", "IFI Do not allocate 5%", "5%", "0%"),
    ("20 kV ring main unit HV/LV", "20 kV ring main unit HV", "has HV;", "HV/LV"),
    ("66kV tower EHV and 132kV", "66kV tower EHV", "has EHV;", "EHV and 132kV"),
    ("132 kV transformer 132kV/EHV", "132 kV transformer 132kV", "has 132kV;", "132kV/EHV"),
    ("HV submarine cable HV", "HV submarine cable HV\nHV kite HV", "HV kite", "no such row"),
    ("0.5*Losses", "0.6*Losses", "0.6*Losses", "0.5 × losses"),
    ("(U + 0.25*Losses)", "(U - 0.25*Losses)", "U - 0.25", "+ 0.25"),
    ("(U + 0.25*Losses)", "(U + exit(0))", "cannot be read", "+ 0.25"),
    ("is 1 (one)", "is 2 (two)", "2 (two)", "has 1"),
    ("plus a quarter", "plus a third", "third", "1/4"),
    ("P / (S + U)", "P * (S + U)", "P * (S + U)", "÷"),
    ("100 per cent and P", "90 per cent and P", "90 per cent", "min(1,"),
    ("lowest of 100 per cent and P", "highest of 100 per cent and P", "highest", "min(1,"),
    ("set to 100", "set to 50", "50 per cent", "100 per cent"),
    ("[Expensed proportions]", "[Retained proportions]", "Retained", "no such term"),
    ("25.14A The", "25.14F The", "25.14F", "none with that number"),
    ("figure is set to zero", "figure is set to one", "'one'", "'zero'"),
]


@pytest.fixture
def text(legal):
    return legal.plain


@pytest.fixture
def check(cli, tmp_path, legal):
    def run(text, encoding="utf-8"):
        (tmp_path / "copy.txt").write_bytes(text.encode(encoding, "replace"))
        return cli("check-text", tmp_path / "copy.txt", *legal.options)

    return run


def place_of(text, old, schedule):
    return text.index(old, text.index(f"Schedule {schedule}"))


def test_the_true_text_passes_and_says_what_was_checked(cli, legal):
    run = cli("check-text", legal.path, *legal.options, "--format", "json")
    (report,) = records(run.out)
    assert (run.code, report["differences"], report["notes"]) == (0, [], [])
    counts = [tuple(counts.values()) for counts in report["checked"].values()]
    assert {(33, 33), (85, 85), (47, 47), (5, 5)} <= set(counts)
    assert "25.14E" in report["prose_paragraphs"]


@pytest.mark.slow
@pytest.mark.parametrize("schedule", [17, 18])
@pytest.mark.parametrize(("old", "new", "theirs", "ours"), CHANGES, ids=[c[1] for c in CHANGES])
def test_one_change_fails_with_its_line_and_both_values(
    check, text, schedule, old, new, theirs, ours
):
    at = place_of(text, old, schedule)
    line = text.count("\n", 0, at) + 1 + new.count("\n")
    run = check(text[:at] + new + text[at + len(old) :])
    assert run.code == 1
    reports = [
        report for report in run.out.splitlines() if f"line {line}, Schedule {schedule}" in report
    ]
    assert any(theirs in report and ours in report for report in reports)


@pytest.mark.slow
@pytest.mark.parametrize("schedule", [17, 18])
@pytest.mark.parametrize("old", ["(1 – (", "] * [EHV and", "/ (S +U)"])
def test_an_operator_changed_in_a_wrapped_formula_fails(check, text, schedule, old):
    at = place_of(text, old, schedule)
    new = old.translate(str.maketrans("–*+", "+/-"))
    run = check(text[:at] + new + text[at + len(old) :])
    assert run.code == 1
    assert f"Schedule {schedule}, 25.17, category 132kV" in run.out


@pytest.mark.slow
@pytest.mark.parametrize("schedule", [17, 18])
@pytest.mark.parametrize(
    "row", ["Metering Do not allocate  1", "LV pillar, indoors LV mains", "132kV pole 132kV"]
)
def test_a_dropped_row_fails(check, text, schedule, row):
    at = place_of(text, row, schedule)
    run = check(text[:at] + text[at + len(row) :])
    assert run.code == 1
    assert run.out.count("DIFFERENCE") == 1
    assert "no such row" in run.out


def test_a_missing_schedule_fails(check, text):
    run = check(text[: text.index("Amend Paragraphs 25.1 to 25.15 of Schedule 18")])
    assert run.code == 1
    assert "Schedule 18 is not in the text" in run.out


def with_footers(text):
    lines = text.split("\n")
    return "\n".join(
        f"{line}\n\fPage {n // 23} of 70" if n % 23 == 22 else line for n, line in enumerate(lines)
    )


def narrow(text):
    def wrap(line):
        keep = line.startswith(("Amend", "Table"))
        return line if keep else textwrap.fill(line, 34, break_on_hyphens=False)

    return "\n".join(map(wrap, text.split("\n")))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        (lambda text: text.replace("\n", "\r\n"), "cp1252"),
        (lambda text: text, "utf-16"),
        (lambda text: re.sub(r"\n\s*\n", "\r", text), "utf-8-sig"),
        (with_footers, "utf-8"),
        (narrow, "utf-8"),
    ],
)
def test_the_text_as_people_save_it_passes(check, text, change, encoding):
    run = check(change(text), encoding)
    assert "DIFFERENCE" not in run.out
    assert run.code == 0


def tracked(paragraph, kind, words):
    change, run = OxmlElement(f"w:{kind}"), OxmlElement("w:r")
    run.append(content := OxmlElement("w:delText" if kind == "del" else "w:t"))
    content.text = words
    change.append(run)
    paragraph._p.append(change)


@pytest.mark.slow
@pytest.mark.parametrize(("struck", "inserted", "code"), [("99%", "23.5%", 0), ("23.5%", "99%", 1)])
def test_a_word_document_is_read_with_its_changes_accepted(
    cli, tmp_path, legal, text, struck, inserted, code
):
    document = docx.Document()
    for line in filter(str.strip, text.split("\n")):
        if line.startswith("Faults MEAV"):
            kept, removed = document.add_table(2, 4).rows
            kept.cells[0].text, kept.cells[1].text, kept.cells[3].text = "Faults", "MEAV", "1"
            tracked(kept.cells[2].paragraphs[0], "del", struck)
            tracked(kept.cells[2].paragraphs[0], "ins", inserted)
            removed.cells[0].text, removed.cells[1].text = "Old category", "MEAV"
            removed._tr.get_or_add_trPr().append(OxmlElement("w:del"))
        else:
            document.add_paragraph(line)
    document.save(tmp_path / "copy.docx")
    run = cli("check-text", tmp_path / "copy.docx", *legal.options)
    assert run.code == code
    assert ("has 99%" in run.out) == bool(code)


def test_another_file_is_not_taken_for_the_text(cli):
    run = cli("check-text", EXAMPLE)
    assert run.code == 2
    assert "not the DCP 212 legal text" in run.err
