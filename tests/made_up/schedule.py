"""A made-up schedule of charges, from the tariffs that it is to hold or from a model's results."""

import openpyxl

HEADINGS = [
    "Tariff name",
    "Red/black unit charge\np/kWh",
    "Amber/yellow unit charge",
    "Green unit charge",
    "Fixed charge p/MPAN/day",
    "Capacity charge p/kVA/day",
    "Reactive power charge",
]
PLACES = (3, 3, 3, 2, 2)
DOMESTIC, LV_SUB, HV, GENERATION = (
    "Domestic Aggregated with Residual",
    "LV Sub Site Specific Band 1",
    "HV Site Specific Band 1",
    "HV Generation Site Specific",
)
ORDINARY = {
    DOMESTIC: (10, 1, 0.1, 25),
    LV_SUB: (8, 0, 0, 100, 4),
    HV: (4, 0, 0, 1000, 4),
    GENERATION: (-4, 0, 0, 80),
}
PASSED_THROUGH = 5  # pence of the domestic fixed charge
CDCM = {
    ("LV", DOMESTIC): "LDNO LV: LV user",
    ("HV", DOMESTIC): "LDNO HV: LV user",
    ("HV", LV_SUB): "LDNO HV: LV Sub user",
    ("HV", HV): "LDNO HV: HV user",
}


def save(path, ldno, *, company="Made Up Networks", year=2030, without=""):
    """`ldno` has each LDNO tariff's charges. The annex that `without` names is left out."""
    book = openpyxl.Workbook()
    adders = {"Domestic Aggregated": (PASSED_THROUGH,)}
    for title, headings, rows in (
        ("Annex 1 LV and HV", HEADINGS, ORDINARY),
        ("Annex 4 LDNO charges", HEADINGS, ldno),
        ("Annex 7", ["Tariff name", "Fixed charge adder"], adders),
    ):
        if not (without and title.startswith(without)):
            sheet = book.create_sheet(title)
            for row in ([], [f"{company} - Effective from 1 April {year} - Final"], headings):
                sheet.append(row)
            for name, charges in rows.items():
                sheet.append([name, *charges])
    book.save(path)
    return path


def save_for(results, path):
    """With the discounts of these results, which must include the CDCM's."""
    discounts = {pair: results.cdcm_discounts[name] for pair, name in CDCM.items()}
    for boundary, row in results.discounts.items():
        tariffs = ((boundary, tariff) for tariff in ORDINARY)
        discounts |= zip(tariffs, row.values(), strict=True)
    ldno = {
        f"LDNO {boundary}: {tariff}": _discounted(tariff, discount)
        for (boundary, tariff), discount in discounts.items()
    }
    dataset = results.dataset
    return save(path, ldno, company=dataset.company, year=int(dataset.charging_year[:4]))


def _discounted(tariff, discount):
    charges = [charge * (1 - discount) for charge in ORDINARY[tariff]]
    if tariff == DOMESTIC:
        charges[3] += PASSED_THROUGH * discount
    return [round(charge, places) for charge, places in zip(charges, PLACES, strict=False)]
