"""What a Word file or a PDF shows its reader, and its plain words do not."""

import re
import zipfile

import pytest
import typst

from tests import sources
from tests.support import once, records

from . import copies
from .test_wording import in_the_agreement

LEGAL = sources.legal(sources.BEST)
SENTENCE_END = r"(25\.11 .*?is not included.*?)</w:t></w:r>"
FOOTNOTES = (
    '<w:footnotes xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">'
    '<w:footnote w:id="7"><w:p><w:r><w:t>Unless it is.</w:t></w:r></w:p></w:footnote></w:footnotes>'
)


def paragraphs_noted(cli, copy, words):
    options = "--status", "--format=json", "--legal-text", copy, *LEGAL.options
    status = cli("review", copy.with_name("r.toml"), *options)
    return [r["paragraph"] for r in records(status.out) if words in " ".join(r["notes"])]


def edited_word(path, pattern, replacement):
    source = once("tracked.docx", lambda path: copies.as_word(LEGAL.marked, path, "tracked"))
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            data = old.read(name)
            if name == "word/document.xml":
                data, count = re.subn(pattern, replacement, data.decode())
                assert count
            elif name == "word/_rels/document.xml.rels":
                link = '<Relationship Id="n" Type="x/footnotes" Target="footnotes.xml"/>'
                data = data.decode().replace("</Relationships>", f"{link}</Relationships>")
            new.writestr(name, data)
        new.writestr("word/footnotes.xml", FOOTNOTES)
    return path


@pytest.mark.slow
@pytest.mark.parametrize(
    ("run", "words"),
    [
        ('<w:r><w:footnoteReference w:id="7"/></w:r>', "Unless it is."),
        ("<w:r><w:drawing><w:blip/></w:drawing></w:r>", "a picture is here"),
        ('<w:r><w:rPr><w:color w:val="FFFFFF"/></w:rPr><w:t>,</w:t></w:r>', "white or tiny"),
    ],
)
def test_a_note_is_shown_beside_its_paragraph(cli, tmp_path, run, words):
    copy = edited_word(tmp_path / "a.docx", SENTENCE_END, rf"\1</w:t></w:r>{run}")
    assert words in cli("check-text", copy, *LEGAL.options).err
    assert paragraphs_noted(cli, copy, words) == ["25.11"]


def test_struck_words_that_are_tracked_as_put_back_are_a_difference(cli, tmp_path):
    struck = r"<w:del>(<w:r><w:t>four</w:t></w:r>)</w:del>"
    copy = edited_word(tmp_path / "a.docx", struck, r"<w:ins>\1</w:ins>")
    assert {number for number, _ in LEGAL.check(copy).placed} == {"25.2"}
    assert "New or changed wording: 25.2/1" in cli("fingerprint", copy, *LEGAL.options).err


def test_a_paragraph_break_that_is_tracked_as_deleted_is_no_break(tmp_path):
    start = r"<w:p>(<w:r><w:t[^>]*>25\.1)(1 )"
    broken = r"<w:p><w:pPr><w:rPr><w:del/></w:rPr></w:pPr>\1</w:t></w:r></w:p><w:p><w:r><w:t>\2"
    assert LEGAL.check(edited_word(tmp_path / "a.docx", start, broken)).differences == []


def edited_pdf(path, old, new):
    source = copies.as_pdf(LEGAL.marked, path).with_suffix(".typ")
    source.write_text(source.read_text("utf-8").replace(old, new, 1), "utf-8")
    typst.compile(str(source), output=str(path), ignore_system_fonts=True)
    return path


@pytest.mark.slow
def test_line_numbers_in_a_pdf_are_set_aside(tmp_path):
    numbered = '#set par.line(numbering: "1")\n#set par('
    found = LEGAL.check(edited_pdf(tmp_path / "a.pdf", "#set par(", numbered))
    assert found.differences == [] and "line numbers" in found.notes[0]


def test_footnotes_in_a_pdf_get_one_message(cli, tmp_path):
    copy = edited_pdf(
        tmp_path / "a.pdf", "is not included", 'is";#footnote[See the guidance.];#" not included'
    )
    run = cli("check-text", copy, *LEGAL.options)
    assert run.code == 2 and "it has footnotes" in run.err


def test_a_letter_in_the_symbol_font_is_read_as_it_looks(tmp_path):
    sigma = '<w:r><w:rPr><w:rFonts w:ascii="Symbol"/></w:rPr><w:t> S</w:t></w:r>'
    copy = edited_word(tmp_path / "a.docx", SENTENCE_END, rf"\1</w:t></w:r>{sigma}")
    assert "Σ" in " ".join(LEGAL.check(copy).differences)


def test_a_cell_that_is_merged_over_the_next_row_gets_a_note(tmp_path):
    cell = "<w:tr><w:tc><w:tcPr><w:vMerge/></w:tcPr><w:p/></w:tc></w:tr>"
    copy = edited_word(tmp_path / "a.docx", "<w:sectPr", f"<w:tbl>{cell}</w:tbl><w:sectPr")
    assert "merged over this row" in " ".join(LEGAL.check(copy).notes)


def test_a_last_sentence_that_could_be_a_heading_is_shown_beside_its_paragraph(cli, tmp_path):
    copy = tmp_path / "a.txt"
    copy.write_text(
        in_the_agreement(LEGAL.path.read_text("utf-8")).replace(
            "Applying them", "None of this applies"
        ),
        "utf-8",
    )
    assert paragraphs_noted(cli, copy, "None of this") == ["25.17"]
