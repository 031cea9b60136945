"""A formula as typeset lines, one for each case."""

from collections.abc import Iterator

from docutils import nodes

from pcdm_spec.notation import Formula
from pcdm_spec.notation.conditions import ALWAYS
from pcdm_spec.notation.printing import LATEX, PLAIN, equations

from . import elements as e


def equation_lines(formula: Formula) -> Iterator[nodes.Element]:
    typeset, worded = (
        equations(formula.as_term(), formula.body, style) for style in (LATEX, PLAIN)
    )
    for (latex, _), (_, condition) in zip(typeset, worded, strict=True):
        words = f"if {condition}" if condition else "otherwise" if len(typeset) > 1 else ""
        yield e.box(
            "case", e.display(latex), [e.paragraph(words, style="condition")] if words else []
        )
    if formula.where != ALWAYS:
        yield e.paragraph(f"Only where {formula.where}.", style="aside")
