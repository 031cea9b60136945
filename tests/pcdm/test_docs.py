import io
import os
import re
import subprocess
import sys
from dataclasses import replace

import pytest
from playwright.sync_api import sync_playwright
from pypdf import PdfReader
from sphinx.cmd.build import build_main

from pcdm.sphinx import mathml
from pcdm.sphinx.site import PAGES
from tests.support import ROOT, legal_text, program, read_case

COMPANY = '<script>document.title="run"</script> *x* #panic("no") $y$ "\\'


def text_of(path):
    return " ".join(re.sub(r"<[^>]+>", " ", path.read_text(encoding="utf-8")).split())


def test_the_project_s_site_builds_without_warnings_or_the_network(tmp_path):
    assert build_main(["-W", "-q", "-D", "pcdm_proofs=0", str(ROOT / "docs"), str(tmp_path)]) == 0
    for page in tmp_path.rglob("*.html"):
        source = page.read_text(encoding="utf-8")
        assert not re.search(r"""<(script|link|img)[^>]+(src|href)="(https?:)?//""", source)
        assert not re.search(r"\\(frac|text|sum)\b", source)
    assert "Stops holding: The levels' revenue" in text_of(tmp_path / "reference/amendments.html")


def test_a_reviewer_finds_25_14e_beside_its_equation_value_and_proof(cli, tmp_path):
    """The one test in a real browser, at desktop and phone widths and with no network."""
    dataset, expected = read_case("2015-02/ENWL.dcp212.json")
    run = cli("docs", "-o", tmp_path, "--input", dataset, "--legal-text", legal_text())
    assert (run.code, "note:" in run.err) == (0, False)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=program("chromium", "chromium-browser")
        )
        page = browser.new_page(viewport={"width": 1440, "height": 900}, offline=True)
        failures = []
        page.on("requestfailed", lambda request: failures.append(request.url))
        page.goto((tmp_path / "index.html").as_uri())
        page.locator(".sidebar-tree").get_by_text("The method").click()
        section = page.locator("#paragraph-25-14e")
        quotation, fraction = section.locator(".pcdm-legal-text"), section.locator("mfrac")
        assert "any negative figure" in quotation.inner_text()
        assert (
            quotation.bounding_box()["x"] + quotation.bounding_box()["width"]
            < fraction.bounding_box()["x"]
        )
        top, bottom = (part.bounding_box() for part in fraction.locator("> *").all())
        assert top["y"] + top["height"] <= bottom["y"]
        assert (
            f"{expected['steps']['direct_cost_proportion']['EHV and 132kV']:.4%}"
            in section.inner_text()
        )
        section.get_by_text("lies in [0, 1]").click()
        assert page.locator("#claim-direct-proportion-bounded .pcdm-badge").inner_text() == "Proved"

        page.set_viewport_size({"width": 390, "height": 800})
        for name in PAGES:
            page.goto((tmp_path / f"{name}.html").as_uri())
            page.evaluate("document.fonts.ready")
            too_wide = (
                "es => es.filter(e => e.scrollWidth > e.clientWidth + 2).map(e => e.textContent)"
            )
            assert page.eval_on_selector_all("html, .pcdm-equation", too_wide) == []
        assert failures == []


def test_an_accented_symbol_keeps_its_subscript_at_the_side():
    (scripted,) = mathml.parse(r"\tilde{A}_{\text{HV}}")
    assert [scripted.tag, *(part.tag for part in scripted)] == ["msub", "mover", "mtext"]


def test_a_dataset_s_text_stays_text_in_the_site_and_the_pdf(cli, example, tmp_path):
    replace(example, company=COMPANY).save(tmp_path / "odd.json")
    options = ("--method", "dcp395", "--cdcm", "--no-proofs", "--pdf")
    run = cli("docs", "-o", tmp_path / "site", "--input", tmp_path / "odd.json", *options)
    assert (run.code, "note:" in run.err) == (0, False)
    source = (tmp_path / "site/method.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;document.title" in source
    assert "<script>document.title" not in source
    assert "DCP 395 (from practice)" in source
    assert "Not checked" in source
    pages = PdfReader(io.BytesIO((tmp_path / "site/pcdm.pdf").read_bytes())).pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    assert '#panic("no") $y$' in text
    assert "25.14E Direct cost proportion" in text


@pytest.mark.parametrize(
    ("builder", "mark"), [("html", "<mfrac>"), ("latex", r"\frac{U^{\text{units}}")]
)
def test_another_project_can_use_one_directive(tmp_path, builder, mark):
    (tmp_path / "conf.py").write_text("extensions = ['pcdm.sphinx']\npcdm_proofs = False")
    (tmp_path / "index.rst").write_text("Ours\n====\n\n.. pcdm-formula:: hv_adjustment_factor\n")
    assert build_main(["-W", "-n", "-q", "-b", builder, str(tmp_path), str(tmp_path / "out")]) == 0
    (page,) = [*(tmp_path / "out").glob("index.html"), *(tmp_path / "out").glob("*.tex")]
    assert mark in page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("module", "arguments", "extra"),
    [
        ("z3", "prove cap", "prove"),
        ("sphinx", "docs -o site", "docs"),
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
    assert (run.returncode, f'pip install ".[{extra}]"' in run.stderr) == (2, True)
    assert list(tmp_path.iterdir()) == []
