"""The claims, with their assumptions, proofs and counterexamples."""

from collections.abc import Sequence

import sympy
from docutils import nodes

from pcdm_proofs import Claim
from pcdm_spec.notation import Condition, Formula, Rerun
from pcdm_spec.notation.conditions import Equivalent, conjuncts

from . import elements as e
from . import live
from .equations import equation_lines
from .subject import Subject

_LONGEST_SHOWN = 420  # characters of LaTeX; a longer condition is folded away
_BADGES = {
    "proved": ("Proved", "proved"),
    "refuted": ("False", "refuted"),
    "unknown": ("Unknown", "unknown"),
    "unchecked": ("Not checked", "unchecked"),
    "known": ("Known to be false", "refuted"),
    "false unamended": ("Not checked, and false without the amendment", "refuted"),
}
_FALSE = ("refuted", "known")


def claims(subject: Subject, names: Sequence[str] = ()) -> list[e.Content]:
    """Show the named claims, or else all of them in sections."""
    if names:
        chosen = (c for name in names for c in subject.claims if c.name == name)
        return [_card(subject, claim) for claim in chosen]
    groups: dict[str, list[e.Content]] = {}
    for claim in subject.claims:
        title = "Divisors" if claim.name.startswith("divisor-") else "Properties"
        status = _status(subject, claim)
        if claim.expect == "refuted" and status != "proved":
            title = "Tempting claims that are false" if status in _FALSE else "Tempting claims"
        elif status in _FALSE:
            title = "Claims that do not hold under this method"
        elif status == "unknown":
            title = "Claims that were not decided"
        groups.setdefault(title, []).append(e.labelled(_card(subject, claim), "claim", claim.name))
    return [e.section(title, "claims", title, cards) for title, cards in groups.items()]


def claim_line(subject: Subject, claim: Claim) -> e.Content:
    """Show a claim's verdict and a link to its statement."""
    proof = subject.proof(claim)
    assumed = " (with assumptions)" if claim.assuming or (proof and proof.assumptions) else ""
    return [badge(subject, claim), " ", e.link("claim", claim.name, claim.statement), assumed]


def _status(subject: Subject, claim: Claim) -> str:
    if proof := subject.proof(claim):
        return proof.status
    applied = {amendment.name for amendment in subject.spec.amendments}
    if claim.expect == "proved" and applied.isdisjoint(claim.fails_under):
        return "unchecked"
    return "false unamended" if subject.model.amendments else "known"


def badge(subject: Subject, claim: Claim) -> nodes.strong:
    """Show a claim's verdict as a badge."""
    return e.badge(*_BADGES[_status(subject, claim)])


def _card(subject: Subject, claim: Claim) -> nodes.container:
    proof = subject.proof(claim)
    facts = [
        e.code(claim.name),
        *(e.link("paragraph", number, number) for number in claim.paragraphs),
    ]
    content: list[e.Content] = [
        e.paragraph(badge(subject, claim), " ", e.strong(claim.statement)),
        e.paragraph(e.joined(facts, " · "), style="aside"),
        _conditions("The claim as a formula", [claim.holds]),
    ]
    if any(isinstance(added, Rerun) for added in claim.adds):
        content.append(e.paragraph("A tilde marks a second run of the method.", style="aside"))
    else:
        for added in claim.adds:
            if isinstance(added, Formula):
                content += [e.paragraph(f"{added.title}:", style="aside"), *equation_lines(added)]
    if assumptions := proof.assumptions if proof else [a.statement for a in claim.assuming]:
        content += [e.paragraph(e.strong("Assumptions:")), e.bullets(assumptions)]
        content.append(
            _conditions("The assumptions as formulas", [a.condition for a in claim.assuming])
        )
    if proof:
        lead = "Counterexample: " if proof.has_counterexample else ""
        content += [
            e.paragraph(e.strong(lead), proof.explanation, style="" if lead else "aside"),
            [e.paragraph(found) for found in e.flatten(live.loader(subject, claim, proof))],
            e.paragraph(proof.coverage, style="aside"),
        ]
    return e.box("card", content)


def _conditions(summary: str, conditions: Sequence[Condition]) -> e.Content:
    parts = [part for condition in conditions for part in conjuncts(condition)]
    lines = [_line(part) for part in parts]
    is_long = sum(len(sympy.latex(part)) for part in parts) > _LONGEST_SHOWN
    return e.fold(summary, lines) if is_long else lines


def _line(condition: Condition) -> e.Content:
    """Typeset a condition. An equivalence takes two lines, as not every format can break one."""
    if isinstance(condition, Equivalent):
        left, right = map(_line, condition.args)
        return [left, e.paragraph("exactly when", style="aside"), right]
    return e.box("case", e.display(sympy.latex(condition)))
