"""The reference and the impact paper, in Word."""

import docx
import pypdf
import pytest

import pcdm
from pcdm.display.omml import equation
from pcdm.legal_text.fingerprints import read_fingerprints
from pcdm.sphinx.printed.document import extract
from pcdm.sphinx.printed.pdf import write_pdf
from pcdm.sphinx.printed.word import write_word
from pcdm.sphinx.subject import Subject
from pcdm_spec.notation.printing import LATEX, equations
from tests.readers_folder import site
from tests.support import ROOT

from .equations_in_word import MATH, cases_of, expected, read_back
from .sites import ODD_TEXT, odd_site, plain_site

PROPOSAL = ROOT / "docs" / "examples" / "proposal.toml"
AMENDED = ("--amendment", "proposal.toml", "--no-proofs", "--docx", "--paragraph", "25.17")


def sides_of(formula):
    return [(expected(formula.as_term()), expected(case)) for case in cases_of(formula.body)]


def under_each_heading(document):
    found = []
    for paragraph in document.element.body.xpath("//w:p"):
        if (paragraph.style or "").startswith("Heading"):
            found.append((paragraph.text.strip(), []))
        elif found:
            found[-1][1].extend(paragraph.findall(f"{MATH}oMathPara/{MATH}oMath"))
    return found


@pytest.mark.slow
def test_every_formula_of_the_method_reads_back_from_the_file():
    found = under_each_heading(docx.Document(plain_site() / "pcdm.docx"))
    for formula in pcdm.Model().specification().formulas:
        titles = formula.title, f"{formula.title}, with net capex in full"
        written = next(maths for title, maths in found if title in titles and maths)
        assert list(map(read_back, written)) == sides_of(formula), formula.name


@pytest.mark.parametrize("capex", ["full", "totals"])
def test_so_does_every_later_or_optional_one(capex):
    read = {"scotland": "two-levels", "floor": "before-allocation", "hv-lv-ratio": "to-all-hv"}
    for formula in (
        pcdm.Model("dcp395", "practice", read=read, cdcm=True).specification(capex).formulas
    ):
        lines = equations(formula.as_term(), formula.body, LATEX)
        written = [read_back(equation(latex, display=False)) for latex, _ in lines]
        assert written == sides_of(formula), formula.name


@pytest.mark.slow
def test_it_uses_words_own_styles_and_every_link_has_its_place():
    document = docx.Document(plain_site() / "pcdm.docx")
    styles = [paragraph.style.name for paragraph in document.paragraphs]
    assert {"Title", "Heading 1", "Heading 3", "Caption"} <= set(styles)
    assert {table.style.name for table in document.tables} == {"Table Grid", "Normal Table"}
    assert styles.count("TOC 2") > 25
    assert document.settings.element.xpath("//*[@w:name='compatibilityMode']/@w:val") == ["15"]
    body = document.element.body
    assert (
        set()
        < set(body.xpath("//w:hyperlink/@w:anchor"))
        <= set(body.xpath("//w:bookmarkStart/@w:name"))
    )
    assert body.xpath("//w:r/w:rPr/w:sz | //w:r/w:rPr/w:color | //w:r/w:rPr/w:rFonts") == []


@pytest.mark.slow
def test_chosen_paragraphs_come_after_what_the_amendment_changes():
    document = docx.Document(site(*AMENDED) / "pcdm.docx")
    first = [p.text for p in document.paragraphs if p.style.name == "Heading 1"]
    assert first == ["What the amendment changes", "25.17 Discount percentages"]


@pytest.mark.slow
def test_odd_text_stays_text():
    assert any(ODD_TEXT in p.text for p in docx.Document(odd_site() / "pcdm.docx").paragraphs)


def test_the_impact_paper_has_each_formula_before_and_after(cli, tmp_path):
    assert cli("compare", "--to-amendment", PROPOSAL, "-o", tmp_path / "impact.docx").code == 0
    document = docx.Document(tmp_path / "impact.docx")
    found = dict(under_each_heading(document))
    for name in ("revenue_not_to_share", "discount"):
        before, after = (pcdm.Model(amendments=each).formula(name) for each in ([], [PROPOSAL]))
        assert list(map(read_back, found[before.title])) == sides_of(before) + sides_of(after)
    rows = [[cell.text for cell in row.cells] for table in document.tables for row in table.rows]
    assert ["0000", "93.28% → 90.00% (−3.28)"] in [row[:2] for row in rows]
    assert len(document.inline_shapes) == 1


def test_one_paragraph_can_be_printed_without_building_the_site(tmp_path):
    subject = Subject(pcdm.Model(), pcdm.example(), read_fingerprints(), None, None, False)
    write_word(extract(subject, ["25.13"], is_worked=True), subject, tmp_path, tmp_path / "a.docx")
    write_pdf(extract(subject, ["25.13"], is_worked=True), subject, tmp_path, tmp_path / "a.pdf")
    document, formula = (
        docx.Document(tmp_path / "a.docx"),
        subject.model.formula("revenue_to_share"),
    )
    written = dict(under_each_heading(document))[formula.title]
    assert list(map(read_back, written)) == sides_of(formula)
    text = "".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "a.pdf").pages)
    assert "£247,000,000" in text  # £265m, less £8.5m of incentives and £9.5m of exit charges
