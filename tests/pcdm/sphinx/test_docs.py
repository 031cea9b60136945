import io
import os
import re
import subprocess
import sys
from functools import cache

import pytest
from pypdf import PdfReader
from sphinx.cmd.build import build_main

import pcdm
from pcdm.display import mathml
from pcdm.sphinx.site import PAGES
from tests import sources
from tests.readers_folder import readers_folder
from tests.support import ROOT

from .sites import odd_site, plain_site


def pdf_of(site):
    return PdfReader(io.BytesIO((site / "pcdm.pdf").read_bytes()))


@cache
def pdf_text(site):
    return " ".join(" ".join(page.extract_text() for page in pdf_of(site).pages).split())


def text_of(path):
    return " ".join(re.sub(r"<[^>]+>", " ", path.read_text(encoding="utf-8")).split())


@pytest.mark.slow
def test_the_project_s_site_builds_without_warnings_or_the_network(tmp_path):
    assert build_main(["-W", "-q", "-D", "pcdm_proofs=0", str(ROOT / "docs"), str(tmp_path)]) == 0
    for page in tmp_path.rglob("*.html"):
        source = page.read_text(encoding="utf-8")
        assert not re.search(r"""<(script|link|img)[^>]+(src|href)="(https?:)?//""", source)
        assert not re.search(r"\\(frac|text|sum)\b", re.sub("(?s)<pre>.*?</pre>", "", source))
    assert "Stops holding: The levels' revenue" in text_of(tmp_path / "reference/amendments.html")
    proofs = text_of(tmp_path / "reference/proofs.html")
    assert "Known to be false Discounts are never negative" in proofs
    reference = (tmp_path / "api.html").read_text(encoding="utf-8")
    documented = set(re.findall(r'<dt [^>]*id="pcdm\.([\w.]+)"', reference))
    assert documented >= {
        *pcdm.__all__,
        "Model.lambdify",
        "Results.discounts",
        "strategies.datasets",
    }
    assert re.findall(r"\b(?:program|homes)\b", reference.partition("<article")[2]) == []


@pytest.mark.slow
def test_a_reviewer_finds_25_14e_beside_its_equation_value_and_proof(page):
    site = plain_site()
    page.goto((site / "index.html").as_uri())
    page.locator(".sidebar-tree").get_by_text("The method").click()

    section = page.locator("#paragraph-25-14e")
    quotation, fraction = section.locator(".pcdm-legal-text"), section.locator("mfrac")
    assert "negative figure is set" in quotation.inner_text()
    left = quotation.bounding_box()
    assert left["x"] + left["width"] < fraction.bounding_box()["x"]
    top, bottom = (part.bounding_box() for part in fraction.locator("> *").all())
    assert top["y"] + top["height"] <= bottom["y"]
    results = pcdm.Model().evaluate(readers_folder() / "ENWL.yml")
    value = results["direct_cost_proportion[EHV and 132kV]"]
    assert f"{value * 100:.6g}%" in section.inner_text()

    section.get_by_text("lies in [0, 1]").click()
    assert page.locator("#claim-direct-proportion-bounded .pcdm-badge").inner_text() == "Proved"


@pytest.mark.slow
def test_no_page_is_too_wide_for_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    for name in PAGES:
        page.goto((plain_site() / f"{name}.html").as_uri())
        page.evaluate("document.fonts.ready")
        too_wide = "es => es.filter(e => e.scrollWidth > e.clientWidth + 2).map(e => e.textContent)"
        assert page.eval_on_selector_all("html, .pcdm-equation", too_wide) == []


def test_an_accented_symbol_keeps_its_subscript_at_the_side():
    (scripted,) = mathml.parse(r"\tilde{A}_{\text{HV}}")
    assert [scripted.tag, *(part.tag for part in scripted)] == ["msub", "mover", "mtext"]


@pytest.mark.slow
def test_a_dataset_s_text_stays_text_in_the_site_and_the_pdf():
    source = (odd_site() / "method.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;document.title" in source
    assert "<script>document.title" not in source
    assert "DCP 395 (from practice)" in source
    assert "Not checked" in source
    assert '#panic("no") $y$' in pdf_text(odd_site())
    assert "25.14E Direct cost proportion" in pdf_text(odd_site())


@pytest.mark.slow
def test_escape_characters_reach_neither_the_site_nor_the_pdf():
    pages = "".join(path.read_text("utf-8") for path in odd_site().glob("*.html"))
    title = str(pdf_of(odd_site()).metadata.title)
    assert {"\x1b", "\u202e"}.isdisjoint(pages + title + pdf_text(odd_site()))
    assert "-10% (given, not calculated)" in pages


@pytest.mark.slow
def test_the_site_and_pdf_show_struck_words_links_departures_and_sign_offs(page):
    for words in ("Departure from the wording", "since the formulas have changed"):
        assert words in pdf_text(odd_site())
    assert "hand-made workbooks depart" in text_of(odd_site() / "method.html")
    page.goto((odd_site() / "method.html").as_uri())
    assert page.locator("#paragraph-25-13 del").all_inner_texts() == ["T", "are used", "less"]
    assert "Sign-off: agreed" in page.locator("#paragraph-25-13").inner_text()

    def chosen():
        return set(page.eval_on_selector_all(".pcdm-chosen", "all => all.map(e => e.id)"))

    page.locator("#quantity-revenue-to-share .pcdm-name").click()
    assert chosen() == {"quantity-revenue-to-share", "sentence-25-13-1", "sentence-25-13-4"}
    page.locator("#sentence-25-17-8").focus()
    assert chosen() == {"sentence-25-17-8", "quantity-u"}


@pytest.mark.parametrize(
    ("builder", "mark"), [("html", "<mfrac>"), ("latex", r"\frac{U^{\text{units}}")]
)
def test_another_project_can_use_one_directive(tmp_path, builder, mark):
    (tmp_path / "conf.py").write_text("extensions = ['pcdm.sphinx']\npcdm_proofs = False")
    (tmp_path / "index.rst").write_text("Ours\n====\n\n.. pcdm-formula:: hv_adjustment_factor\n")
    assert build_main(["-W", "-n", "-q", "-b", builder, str(tmp_path), str(tmp_path / "out")]) == 0
    (page,) = [*(tmp_path / "out").glob("index.html"), *(tmp_path / "out").glob("*.tex")]
    assert mark in page.read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "arguments", "extra"),
    [
        ("z3", "prove cap", "prove"),
        ("sphinx", "docs -o site", "docs"),
        ("docx", "compare -o impact.docx", "word"),
        ("matplotlib", "compare --chart c.png", "charts"),
        ("numba", "sweep --vary losses=5% --backend numba", "fast"),
        ("pyarrow", "sweep --vary losses=5% --save s.parquet", "parquet"),
    ],
)
def test_a_missing_extra_is_named(tmp_path, module, arguments, extra):
    script = f"import sys; sys.modules['{module}'] = None; from pcdm.cli import main; main()"
    command = [sys.executable, "-c", script, *arguments.split()]
    run = subprocess.run(
        command, cwd=tmp_path, env=os.environ, capture_output=True, text=True, check=False
    )
    assert run.returncode == 2
    assert f'pip install ".[{extra}]"' in run.stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_a_legal_text_that_differs_is_marked_with_a_warning(tmp_path):
    legal = sources.legal(sources.BEST)
    text = legal.plain.replace("Faults MEAV 23.5%", "Faults MEAV 25%") + "\n25.18 It all <ends>.\n"
    (tmp_path / "copy.txt").write_text(text, encoding="utf-8")
    (tmp_path / "index.rst").write_text("Trial\n=====\n\n.. pcdm-method::\n")
    settings = {
        "extensions": ["pcdm.sphinx"],
        "pcdm_proofs": False,
        "pcdm_live": False,
        "pcdm_legal_text": "copy.txt",
        "pcdm_fingerprints": str(legal.fingerprints_file or ""),
    }
    (tmp_path / "conf.py").write_text("".join(f"{k} = {v!r}\n" for k, v in settings.items()))
    build_main(["-q", "-w", str(tmp_path / "log"), str(tmp_path), str(tmp_path / "site")])
    assert "legal text and the specification differ" in (tmp_path / "log").read_text("utf-8")
    page = text_of(tmp_path / "site" / "index.html")
    assert "the text has 25%" in page and "It all &lt;ends&gt;." in page
