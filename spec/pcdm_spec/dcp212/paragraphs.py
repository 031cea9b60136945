"""Every paragraph of the legal text, in order, and why some have no formula."""

from dataclasses import dataclass

SCHEDULES = ("17", "18")


@dataclass(frozen=True)
class Paragraph:
    """One paragraph of the legal text.

    `without_formula` says why there is none; `deleted` says what the redline strikes.
    """

    number: str
    subject: str
    without_formula: str = ""
    deleted: str = ""
    struck_out: bool = False
    in_text: bool = True


PARAGRAPHS = (
    Paragraph("25.1", "The two parts of the model", "It introduces the model and sets no rule."),
    Paragraph("25.2", "Network levels", "It names the five levels that the formulas range over."),
    Paragraph("25.3", "Elements of Allowed Revenue", "It outlines what 25.12A calculates."),
    Paragraph("25.4", "Cost drivers", "It lists the sources of the inputs."),
    Paragraph(
        "25.5",
        "Operating expenditure and its remainder",
        deleted="A second paragraph with this number.",
    ),
    Paragraph("25.6", "Allocation by MEAV", deleted="The old ending, on indirect costs."),
    Paragraph("25.6A", "Expensed proportions"),
    Paragraph(
        "25.7",
        "Exit charges are not allocated",
        "Its one live sentence excludes transmission exit charges from the allocation. This "
        "reading allocates any that are entered at a level, and the text reading does not.",
        deleted="All but the last sentence.",
        struck_out=True,
    ),
    Paragraph("25.8", "Ten years of capital expenditure"),
    Paragraph("25.9", "Net capital expenditure"),
    Paragraph("25.10", "HV/LV capital expenditure ratio", deleted="The old ending."),
    Paragraph(
        "25.11",
        "Generation-related expenditure",
        "It leaves a category out, which is why the 25.8 total has no generation row.",
    ),
    Paragraph("25.11A", "Net capex by network level"),
    Paragraph(
        "25.12",
        "Allocating price control revenue",
        "It introduces 25.12A.",
        deleted="The old wording, on totals by level.",
    ),
    Paragraph("25.12A", "Price control percentages"),
    Paragraph("25.13", "Revenue to share and not to share"),
    Paragraph("25.14", "Revenue per unit", deleted="The old endings, on normalising."),
    Paragraph("25.14A", "Units flowing, in two steps", "It introduces 25.14B and 25.14C."),
    Paragraph("25.14B", "Loss adjustment factors"),
    Paragraph("25.14C", "Units flowing"),
    Paragraph("25.14D", "Allocations"),
    Paragraph("25.14E", "Direct cost proportion"),
    Paragraph("25.15", "EHV asset levels"),
    Paragraph("25.15A", "Allocations to EHV asset levels"),
    Paragraph(
        "25.16",
        "Discount categories",
        "DCP 212 does not reproduce it. Its tables are taken from practice.",
        in_text=False,
    ),
    Paragraph(
        "25.17", "Discount percentages", deleted="The old definition of the direct cost proportion."
    ),
)
