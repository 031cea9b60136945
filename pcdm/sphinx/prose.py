"""The built-in pages' sentences that depend on the model, and so are derived from it."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from pcdm_spec import METHODS
from pcdm_spec.notation import Specification
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.cautions import sides_of

from ..api.models import Model
from ..catalogue.artefacts import DISCOUNT
from ..engine.defaults import basis
from ..wording import and_list, briefly, command_line, method_name, with_unit
from . import changes
from . import elements as e
from .subject import Subject


def status_of(model: Model) -> str:
    """A warning if the formulas are not those of DCP 212, for the top of every page."""
    if names := and_list([each.name for each in model.amendments]):
        return f"These pages show a proposal, {names}, which is not the legal text."
    if METHODS[model.method].amendments:
        return (
            f"These pages show the changes up to {method_name(model.method)}, which are taken from "
            "practice and are not the legal text."
        )
    return ""


def notice(subject: Subject) -> e.Content:
    """Warn that the pages show an amended or later method, if they do."""
    if not (status := status_of(subject.model)):
        return []
    summaries = [f" {each.summary}" for each in subject.model.amendments]
    changed = "all" if subject.model.amendments else "later"
    see = " See ", e.link("changes", changed, "what changes"), "."
    return e.box("departure", e.paragraph(e.strong(status), summaries, see))


def scope(subject: Subject) -> e.Content:
    """Say which method the pages describe."""
    count = len(subject.spec.steps_of(DISCOUNT))
    words = (
        "as drafted for change proposal DCP 212 in DCUSA Schedules 17 and 18, "
        "which agree word for word"
    )
    later = (
        [f"the later changes up to {subject.model.method}"]
        if METHODS[subject.model.method].amendments
        else []
    )
    later += [f"the amendment {each.name}" for each in subject.model.amendments]
    gives = (
        f"start from the model {words}, and add {' and '.join(later)}"
        if later
        else f"give it {words}"
    )
    return e.paragraph(
        e.strong(basis(subject.model, subject="This reference")),
        f" The extended price control disaggregation model (PCDM, or Method M) sets {count} such "
        f"discounts. These pages {gives}. They make no claim about whether DCP 212 was approved.",
    )


def limits(subject: Subject) -> e.Content:
    """The cap and the floor, from the discounts' own formulas."""
    sentences = []
    for kind, operation in (("cap", t.Min), ("floor", t.Max)):
        rows: dict[str, list[str]] = {}
        for step in subject.spec.steps_of(DISCOUNT):
            limit = _limit(t.Figure(step.name), operation, subject.spec, step.labels)
            rows.setdefault(_worded(kind, limit), []).append(", ".join(step.labels))
        *rarer, usual = sorted(rows, key=lambda words: len(rows[words]))
        others = "".join(f" For {briefly(rows[words], 4)}, it has {words}." for words in rarer)
        sentences.append(f"{'In most cells a' if rarer else 'A'} discount has {usual}.{others}")
    return e.paragraph(" ".join(sentences))


def _worded(kind: str, bounds: Sequence[Fraction | None]) -> str:
    fixed = [bound for bound in bounds if bound is not None]
    words = []
    if fixed:
        words.append(
            f"a {kind} of {with_unit(min(fixed) if kind == 'cap' else max(fixed), 'fraction')}"
        )
    if None in bounds:
        words.append(f"a {kind} that its formula works out")
    return " and ".join(words) or f"no {kind}"


def _limit(
    term: t.Term, operation: type[t.Binary], spec: Specification, row: tuple[str, ...]
) -> list[Fraction | None]:
    """The bound of each such Min or Max in this row, or None where that is no plain number."""
    if isinstance(term, t.Figure):
        step = spec.steps[term.name]
        if step.expression is None or step.labels[-1:] != row[-1:]:
            return []
        return _limit(step.expression, operation, spec, row)
    if t.is_limit(term):
        free, bound = sides_of(term, spec.quantities)
        own = [bound.value if isinstance(bound, t.Constant) else None]
        return _limit(free, operation, spec, row) + (own if isinstance(term, operation) else [])
    parts = (part for part in term.args if isinstance(part, t.Term))
    return [None for part in parts if _limit(part, operation, spec, row)]


def how_decided(subject: Subject) -> e.Content:
    """Say how the claims were decided, and how to decide them again."""
    command = command_line(["pcdm", "prove", *subject.options, "--counterexamples", "DIR"])
    lead = "Each claim has been decided for the method on these pages. "
    if not subject.with_proofs:
        lead = "The claims were not decided for these pages. "
    return e.paragraph(
        lead,
        e.code(command),
        " decides them afresh, and writes each counterexample as a dataset, with the command that "
        "replays it.",
    )


def in_place_of_words(subject: Subject, names: Sequence[str]) -> e.Content:
    """Say that an amendment changes these quantities, or return nothing if none does."""
    known = subject.unamended.quantities
    changed = [known[name] for name in names if known[name].name in subject.changes]
    if not changed:
        return []
    links = e.joined((e.link("quantity", each.name, each.title) for each in changed), "; ")
    return e.paragraph("The amendment changes how this works. See: ", links, ".")


SENTENCES: dict[str, Callable[[Subject], e.Content]] = {
    "notice": notice,
    "scope": scope,
    "changes": changes.sections,
    "limits": limits,
    "proofs": how_decided,
}
