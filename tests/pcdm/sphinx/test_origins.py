"""Every method, reading and proposal builds, and says truly where its formulas come from."""

import random
import re
from html import unescape

import docx
import pypdfium2
import pytest

from pcdm_spec.dcp212.departures import DEPARTURES
from tests.pcdm.proposals.files import LEVY, amendment, rewrite, row
from tests.readers_folder import site
from tests.support import once

from .sites import odd_site

DOCUMENTS = ("--no-proofs", "--pdf", "--docx")
COSTS = ("Faults", "IT & Telecoms", "Tree Cutting", "Control Centre", "Network Policy", "Stores")


def texts(folder):
    """The words of the site, the PDF and the Word file."""
    pages = " ".join(path.read_text(encoding="utf-8") for path in folder.glob("*.html"))
    body = docx.Document(folder / "pcdm.docx").element.body
    found = (
        unescape(re.sub("<[^>]+>", "", pages)),
        " ".join(
            p.get_textpage().get_text_range() for p in pypdfium2.PdfDocument(folder / "pcdm.pdf")
        ),
        " ".join(paragraph.text for paragraph in body.iter("{*}p")),
    )
    return [" ".join(text.split()) for text in found]


def assert_only_the_text_is_quoted(text):
    def letters(words):
        return re.sub(r"\W", "", words)[:20]

    said = {letters(words) for words in re.findall("The text says:(?=(.{60}))", text)}
    assert said
    assert said <= {letters(each.wording) for each in DEPARTURES}


def generated_changes(seed):
    rng = random.Random(seed)
    costs = " + ".join(f"total_cost[{name}]" for name in rng.sample(COSTS, rng.randint(3, 6)))
    changes = [
        [LEVY, rewrite("revenue_to_share", "revenue_to_share - levy")],
        [rewrite("revenue_not_to_share", f"revenue_not_to_share + {costs}")],
        [rewrite("extra", f"u * {rng.randint(2, 9)}", result=True)],
        [rewrite("discount", f"min(discount, {rng.randint(80, 95)}%)")],
        [row("IT & Telecoms", cells={"key": "MEAV"})],
        [rewrite("u", "total_cost[Transmission Exit Charges] / allowed_revenue")],
    ]
    return [change for group in rng.sample(changes, 4) for change in group]


@pytest.mark.slow
def test_the_default_documents_are_short_and_name_no_tools():
    folder = site(*DOCUMENTS)
    assert len(pypdfium2.PdfDocument(folder / "pcdm.pdf")) <= 30
    pages, *documents = texts(folder)
    assert_only_the_text_is_quoted(pages)
    for text in documents:
        assert_only_the_text_is_quoted(text)
        assert re.findall(r"browser|JSON|Z3|solver|\bline \d|\b[a-z]+_[a-z_]+\b", text) == []
        assert text.count("was inferred") == 1
        assert "Contents" in text and "Appendix" not in text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "reading"),
    [("dcp212", "literal"), ("dcp231", "text"), ("dcp306", "practice"), ("dcp395", "literal")],
)
def test_a_later_method_is_shown_as_a_proposal_is(method, reading):
    for text in texts(site("--method", method, "--reading", reading, *DOCUMENTS)):
        assert_only_the_text_is_quoted(text)
        assert ("Before:" in text and "After:" in text) == (method != "dcp212")


@pytest.mark.slow
def test_a_difference_from_the_text_has_its_line_number_only_on_the_site():
    pages, *documents = texts(odd_site())
    assert re.search(r"line \d+, Schedule 17, Allocation rules", pages)
    for text in documents:
        assert "Schedule 17, Allocation rules" in text and not re.search(r"\bline \d", text)


def site_with_two_proposals():
    it = row("IT & Telecoms", cells={"key": "MEAV"})
    own_result = rewrite("twice_u", "u * 2", result=True, title="Twice the share")
    one = once("one.toml", lambda path: amendment(path, it, name="one"))
    two = once(
        "two.toml", lambda path: amendment(path, rewrite("u", "u / 2"), own_result, name="two")
    )
    return site("--amendment", one, "--amendment", two, *DOCUMENTS)


@pytest.mark.slow
def test_a_proposal_s_own_result_is_not_put_under_an_end_user():
    folder = site_with_two_proposals()
    pages = " ".join(path.read_text(encoding="utf-8") for path in folder.glob("*.html"))
    tables = re.findall(r"by these percentage points:.*?</section>", pages, flags=re.DOTALL)
    own = [t for part in tables for t in part.split("<table") if "Twice the share" in t]
    assert own
    assert not any("LV demand" in table for table in own)


@pytest.mark.slow
def test_each_change_is_credited_to_its_own_proposal():
    for text in texts(site_with_two_proposals()):
        assert set(re.findall(r"Changed by (the proposals? “\w+”)", text)) == {
            "the proposal “one”",
            "the proposal “two”",
        }


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "reading"), [(1, "text"), (2, "practice")])
def test_a_generated_proposal_builds(tmp_path, seed, reading):
    path = amendment(tmp_path / "trial.toml", *generated_changes(seed))
    for text in texts(site("--amendment", path, "--reading", reading, *DOCUMENTS)):
        assert_only_the_text_is_quoted(text)
        assert "Before:" in text and "From the proposal “trial”" in text
