import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from pcdm.files.decoding import decode
from tests.support import EXAMPLE

DATASET = EXAMPLE.read_text("utf-8")
WESTERN = ["£", "£m", "Zoë Ó Briain", "–", "“x”", "Siân", "÷×", "€", "\xa0"]
ANY = [*WESTERN, "Łukasz", "−", "😀", "日本語", "Ŵ", "\x1b[31m", "encoding: cp1252"]


def texts(words):
    """The start of a dataset, with some words put in anywhere after its first character."""

    @st.composite
    def build(draw):
        text = DATASET[: draw(st.sampled_from([100, 1000, len(DATASET)]))]
        for word in draw(st.lists(st.sampled_from(words), max_size=5)):
            place = draw(st.integers(1, len(text)))
            text = text[:place] + word + text[place:]
        return text

    return build()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@given(texts(ANY))
def test_unicode_comes_back_as_it_was_written(encoding, text):
    assert decode(text.encode(encoding)) == text


@given(texts(WESTERN))
@example("a,b\n£5,2\n")
def test_windows_1252_comes_back_as_it_was_written(text):
    assert decode(text.encode("cp1252")) == text
