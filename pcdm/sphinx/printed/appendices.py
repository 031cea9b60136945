"""The printed reference's appendices: the proofs, the edge cases and the coverage."""

from pcdm_proofs import Claim

from ...api.example import example
from ...display.tables import Column, ReportTable, columns
from ...engine.edge_cases import EDGE_CASES
from ...errors import InputError
from ...wording import briefly, percent, with_unit
from .. import claims, listings, prose
from .. import elements as e
from ..subject import Subject


def all_of(subject: Subject) -> list[e.Content]:
    """Build the appendices: the proofs, the edge cases and the coverage of the legal text."""
    coverage = e.paragraph(
        "Every paragraph has formulas, or a reason why it has none, and so has every sentence that "
        "is not struck out. “25.13/2” is the second sentence or listed clause of 25.13."
    )
    return [
        e.section("Appendix A: What is proved", "chapter", "proofs", _proofs(subject)),
        e.section("Appendix B: Edge cases", "chapter", "edges", _edge_cases(subject)),
        e.section(
            "Appendix C: Coverage of the legal text",
            "chapter",
            "coverage",
            coverage,
            listings.coverage(subject),
        ),
    ]


def _proofs(subject: Subject) -> e.Content:
    opening = e.paragraph(
        "A claim that is proved holds for all inputs within their ranges that meet its "
        "assumptions, wherever its figures can be calculated. A false one has a counterexample, "
        "which is the made-up company with the changes stated."
    )
    rows: list[list[e.Content]] = [
        [
            each.statement,
            "; ".join(each.paragraphs),
            claims.badge(subject, each),
            _grounds(subject, each),
        ]
        for each in subject.claims
    ]
    return [
        opening,
        e.table(
            ReportTable(
                columns("Claim", "Paragraph", "Verdict", "Assumptions or counterexample"), rows
            )
        ),
    ]


def _grounds(subject: Subject, claim: Claim) -> str:
    proof = subject.proof(claim)
    if proof is None or proof.counterexample is None:
        return " ".join(each.statement for each in claim.assuming)
    changes = []
    for name, text in proof.changes_to_example(subject.model).items():
        about = subject.model.catalogue.about(name)
        labels = next(labels for labels, figure in about.figures.items() if figure == name)
        changes.append(
            f"{', '.join([about.title, *labels])} is {with_unit(float(text), about.unit)}"
        )
    return f"{briefly(changes)}." if changes else "It fails for the made-up company as it stands."


def _edge_cases(subject: Subject) -> e.Content:
    rows = []
    for name, edge in EDGE_CASES.items():
        try:
            table = subject.model.evaluate(example(name, subject.model)).discounts
        except (InputError, KeyError):
            rows.append([edge.description, "none", "none"])
        else:
            values = [value for row in table.values() for value in row.values()]
            rows.append([edge.description, percent(min(values)), percent(max(values))])
    return [
        prose.limits(subject),
        e.caption(
            "The lowest and highest discounts of the made-up company, at each of the method's edges"
        ),
        e.table(
            ReportTable([Column("Case"), *columns("Lowest", "Highest", kind="fraction")], rows)
        ),
        e.picture("cap"),
    ]
