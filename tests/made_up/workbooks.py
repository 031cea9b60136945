"""Two workbooks of dcp212 in practice, written as analysts would, with four levels and not five.

One takes its inputs from Method M's numbered tables. The other is in £m, has a layout of its own
and other idioms, and needs a map. Only the legal text's tables come from the specification.
"""

import openpyxl
from openpyxl.workbook.defined_name import DefinedName

import pcdm

from . import method_m

TABLES = pcdm.Model().specification("totals").tables
COSTS, ASSETS = TABLES["allocation_rules"].records, TABLES["assets"].records
LEVELS, UPPER = TABLES["rrp_levels"].labels, TABLES["asset_levels"].labels
CATEGORIES, USERS = TABLES["discount_categories"].labels, TABLES["end_users"].labels
FOUR = "BCDE"
MAP = """map_version = 1
[cells]
company = "Revenue in!B1"
total_cost = { at = "Costs!B3:B35", unit = "£m", rows = "Costs!A3:A35" }
cost_at_level = { at = "Costs!C3:F35", unit = "£m" }
asset_quantity = { at = "Assets!B3:B87", unit = "km or count" }
unit_meav = { at = "Assets!C3:C87", unit = "£k each" }
return_allowance = { at = "Revenue in!B3", unit = "£m" }
depreciation_allowance = { at = "Revenue in!B4", unit = "£m" }
operating_allowance = { at = "Revenue in!B5", unit = "£m" }
allowed_revenue = { at = "Revenue in!B6", unit = "£m" }
net_incentive_revenue = { at = "Revenue in!B7", unit = "£m" }
losses = { at = "Revenue in!B8", unit = "GWh" }
units_distributed = { at = "Revenue in!B11:B13", unit = "GWh", rows = "Revenue in!A11:A13" }
capex_total = { at = "Revenue in!B16:B20", unit = "£m" }
discount = { at = "Results!B2:E6", unit = "fraction" }
"""
_LONE = (
    "return_allowance", "depreciation_allowance", "operating_allowance", "allowed_revenue",
    "net_incentive_revenue",
)  # fmt: skip


def save_numbered(path, dataset=None):
    book = openpyxl.load_workbook(method_m.save_workbook(dataset or method_m.dataset(), path))
    starts = {}
    for row in book["Input"].iter_rows():
        if str(row[0].value)[:4].isdigit():
            number = int(row[0].value[:4])
        elif row[0].value and isinstance(row[1].value, int | float):
            starts.setdefault(number, row[0].row)

    def at(table, column="B", down=0):
        return f"Input!${column}${starts[table] + down}"

    _calculate(
        book,
        total=lambda n: f"Input!$B{starts[1335] + n}",
        level=lambda n, c: f"Input!{FOUR[c]}{starts[1330] + n}",
        asset=lambda n: f"Input!B{starts[1355] + n}*Input!C{starts[1355] + n}",
        lone=[*(at(1310, c) for c in "BCD"), at(1315), at(1315, "C"), at(1322)],
        units=[at(1321, down=n) for n in range(3)],
        capex=[at(1369, down=n) for n in range(5)],
        is_modern=False,
    )
    book.save(path)
    return path


def save_mapped(path, dataset=None):
    """The map is written beside it, as .toml."""
    data, book = dataset or method_m.dataset(), openpyxl.Workbook()
    costs, assets, revenue = book.active, *map(book.create_sheet, ("Assets", "Revenue in"))
    costs.title = "Costs"
    _fill(costs, 1, [["Costs (£m)"], [None, "Total cost", *LEVELS]])
    names = ([f"total_cost[{c}]", *(f"cost_at_level[{c}, {v}]" for v in LEVELS)] for c in COSTS)
    _fill(
        costs, 3, [[c, *(data[n] / 1e6 for n in own)] for c, own in zip(COSTS, names, strict=True)]
    )
    _fill(assets, 2, [[None, "Asset count", "Unit MEAV (£k)"]])
    _fill(
        assets,
        3,
        [[a, data[f"asset_quantity[{a}]"], data[f"unit_meav[{a}]"] / 1e3] for a in ASSETS],
    )
    titles = {name: data.catalogue.inputs[name].title for name in _LONE}
    _fill(revenue, 1, [["Company", data.company]])
    _fill(revenue, 3, [[f"{titles[name]} (£m)", data[name] / 1e6] for name in _LONE])
    _fill(revenue, 8, [["Losses (GWh)", data["losses"]], [], [None, "Units distributed (GWh)"]])
    _fill(
        revenue, 11, [[v, data[f"units_distributed[{v}]"]] for v in ("EHV and 132kV", "HV", "LV")]
    )
    _fill(revenue, 15, [[None, "Net capex total (£m)"]])
    _fill(revenue, 16, [[s, data[f"capex_total[{s}]"] / 1e6] for s in method_m.NET_CAPEX])
    book.defined_names["Revenue"] = DefinedName("Revenue", attr_text="'Revenue in'!$B$6")
    lone = [f"'Revenue in'!$B${row}" for row in range(3, 9)]
    _calculate(
        book,
        total=lambda n: f"Costs!$B{3 + n}",
        level=lambda n, c: f"Costs!{'CDEF'[c]}{3 + n}",
        asset=lambda n: f"PRODUCT(Assets!B{3 + n}:C{3 + n})",
        lone=[*lone[:3], "Revenue", *lone[4:]],
        units=[f"'Revenue in'!$B${row}" for row in range(11, 14)],
        capex=[f"'Revenue in'!$B${row}" for row in range(16, 21)],
        is_modern=True,
    )
    book.save(path)
    path.with_suffix(".toml").write_text(MAP, "utf-8")
    return path


def _fill(sheet, top, rows):
    for down, row in enumerate(rows):
        for across, value in enumerate(row, 1):
            sheet.cell(top + down, across).value = value


def _calculate(book, *, total, level, asset, lone, units, capex, is_modern):
    _meav(book.create_sheet("MEAV"), asset, is_modern)
    _opex(book.create_sheet("Opex"), total, level, is_modern)
    _shares(book.create_sheet("Shares"), lone, units, capex, is_modern)
    rows = [[None, *USERS]]
    for row, category in enumerate(CATEGORIES, 22):
        form = "=IF(Shares!{0}>1,1,Shares!{0})" if is_modern else "=MIN(Shares!{0},1)"
        rows.append([category, *(form.format(f"{column}{row}") for column in FOUR)])
    _fill(book.create_sheet("Results"), 1, rows)


def _meav(sheet, asset, is_modern):
    upper = TABLES["ehv_assets"].records
    for n, record in enumerate(ASSETS.values()):
        label = list(ASSETS)[n]
        level = record["network_level"].removesuffix(" mains").removesuffix(" services")
        _fill(sheet, 1 + n, [[f"={asset(n)}", level, upper.get(label, {}).get("asset_level")]])
    form = (
        "=SUMIFS($A:$A,${0}:${0},E{1})" if is_modern else "=SUMIF(${0}$1:${0}$85,E{1},$A$1:$A$85)"
    )
    for top, column, labels in ((1, "B", LEVELS), (7, "C", UPPER)):
        for row, label in enumerate(labels, top):
            sheet[f"E{row}"], sheet[f"F{row}"] = label, form.format(column, row)
            sheet[f"G{row}"] = f"=F{row}/SUM(F${top}:F${top + 3})"


def _opex(sheet, total, level, is_modern):
    rows = [["Rule", "Capitalised", "Direct", "Total", "Left", *LEVELS]]
    for n, record in enumerate(COSTS.values()):
        row = n + 2
        left = f"=D{row}-SUM({level(n, 0)}:{level(n, 3).partition('!')[2]})"
        rule = [record["key"], record["capitalised"], int(record["kind"] == "direct")]
        if is_modern:
            shares = [f'($A{row}="MEAV")*VLOOKUP({c}$1,MEAV!$E$1:$G$4,3,FALSE)' for c in "FGHI"]
        else:
            shares = [f'IF($A{row}="MEAV",MEAV!$G${c + 1},0)' for c in range(4)]
        spread = [f"={level(n, c)}+$E{row}*{share}" for c, share in enumerate(shares)]
        floors = [] if is_modern else [f"=MAX(0,I{row})"]
        rows.append([*rule, f"={total(n)}", left, *spread, *floors])
    _fill(sheet, 1, rows)


def _shares(sheet, lone, units, capex, is_modern):
    returns, depreciation, operating, revenue, incentives, losses = lone
    ehv, hv, lv = units
    if is_modern:
        direct = '=SUMPRODUCT((Opex!I2:I34>0)*Opex!I2:I34*Opex!C2:C34)/SUMIF(Opex!I2:I34,">0")'
        exits = '=INDEX(Opex!D2:D34,MATCH("Deduct from revenue",Opex!A2:A34,0))'
        share = "=IFERROR({0}2/SUM($B2:$E2),0)"
    else:
        direct = "=SUMPRODUCT(Opex!J2:J34,Opex!C2:C34)/SUM(Opex!J2:J34)"
        exits = '=SUMIF(Opex!A2:A34,"Deduct from revenue",Opex!D2:D34)'
        share = "={0}2/SUM($B2:$E2)"

    def across(form):
        return [form.format(column) for column in FOUR]

    rows = [
        ["By level", "Low", "Substations", "High", "Extra high"],
        ["Expensed", *(f"=SUMPRODUCT(Opex!{c}$2:{c}$34,1-Opex!$B$2:$B$34)" for c in "FGHI")],
        ["Share of that", *across(share)],
        ["Capex", *(f"={cell}" for cell in capex[:3]), f"={capex[3]}+{capex[4]}"],
        ["Share of that", *across("={0}4/SUM($B4:$E4)")],
        ["Opex weight", f"={operating}/({returns}+{depreciation}+{operating})"],
        ["Share of revenue", *across("=$B$6*{0}3+(1-$B$6)*{0}5")],
        ["Exit", exits],
        ["Kept apart", f"={incentives}+B8"],
        ["Loss ratio", f"={losses}/({lv}+{hv}/2+{ehv}/4)"],
        ["Flow", f"={lv}", "=B11", f"=C11+{hv}*(1+B10/2)/(1+B10)", f"=D11+{ehv}*(1+B10/4)/(1+B10)"],
        ["Per unit", *across(f"=({revenue}-$B$9)*{{0}}7/{{0}}11"), "=B9/E11"],
        ["Part of that", *across("={0}12/SUM($B12:$F12)")],
        ["Direct", direct],
        ["Tiers", "=B13", "=C13", "=D13", *(f"=$E13*MEAV!$G${row}" for row in range(7, 11))],
        ["Kept by the DNO", None, None, None, 0, 0, 0, 0],
        [None, None, None, None, 0, 0, 0, "=B14"],
        [None, None, None, None, 0, 0, 1, 1],
        [None, None, None, None, 0, "=B14", 1, 1],
        [None, None, None, None, 1, 1, 1, 1],
        ["Before the cap"],
    ]
    for row in range(16, 21):
        kept = f"SUMPRODUCT($E{row}:$H{row},$E$15:$H$15)"
        rows.append(
            [
                None,
                *(
                    f"=(SUM({c}$15:$H$15)-{kept})/(1-SUM($A$15:{b}$15))"
                    for b, c in zip("ABCD", FOUR, strict=True)
                ),
            ]
        )
    _fill(sheet, 1, rows)
