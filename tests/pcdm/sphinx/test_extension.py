"""The extension in another project: Sphinx's conventions, and two methods on one page."""

import io
import random
import re
from unittest import mock

import pytest
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace

import pcdm
from pcdm.api.proving.proofs import claims
from pcdm.sphinx import kept_proofs
from tests.pcdm.proposals.files import amendment, rewrite
from tests.readers_folder import site

from .test_docs import text_of
from .test_word import AMENDED

SETTINGS = (
    "extensions = ['pcdm.sphinx']\nneeds_extensions = {'pcdm.sphinx': '0.1'}\npcdm_proofs = False\n"
)
PAGES = "abcdefg"  # Sphinx reads in parallel only if there are more than five
BLOCKS = [
    ".. pcdm-method:: 25.14B",
    ".. pcdm-method:: 25.14C 25.14B",
    ".. pcdm-formula:: units_flowing",
    ".. pcdm-discounts::",
    "No figures here.",
]


def project(folder, text, settings=""):
    (folder / "source").mkdir(exist_ok=True)
    (folder / "source" / "conf.py").write_text(SETTINGS + settings, "utf-8")
    (folder / "source" / "index.rst").write_text(f"Ours\n====\n\n{text}\n", "utf-8")
    return folder / "source"


def build(source, name="out", jobs=1, only=()):
    """Gives the warnings."""
    warnings, out = io.StringIO(), source.parent / name
    with docutils_namespace():
        folders = source, source, out, out.with_suffix(".work")
        Sphinx(*folders, "html", status=None, warning=warnings, parallel=jobs).build(filenames=only)
    return warnings.getvalue()


def contents(folder):
    files = [*folder.glob("*.html"), *folder.glob("_static/pcdm-data.js"), folder / "objects.inv"]
    return {path.name: path.read_bytes() for path in files}


@pytest.mark.slow
def test_an_incremental_parallel_or_one_page_build_is_as_a_clean_one(tmp_path):
    generator, dataset = random.Random(0), pcdm.example()
    index = ".. toctree::\n\n" + "".join(f"   {page}\n" for page in PAGES)
    refers = "\n:ref:`Losses <pcdm-quantity-losses>`"
    source = project(tmp_path, index + refers, "pcdm_dataset = 'data.toml'\n")
    blocks = dict(zip(PAGES, [*BLOCKS, *BLOCKS], strict=False))

    def write(page):
        (source / f"{page}.rst").write_text(f"Page {page}\n======\n\n{blocks[page]}\n")

    for page in PAGES:
        write(page)
    dataset.save(source / "data.toml")
    assert build(source) == ""
    for step in range(3):
        first, second, third = generator.sample(PAGES, 3)
        blocks[first], blocks[second] = blocks[second], blocks[first]
        blocks[third] = generator.choice(BLOCKS[1:])
        for page in (first, second, third):
            write(page)
        dataset.with_inputs(losses=900 + step).save(source / "data.toml")
        assert build(source, jobs=1 + step % 2) == build(source, f"clean{step}") == ""
        assert contents(tmp_path / "out") == contents(tmp_path / f"clean{step}")
    build(source, only=[source / "index.rst"])
    assert contents(tmp_path / "out") == contents(tmp_path / "clean2")
    assert "#quantity-losses" in (tmp_path / "out" / "index.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    "directive",
    [
        "pcdm-method:: 25.17 25.41",
        "pcdm-claims:: cap nosuch",
        "pcdm-inputs:: losses",
        'pcdm-solve:: lossses "u < 0"',
        'pcdm-prove:: "discont < 1"',
        "pcdm-formula:: u\n   :reading: practise",
    ],
)
def test_a_mistyped_argument_is_a_warning_at_its_line(tmp_path, directive):
    assert "index.rst:4: " in build(project(tmp_path, f".. {directive}", "pcdm_live = False"))


@pytest.mark.slow
def test_one_paragraph_twice_has_no_id_twice_and_the_panel_stays_shut(tmp_path, page):
    text = ".. pcdm-discounts::\n\n.. pcdm-method:: 25.13\n\n.. pcdm-method:: 25.13"
    assert build(project(tmp_path, text)) == ""
    ids = re.findall(r' id="([^"]+)"', (tmp_path / "out" / "index.html").read_text("utf-8"))
    assert len(ids) == len(set(ids))
    page.goto((tmp_path / "out" / "index.html").as_uri())
    assert page.locator(".pcdm-panel").get_attribute("open") is None


@pytest.mark.slow
def test_two_methods_stand_on_one_page(tmp_path):
    amendment(project(tmp_path, "") / "cap.toml", rewrite("discount", "min(discount, 90%)"))
    text = (
        ".. pcdm-formula:: u\n   :reading: practice\n\n"
        ".. pcdm-formula:: discount\n   :amendment: cap.toml\n   :equation-only:\n\n"
        ".. pcdm-changes::\n   :method: dcp231\n"
    )
    assert build(project(tmp_path, text)) == ""
    shown = text_of(tmp_path / "out" / "index.html")
    assert f"{100 * pcdm.evaluate(pcdm.example(), reading='practice')['u']:.6g}%" in shown
    assert "0.9" in shown and "Discount percentage" not in shown
    assert "Revenue of a network level" in shown and "Before:" in shown
    assert "data-figure" not in (tmp_path / "out" / "index.html").read_text("utf-8")


@pytest.mark.slow
def test_an_amended_site_is_true_of_the_amended_method():
    pages = {path.stem: text_of(path) for path in site(*AMENDED).glob("*.html")}
    assert pages["index"].index("These pages show a proposal") < pages["index"].index("A regional")
    assert "What the amendment changes" in pages["index"]
    assert "A discount has a cap of 90%." in pages["edge-cases"]
    assert "holds the discount at 100%" not in pages["edge-cases"]
    assert pages["edge-cases"].count("$ pcdm") == pages["edge-cases"].count(
        "--amendment proposal.toml"
    )
    assert pages["method"].count("Changed by the proposal “trial”") == 2 * 3  # a badge and a note
    assert "MEAV (was Do not allocate )" in pages["tables"]
    assert "false without the amendment Discounts are never negative" in pages["proofs"]


@pytest.mark.slow
def test_an_amendment_is_not_blamed_on_the_readers_copy(tmp_path, legal):
    settings = (
        f"pcdm_legal_text = {str(legal.path)!r}\n"
        f"pcdm_fingerprints = {str(legal.fingerprints_file or '')!r}\n"
        "pcdm_model, pcdm_live = {'amendments': ['a.toml']}, False\n"
    )
    source = project(tmp_path, ".. pcdm-method:: 25.17", settings)
    amendment(source / "a.toml", rewrite("network_length_split[EHV]", "50%"))
    assert build(source) == ""
    shown = text_of(tmp_path / "out" / "index.html")
    assert "The amendment would change this part" in shown and "Warning" not in shown


@pytest.mark.slow
def test_a_verdict_is_kept_until_something_that_it_rests_on_changes(tmp_path, monkeypatch):
    monkeypatch.setenv("PCDM_CACHE", str(tmp_path))
    (claim,) = (c for c in claims(pcdm.Model()) if c.name == "cap")
    prove = mock.Mock(wraps=kept_proofs.prove_claim)
    monkeypatch.setattr(kept_proofs, "prove_claim", prove)

    def status(formula):
        model = pcdm.Model(
            amendments=[amendment(tmp_path / "a.toml", rewrite("discount", formula))]
        )
        return kept_proofs.KeptProofs(model).of_claim(claim).status, prove.call_count

    assert [status(f"discount * {by}") for by in (1, 1, 2)] == [
        ("proved", 1),
        ("proved", 1),
        ("refuted", 2),
    ]
    monkeypatch.setattr(kept_proofs, "_tools", lambda: "another prover")
    assert status("discount * 1") == ("proved", 3)


def test_a_formula_under_another_reading_can_be_referred_to(tmp_path):
    text = ".. pcdm-formula:: u\n   :reading: practice\n\nSee :ref:`U <pcdm-quantity-u>`."
    assert build(project(tmp_path, text)) == ""
    page = (tmp_path / "out" / "index.html").read_text(encoding="utf-8")
    (anchor,) = re.findall(r'See <a [^>]*href="#([^"]+)"', page)
    assert f'id="{anchor}"' in page
