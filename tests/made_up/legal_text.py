"""A made-up legal text, with the paragraphs, tables and formulas of the real one in other words.

Struck words stand between ~~. A sentence that no test edits and no check reads is only a filler.
"""

import textwrap

from pcdm_spec import specification
from pcdm_spec.dcp212.sentences import SENTENCES

CAPPED = "Discount percentage ~~equals~~ = the lowest of 100 per cent and"
FACTOR = "the adjustment factor is"
UNITS = "the number of units distributed at"


def _part_level(level):
    split = f"[Network length split for {level}] * [EHV and 132kV direct cost proportion]"
    formula = f"(P + ([{level} allocation] * (1 – ({split})))) / (S +U)"
    return f"\nFor discount category {level}\n{CAPPED} {formula}"


WORDS = {
    "25.2/1": "A network has ~~four~~ five levels, from the customer's own wires up to the grid.",
    "25.5/3": "Each category's remainder follows the key that the table gives to it. "
    "~~An older rule, which no longer applies, divided costs in quite another way.~~",
    "25.6A/3": "These shares go by the name of [Expensed proportions].",
    "25.11/1": "Whatever is spent on generation is not included in the net capex attributable to "
    "a level.",
    "25.11A/1": "The LV total is parted between services and mains.",
    "25.13/1": "Each level takes ~~T~~the share that was found for it ~~are used~~ of Allowed "
    "Revenue less [Revenue not to share].",
    "25.13/2": "That sum is made of incentives (perhaps a negative number) and ~~less~~ the exit "
    "charges.",
    "25.14A/1": "The flow through each level is worked out in two steps.",
    "25.14B/2": f"\n• For units distributed at LV alone, {FACTOR} 1 (one).",
    "25.14B/3": f"\n• For units distributed at HV alone, {FACTOR} 0 (zero) in respect of the LV "
    "network level, and (U + 0.5*Losses) / (U + Losses) in respect of all above it; here U is "
    f"{UNITS} LV that year, plus half of {UNITS} HV that year, plus a quarter of {UNITS} EHV and "
    "132kV.",
    "25.14B/4": f"\n• For units distributed at EHV alone, {FACTOR} 0 (zero) in respect of the LV "
    "and HV network levels, and (U + 0.25*Losses) / (U + Losses) in respect of what remains.",
    "25.14E/2": "For this purpose alone, a negative figure is set to zero.",
    "25.17/1": "For every boundary and end user, the relevant ~~d~~Discount percentage is "
    "calculated as follows:",
    "25.17/2": f"\nFor discount categories 0000, 132kV/EHV and HVplus\n{CAPPED} P / (S + U)",
    "25.17/3": _part_level("132kV"),
    "25.17/4": _part_level("EHV"),
    "25.17/5": "\nWhere:\nDiscount percentage means what comes off the ordinary tariff.",
    "25.17/9": "A split is one minus the ratio of the two networks' lengths of circuit.",
    "25.17/10": "Both of the splits are currently set to 100 per cent.",
}
# Each table comes after this paragraph, with these column headings.
TABLES = {
    "25.5": ("allocation_rules", "Allocation key Percentage capitalised Direct cost indicator"),
    "25.7": ("assets", "Asset Network level"),
    "25.15A": ("ehv_assets", "Asset Asset level"),
}
HEADING_BEFORE = {"25.9": "Sharing out capital", "25.15": "Dividing the top level"}


def marked():
    lines = ["A made-up legal text"]
    for schedule in ("17", "18"):
        lines.append(f"Amend Paragraphs 25.1 to 25.15 of Schedule {schedule}")
        for number, text in _paragraphs().items():
            if number == "25.17":
                lines.append(f"Amend Paragraph 25.17 of Schedule {schedule}")
            if number in HEADING_BEFORE:
                lines.append(HEADING_BEFORE[number])
            lines += f"{number} {text}".split("\n")
            if number in TABLES:
                lines += _table(*TABLES[number])
    return "\n".join(lines) + "\n"


def _paragraphs():
    sentences = {}
    for count, name in enumerate(SENTENCES, 1):
        sentences.setdefault(name.partition("/")[0], []).append(WORDS.get(name) or _filler(count))
    return {number: " ".join(each) for number, each in sentences.items()}


def _filler(count):
    sentence = f"The company applies rule {count} of this invention to each figure, without fail."
    return textwrap.fill(sentence, 50)


def _table(name, headings):
    table = specification().tables[name]
    yield from (f"Table: {table.title}", headings)
    for label, row in table.records.items():
        if len(row) == 1:
            yield " ".join([label, *row.values()])
        else:
            capitalised = f"{row['capitalised'] * 100:g}%" if row["capitalised"] else ""
            direct = "1" if row["kind"] == "direct" else ""
            yield f"{label} {row['key']} {capitalised} {direct}"
