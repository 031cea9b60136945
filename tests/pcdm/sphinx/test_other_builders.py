"""The formula pages as an EPUB and as LaTeX."""

import re
import shutil
import subprocess
import zipfile
from xml.etree import ElementTree

import pytest
from sphinx.cmd.build import build_main

from tests.support import ROOT, program

SETTINGS = """
extensions = ["pcdm.sphinx"]
project, version, copyright = "pcdm", "1", "none"
pcdm_proofs = False
"""
MATHML = "{http://www.w3.org/1998/Math/MathML}"


def built(tmp_path, builder):
    source = shutil.copytree(ROOT / "pcdm/sphinx/pages", tmp_path / "source")
    (source / "conf.py").write_text(SETTINGS)
    folders = (str(source), str(tmp_path / "out"), "-d", str(tmp_path / "work"))
    assert build_main(["-W", "-q", "-b", builder, *folders]) == 0
    return tmp_path / "out"


@pytest.mark.slow
def test_an_epub_passes_epubcheck_and_has_its_style_sheet(tmp_path):
    book = zipfile.ZipFile(path := built(tmp_path, "epub") / "pcdm.epub")
    pages = {
        n: ElementTree.fromstring(book.read(n)) for n in book.namelist() if n.endswith(".xhtml")
    }
    assert len(list(pages["method.xhtml"].iter(f"{MATHML}mfrac"))) > 10
    assert "_static/pcdm.css" in book.namelist()
    assert b"pcdm.css" in book.read("method.xhtml")
    assert not [name for name in book.namelist() if re.search(r"pcdm.*\.js", name)]
    assert re.search(rb'href="method.xhtml"[^>]*properties="mathml"', book.read("content.opf"))
    # Debian's command is the archive itself, which only some systems can run.
    checker = program("epubcheck")
    command = ["java", "-jar", checker] if zipfile.is_zipfile(checker) else [checker]
    run = subprocess.run([*command, path], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr[:3000]


@pytest.mark.parametrize(
    ("setting", "directive", "words"),
    [
        ("", "pcdm-solve:: losses u < 0", "each in quotes"),
        ('pcdm_model = {"metod": "dcp231"}', "pcdm-discounts::", "Did you mean 'method'?"),
        ('pcdm_model = {"read": "floor"}', "pcdm-discounts::", "read must be a dict"),
    ],
)
def test_an_author_s_slip_is_an_error_at_its_line(tmp_path, capsys, setting, directive, words):
    (tmp_path / "conf.py").write_text(SETTINGS + setting)
    (tmp_path / "index.rst").write_text(f"Title\n=====\n\n.. {directive}\n")
    assert build_main(["-W", "-q", str(tmp_path), str(tmp_path / "out")]) == 1
    assert re.search(rf"index.rst:4: ERROR: .*{re.escape(words)}", capsys.readouterr().err)


@pytest.mark.slow
def test_latex_has_nothing_that_pdflatex_stops_at(tmp_path):
    folder = built(tmp_path, "latex")
    text = (folder / "pcdm.tex").read_text(encoding="utf-8")
    assert re.findall(r"includegraphics\{\{\w+\}\.(\w+)\}", text) == ["pdf"] * 3
    assert set(re.findall(r"[^\0-\xff]", text)) <= set("‘’“”…–—")
    linked = set(re.findall(r"hyperref\[\\detokenize\{([^}]+)\}", text))
    assert len(linked) > 100
    assert linked - set(re.findall(r"label\{\\detokenize\{([^}]+)\}", text)) == set()
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed, so the file was not typeset")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "pcdm.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    assert run.returncode == 0, run.stdout[-1500:].decode(errors="replace")
