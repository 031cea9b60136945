"""The map of Franck Latrémolière's hand-made workbooks, MasterM and SchizoM.

SchizoM has each calculation sheet twice: CE for the 25.17 table, and CC for the CDCM discounts.
"""

from collections.abc import Iterator
from decimal import Decimal

from ...catalogue.artefacts import Catalogue
from ...datasets.cell_contents import is_nil
from ...datasets.finder import Finder
from ...errors import InputError, within
from ...files.cells import as_text
from ...wording import quoted
from ..excel.values import Address
from .places import CellMap, Place, StoredCells

_COPIES = ("CE", "CC", "Calc")
_ASSETS = 85
_COST_ROWS = range(7, 40)
_LEVEL_COLUMNS = {"EHV and 132kV": "E", "HV": "F", "HV/LV": "G", "LV": "H"}
# The quantity, its cells in the specification's order, and their unit.
_ONCE = (
    ("units_distributed", "Calc-Units!B5:B7", "GWh"),
    ("losses", "Calc-Units!B8", "GWh"),
    ("lv_mains_usage", "Inputs!B12", ""),
    ("hv_mains_usage", "Inputs!B13", ""),
    ("cdcm_assets", "Inputs!C30:G30", "£"),
    ("edcm_assets", "Inputs!B35", "£"),
    ("network_length_split[EHV]", "EDCM discounts!B34", ""),
    ("network_length_split[132kV]", "EDCM discounts!B35", ""),
    ("discount", "EDCM discounts!B59:E63", ""),
    ("cdcm_discount", "CDCM discounts!C6:F6", ""),
)
_IN_EACH_COPY = (
    ("return_allowance", "Allocation!C47"),
    ("depreciation_allowance", "Allocation!C48"),
    ("operating_allowance", "Allocation!C49"),
    ("allowed_revenue", "Allocation!F66"),
    ("net_incentive_revenue", "Allocation!F63"),
    ("capex_total[LV]", "Net capex!G6"),
    ("capex_total[LV/HV]", "Net capex!G7"),
    ("capex_total[HV]", "Net capex!G8"),
)
# A label beside the lowest input on each sheet. It moves if a row or column is put in before it.
_LANDMARKS = {
    "Calc-Units!A8": "Losses",
    "Inputs!A13": "DNO HV mains usage",
    "Inputs!A35": "All notional assets",
    "EDCM discounts!A35": "Currently 1 for 132",
    **{f"{copy}-Allocation!B49": "Operating costs" for copy in _COPIES},
    **{f"{copy}-Allocation!M66": "Less transmission exit" for copy in _COPIES},
    **{f"{copy}-Net capex!F10": "132 kV" for copy in _COPIES},
}
# Each total's cell, what it adds and what it takes off. But for CE, the cell has DCP 118's factor.
_UPPER_CAPEX = {
    "capex_total[EHV]": ("G9", ("C42", "F42", "I42", "C52", "F52"), ("L5", "O9")),
    "capex_total[132kV]": ("G10", ("C43", "F43", "I43", "C53", "F53"), ("L6", "O10")),
}


def hand_made_map(contents: StoredCells, catalogue: Catalogue) -> CellMap:
    """Return the map of the public hand-made Method M workbooks."""
    names = {sheet.name for sheet in contents.sheets}
    with within("as the hand-made layout"):
        _require_in_place(contents)
        places = list(_assets(contents, catalogue))
        fixed: dict[str, Decimal] = {}
        for name, reference, unit in _ONCE:
            if reference.partition("!")[0] in names:
                pairs = zip(
                    catalogue.resolver.figures(name), contents.cells(reference), strict=True
                )
                places += (Place(figure, (cell,), unit) for figure, cell in pairs)
        for copy in (copy for copy in _COPIES if f"{copy}-Opex" in names):
            places += (Place(n, contents.cells(f"{copy}-{at}"), "£m") for n, at in _IN_EACH_COPY)
            places += _upper_capex(contents, copy)
            places += _costs(contents, f"{copy}-Opex", catalogue, fixed)
        services, lv = (contents.cells(f"FBPQ NL1!D10:M{last}") for last in (13, 16))
        places.append(Place("services_capex_share", services, of=lv))
        spare = [*contents.cells("Inputs!B30", "Inputs!H30:L30")]
        # The revenue from EHV customers is taken out of every part alike, and so cancels.
        spare += contents.cells(
            *(f"{s}!G68" for s in ("CC-Allocation", "Calc-Allocation") if s in names)
        )
        placed = {place.figure for place in places}
        about = zip(
            ("company", "charging_year", "version"), contents.cells("Inputs!B6:D6"), strict=True
        )
        return CellMap(
            "the hand-made layout",
            places,
            {figure: value for figure, value in fixed.items() if figure not in placed},
            spare,
            dict(about),
            blank_is_zero=True,
        )


def _require_in_place(contents: StoredCells) -> None:
    """Refuse a workbook in which a known label has moved. Rewording one is allowed."""
    for sheet in contents.sheets:
        for reference, label in _LANDMARKS.items():
            if reference.partition("!")[0] != sheet.name:
                continue
            (cell,) = contents.cells(reference)
            refs = (ref for row in sheet.rows for ref in sheet.refs(row))
            found = [ref[1:] for ref in refs if ref.text.startswith(label)]
            if found and cell[1:] not in found:
                raise InputError(
                    f"the layout has moved: {quoted(label)} should be in {cell}. "
                    "Say where the figures are with --map."
                )


def _assets(contents: StoredCells, catalogue: Catalogue) -> Iterator[Place]:
    """Yield each asset's cells. The workbook lists the assets in the legal text's order."""
    rows = [cell.row for cell in contents.cells("Data-MEAV!C20:C154") if contents.raw(cell)]
    for name, column in (("unit_meav", "G"), ("asset_quantity", "H")):
        info = catalogue.inputs[name]
        if len(rows) != _ASSETS:
            raise InputError(f"Data-MEAV!C20:C154 should name {_ASSETS} assets, not {len(rows)}.")
        for figure, row in zip(info.figures.values(), rows, strict=False):
            yield Place(figure, contents.cells(f"Data-MEAV!{column}{row + 1}"), info.unit)


def _upper_capex(contents: StoredCells, copy: str) -> Iterator[Place]:
    def cells(*names: str) -> tuple[Address, ...]:
        return contents.cells(*(f"{copy}-Net capex!{name}" for name in names))

    for figure, (total, added, less) in _UPPER_CAPEX.items():
        if copy == "CE":
            yield Place(figure, cells(total), "£m")
        else:
            yield Place(figure, cells(*added), "£m", cells(*less))


def _costs(
    contents: StoredCells, sheet: str, catalogue: Catalogue, fixed: dict[str, Decimal]
) -> Iterator[Place]:
    """Yield the places of the costs.

    The workbook drops any amount at a level that is not to be allocated, so those are fixed at
    zero.
    """
    finder = Finder(catalogue)
    totals, levels = catalogue.inputs["total_cost"], catalogue.inputs["cost_at_level"]
    for row in _COST_ROWS:
        label, total, rule = contents.cells(*(f"{sheet}!{column}{row}" for column in "CDK"))
        category = as_text(contents.raw(label))
        with within(label):
            yield Place(finder.figure(totals, (category,)), (total,), "£m")
        for level, column in _LEVEL_COLUMNS.items():
            figure, cell = (
                finder.figure(levels, (category, level)),
                contents.cells(f"{sheet}!{column}{row}"),
            )
            if contents.raw(rule) == "Do not allocate" and is_nil(contents.raw(cell[0])):
                fixed[figure] = Decimal(0)
            else:
                yield Place(figure, cell, "£m")
