"""A made-up company in Method M's numbered tables, laid out as the public workbooks are."""

import random
import re
from dataclasses import replace
from decimal import Decimal
from functools import cache
from typing import NamedTuple

import openpyxl
import yaml

import pcdm

NET_CAPEX = {"LV": 190e6, "LV/HV": 65e6, "HV": 195e6, "EHV": 145e6, "132kV": 230e6}
LEVELS = {"LV": "LV", "HV/LV": "HV/LV", "HV": "HV", "EHV&132": "EHV and 132kV"}
LATER_CATEGORIES = ("Ofgem licence fees", "Smart meter communications")
# The workbooks have labels of their own. These few stand for the rest.
THEIR_LABELS = {
    "LV mains overhead lines": "LV main overhead line km",
    "132 kV circuit breaker, indoors and outdoors": "132kV breaker",
    "EHV and 132kV": "EHV (Includes 132kV)",
}


class Table(NamedTuple):
    """`columns` has each heading's figures by label. `notes` counts the lines under the title."""

    title: str
    columns: dict
    notes: int = 1


@cache
def dataset(name="Made Up Networks", seed=0):
    """The example with net capex as totals. A seed moves its figures a little."""
    example, generator = pcdm.example(), random.Random(seed)
    values = {n: value for n, value in example.values.items() if not n.startswith("capex[")}
    values |= {f"capex_total[{label}]": Decimal(total) for label, total in NET_CAPEX.items()}
    values["services_capex_share"] = Decimal("0.25")
    if seed:
        for figure in values:
            if example.catalogue.about(figure).unit not in ("fraction", "number"):
                values[figure] *= Decimal(generator.randint(90, 110)) / 100
    return replace(example, values=values, company=name, version="February 2015", notes="")


def tables(source, *, later):
    """With `later`, it has the tables and rows of the later methods and the CDCM discounts too."""

    def one_row(title, figures, label=None, notes=1):
        label = label or title.partition(" ")[2]
        return Table(title, {head: {label: source[name]} for head, name in figures.items()}, notes)

    def column(quantity, *more):
        labels = dict.fromkeys(key[0] for key in source.catalogue.inputs[quantity].figures)
        names = {label: f"{quantity}[{', '.join([label, *more])}]" for label in labels}
        return {
            THEIR_LABELS.get(label, label): source[name]
            for label, name in names.items()
            if name in source.values and (later or label not in LATER_CATEGORIES)
        }

    about = {"Company": source.company, "Year": source.charging_year, "Version": source.version}
    allowances = ("return", "depreciation", "operating")
    costs = {heading: column("cost_at_level", level) for heading, level in LEVELS.items()}
    assets = {"Asset quantity": column("asset_quantity"), "Unit MEAV (£)": column("unit_meav")}
    yield Table(
        "1300. Company, charging year, data version",
        {heading: {"Company, charging year, data version": v} for heading, v in about.items()},
        notes=0,
    )
    yield one_row("1301. DNO LV mains usage", {"DNO LV mains usage": "lv_mains_usage"})
    yield one_row("1302. DNO HV mains usage", {"DNO HV mains usage": "hv_mains_usage"})
    yield one_row(
        "1310. DPCR4 aggregate allowances (£)",
        {f"Aggregate {kind}": f"{kind}_allowance" for kind in allowances},
    )
    yield one_row(
        "1315. Analysis of allowed revenue for 2007/2008 (£/year)",
        {"Total revenue": "allowed_revenue", "Net incentive revenue": "net_incentive_revenue"},
    )
    units = dict(reversed(column("units_distributed").items()))
    yield Table("1321. Units distributed (GWh)", {"Units distributed (GWh)": units})
    yield one_row("1322. Losses (GWh)", {"Losses (GWh)": "losses"})
    yield Table("1330. Allocated costs (£/year)", costs, notes=2)
    yield Table("1335. Total costs (£/year)", {"Total costs (£/year)": column("total_cost")}, 2)
    yield Table("1355. MEAV data", assets)
    capex = "Net capex analysis pre-DCP 118 (£)"
    yield Table(f"1369. {capex}", {capex: column("capex_total")})
    yield one_row(
        "1380. Net capex: ratio of LV services to LV total",
        {"LV": "services_capex_share"},
        label="LV services",
    )
    if not later:
        return
    income = "DCP 117/DCP 231 additional annual income (£)"
    yield one_row(f"1328. {income}", {income: "additional_income"})
    yield one_row(
        "1329. Net new connections and reinforcement costs (£)",
        {heading: f"connections_cost[{level}]" for heading, level in LEVELS.items()},
    )
    in_cdcm = {label: {"Assets in CDCM model": v} for label, v in column("cdcm_assets").items()}
    yield Table("1331. Assets in CDCM model (£)", {"GSP": {"Assets in CDCM model": ""}, **in_cdcm})
    notional = "All notional assets in EDCM (£)"
    yield one_row(f"1332. {notional}", {notional: "edcm_assets"})


def save_workbook(source, path):
    """The inputs of the 25.17 table, each in the cell that it has in the public workbooks."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Input"
    rows = [[f"Input data for {source.company}"], ["These figures are made up."], []]
    for title, columns, notes in tables(source, later=False):
        rows += [[title], *[["A note on where the figures came from."]] * notes, []]
        rows.append([None, *columns])
        for label in next(iter(columns.values())):
            rows.append([label, *(figures[label] for figures in columns.values())])
        rows.append([])
    for row in rows:
        sheet.append(row)
    book.save(path)
    return path


def save_yaml(source, path):
    tree = {
        int(title[:4]): [
            {"_table": title},
            *({**figures, "_column": heading} for heading, figures in columns.items()),
        ]
        for title, columns, _ in tables(source, later=True)
    }
    text = yaml.safe_dump(tree, sort_keys=False, allow_unicode=True)
    path.write_text(
        re.sub(r"(?m)^(?=[- ])", "  ", text), encoding="utf-8"
    )  # as theirs are indented
    return path
