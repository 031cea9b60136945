"""25.5: the table of allocation rules for the 33 cost categories."""

from ..notation import Table, paragraph, zero_to_one

MEAV, DO_NOT_ALLOCATE, DEDUCT = "MEAV", "Do not allocate", "Deduct from revenue"
DIRECT, INDIRECT = "direct", "indirect"

LOAD_RELATED = "Load related new connections & reinforcement (net of contributions)"
EXIT_CHARGES = "Transmission Exit Charges"

# Where the text leaves a cell empty, nothing is capitalised or the cost is indirect.
allocation_rules = Table(
    "allocation_rules",
    "Allocation rules",
    source=paragraph("25.5"),
    columns=("key", "capitalised", "kind"),
    holds={
        "key": (MEAV, DO_NOT_ALLOCATE, DEDUCT),
        "capitalised": zero_to_one,
        "kind": (DIRECT, INDIRECT),
    },
    rows=[
        (LOAD_RELATED, MEAV, 1, DIRECT),
        ("Non-load new & replacement assets (net of contributions)", MEAV, 1, DIRECT),
        ("Non-operational capex", MEAV, 0.235, DIRECT),
        ("Faults", MEAV, 0.235, DIRECT),
        ("Inspections, & Maintenance", MEAV, 0.235, DIRECT),
        ("Tree Cutting", MEAV, 0.235, DIRECT),
        ("Network Policy", MEAV, 0.5257, INDIRECT),
        ("Network Design & Engineering", MEAV, 0.5257, INDIRECT),
        ("Project Management", MEAV, 0.5257, INDIRECT),
        ("Engineering Mgt & Clerical Support", MEAV, 0.5257, INDIRECT),
        ("Control Centre", MEAV, 0.5257, INDIRECT),
        ("System Mapping - Cartographical", MEAV, 0.5257, INDIRECT),
        ("Customer Call Centre", MEAV, 0.5257, INDIRECT),
        ("Stores", MEAV, 0.5257, INDIRECT),
        ("Vehicles & Transport", MEAV, 0.5257, INDIRECT),
        ("IT & Telecoms", DO_NOT_ALLOCATE, 0.5257, INDIRECT),
        ("Property Mgt", DO_NOT_ALLOCATE, 0.5257, INDIRECT),
        ("HR & Non-operational Training", MEAV, 0.5257, INDIRECT),
        ("Health & Safety & Operational Training", MEAV, 0.5257, INDIRECT),
        ("Finance & Regulation", MEAV, 0.5257, INDIRECT),
        ("CEO etc", MEAV, 0.5257, INDIRECT),
        ("Atypical cash costs", DO_NOT_ALLOCATE, 0, DIRECT),
        ("Pension deficit payments", DO_NOT_ALLOCATE, 0.577, DIRECT),
        ("Metering", DO_NOT_ALLOCATE, 0, DIRECT),
        ("Excluded services & de minimis", DO_NOT_ALLOCATE, 0, DIRECT),
        ("Relevant distributed generation (less contributions)", DO_NOT_ALLOCATE, 0, DIRECT),
        ("IFI", DO_NOT_ALLOCATE, 0, DIRECT),
        ("Disallowed Related Party Margins", DO_NOT_ALLOCATE, 0, DIRECT),
        ("Statutory Depreciation", DO_NOT_ALLOCATE, 0, DIRECT),
        ("Network Rates", DO_NOT_ALLOCATE, 0, DIRECT),
        (EXIT_CHARGES, DEDUCT, 0, DIRECT),
        ("Pension deficit repair payments by related parties", DO_NOT_ALLOCATE, 0, DIRECT),
        ("Non activity costs and reconciling amounts", DO_NOT_ALLOCATE, 0, DIRECT),
    ],
)
category = allocation_rules.index("c", "category")
