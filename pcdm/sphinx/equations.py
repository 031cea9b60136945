"""A formula as typeset lines, one for each case."""

from collections.abc import Iterator

from docutils import nodes

from pcdm_spec.notation import Formula, Index, Specification
from pcdm_spec.notation.conditions import ALWAYS, All, AnyOf
from pcdm_spec.notation.expansion import Expander, free_indices
from pcdm_spec.notation.printing import LATEX, cases_in_words

from ..display.equations import printed_cases
from ..display.tables import ReportTable, columns
from . import elements as e


def equation_lines(formula: Formula, spec: Specification | None = None) -> Iterator[nodes.Element]:
    """Show each case of a formula as an equation.

    Each case keeps the `lines` that a printed page needs, where a web page can scroll.
    """
    whole = cases_in_words(formula.as_term(), formula.body, LATEX)
    for (latex, words), printed in zip(whole, printed_cases(formula), strict=True):
        case = e.box(
            "case", e.display(latex), e.paragraph(words, style="condition") if words else []
        )
        case["lines"] = printed.lines
        yield case
    if spec and isinstance(formula.where, All | AnyOf) and (table := _rows_covered(formula, spec)):
        yield from (e.paragraph("It applies only to these:", style="aside"), table)
    elif formula.where != ALWAYS:
        yield e.paragraph(f"Only where {formula.where}.", style="aside")


def _rows_covered(formula: Formula, spec: Specification) -> nodes.table | None:
    """A condition on two indices as a table, with a row for each set of labels that are alike."""
    indices: list[Index] = [
        each for each in formula.over if each in set(free_indices(formula.where))
    ]
    if len(indices) != 2:
        return None
    allowed: dict[str, list[str]] = {}
    for row in Expander(spec.tables, {}, {}).bindings(indices, formula.where):
        allowed.setdefault(row[indices[0]], []).append(row[indices[1]])
    alike: dict[str, list[str]] = {}
    for label, others in allowed.items():
        alike.setdefault("; ".join(others), []).append(label)
    headings = [index.noun[0].upper() + index.noun[1:] for index in indices]
    rows = [["; ".join(labels), others] for others, labels in alike.items()]
    return e.table(ReportTable(columns(*headings), rows))
