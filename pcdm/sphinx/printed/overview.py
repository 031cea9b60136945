"""The printed reference's opening: the method on one page, and how to read the rest."""

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS

from ...catalogue.artefacts import DISCOUNT
from ...engine import report
from ...wording import method_name
from .. import elements as e
from .. import prose
from ..subject import Subject

ABBREVIATIONS = (
    "CDCM and EDCM are the tariff models for LV and HV customers and for EHV customers. DPCR4 is "
    "the price control of 2005 to 2010. LV, HV and EHV are low, high and extra high voltage, and "
    "a name such as HV/LV means the substations between two of them. MEAV is modern equivalent "
    "asset value. The RRP is the regulatory reporting pack. Names in square brackets are other "
    "forms of the term."
)
# Each step of DCP 212's method: its first and last paragraphs, and what it does.
_STEPS = (
    (
        "25.5",
        "25.7",
        "Operating costs are spread over the network's levels, mostly by the value of each "
        "level's assets.",
    ),
    (
        "25.8",
        "25.11A",
        "Ten years of capital expenditure, net of contributions, are divided among the same "
        "levels.",
    ),
    (
        "25.12",
        "25.13",
        "Those two sets of shares divide the company's revenue. Incentives and transmission exit "
        "charges are kept apart.",
    ),
    (
        "25.14",
        "25.14E",
        "Each level's revenue is divided by the units that flow through it, which gives its "
        "allocation.",
    ),
    (
        "25.15",
        "25.15A",
        "The allocation to EHV and 132kV is split among its own levels, by the value of their "
        "assets.",
    ),
    (
        "25.16",
        "25.17",
        "A discount is the allocation to the levels that the LDNO provides, as a share of the "
        "allocation to all that the end user needs.",
    ),
)
_ORDER = [each.number for each in PARAGRAPHS]


def one_page(subject: Subject) -> e.Content:
    """Build the chapter that gives the method on one page."""
    count = len(subject.spec.steps_of(DISCOUNT))
    opening = e.paragraph(
        "A regional distribution network operator (DNO) charges a smaller licensed network that "
        "is connected to it (an LDNO) its own tariff less a discount, which is the LDNO's "
        f"margin. The method sets {count} discounts, one for each boundary and kind of end user. "
        f"It was drafted in change proposal {method_name(subject.as_drafted.model.method)} as "
        "follows."
    )
    changed = {
        q.source.paragraph
        for q in subject.spec.quantities.values()
        if q.amended_by and q.latest_source.origin != "text"
    }
    changed |= {t.source.paragraph for t in subject.spec.tables.values() if t.amended_rows}
    steps: list[e.Content] = []
    for first, last, words in _STEPS:
        own = _ORDER[_ORDER.index(first) : _ORDER.index(last) + 1]
        caveat = " This reference changes that step." if changed.intersection(own) else ""
        steps.append([e.strong(e.link("paragraph", first, f"{first} to {last}. ")), words, caveat])
    content = opening, e.bullets(steps), prose.limits(subject), e.picture("flow")
    return e.section("The method on one page", "chapter", "overview", content)


def how_to_read(subject: Subject, *, is_worked: bool) -> e.Content:
    """Build the chapter that explains the reference's conventions."""
    example = "" if is_worked else ", a made-up company whose figures are of a realistic size"
    notes = [
        "The formulas follow the paragraphs of Schedules 17 and 18, which agree word for word. "
        "Where a formula has several cases, the first whose condition holds applies. A subscript "
        "that is not summed over stands for every row of its table.",
        "Each formula says where it comes from: the legal text, practice, or a named proposal. "
        "“Practice” means the open-source Method M workbooks, which reproduce the discounts that "
        "the companies publish. It is not legal text.",
        "A shaded box marks each place where the wording is open, or is not followed. It gives the "
        f"effect on the discounts for {subject.dataset.company or 'the worked dataset'}{example}.",
        "The drafting of DCP 212 circulates as plain text, in which struck and inserted words "
        "stand side by side. Which words are struck was inferred by an AI model, and has not "
        "been checked against the marked-up original. This reference makes no claim that DCP 212 "
        "was approved.",
    ]
    levels = e.paragraph(
        "A discount depends on where the LDNO connects, which is its boundary or category, and on "
        "where its customer connects. The LDNO provides the levels between the two."
    )
    content: list[e.Content] = [*map(e.paragraph, notes), levels, e.picture("levels")]
    for table in report.tables(subject.results) if is_worked else ():
        content.append(e.caption(f"The discounts of {subject.dataset.title}"))
        content.append(e.table(table))
    return e.section("How to read this reference", "chapter", "reading", content)
