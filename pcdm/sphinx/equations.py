"""A formula as typeset lines, one for each case."""

from collections.abc import Iterator

from docutils import nodes

from pcdm_spec.notation import Formula
from pcdm_spec.notation.conditions import ALWAYS
from pcdm_spec.notation.printing import LATEX, cases_in_words

from . import elements as e


def equation_lines(formula: Formula) -> Iterator[nodes.Element]:
    for latex, words in cases_in_words(formula.as_term(), formula.body, LATEX):
        yield e.box(
            "case", e.display(latex), e.paragraph(words, style="condition") if words else []
        )
    if formula.where != ALWAYS:
        yield e.paragraph(f"Only where {formula.where}.", style="aside")
