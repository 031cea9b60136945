"""What each of Method M's numbered tables holds."""

from typing import NamedTuple


class Meaning(NamedTuple):
    """One column, and the input, unit and labels that it gives.

    `exact` and `loose` are patterns for the key of its heading. A heading that repeats the table's
    title is exact too. With several `labels`, the one figure stands for each.
    """

    exact: str
    loose: str
    name: str = ""
    unit: str = "£"
    labels: tuple[str, ...] = ()


class TableLayout(NamedTuple):
    """The expected title and columns of one of Method M's numbered tables.

    `title` is a pattern for part of the title's key. A table that is not `labelled` has one row. It
    is read only if none of the tables in `in_place_of` is present.
    """

    title: str
    columns: list[Meaning]
    labelled: bool = False
    in_place_of: tuple[int, ...] = ()


def _only(
    title: str, name: str, unit: str = "£", exact: str = "", *, labelled: bool = False
) -> TableLayout:
    return TableLayout(title, [Meaning(exact or title, ".*", name, unit)], labelled)


def _by_level(name: str, unit: str = "£", lv: tuple[str, ...] = ("LV",)) -> list[Meaning]:
    return [
        Meaning("lv", "lv(?!hv).+", name, unit, lv),
        Meaning("hvlv|lvhv", "(hvlv|lvhv).+", name, unit, ("HV/LV",)),
        Meaning("hv", "hv(?!lv).+", name, unit, ("HV",)),
        Meaning("ehv(132(kv)?|includes132kv)?", "ehv.+", name, unit, ("EHV and 132kV",)),
    ]


def _cdcm(exact: str, label: str) -> Meaning:
    return Meaning(exact, f"({exact}).+", "cdcm_assets", "£", (label,))


TABLES = {
    1300: TableLayout(
        "company",
        [
            Meaning("company", "company.+", "company"),
            Meaning("(charging)?year", ".*year", "charging_year"),
            Meaning("(data)?version", ".*version", "version"),
        ],
    ),
    1301: _only("(dno)?lvmainsusage", "lv_mains_usage", "fraction"),
    1302: _only("(dno)?hvmainsusage", "hv_mains_usage", "fraction"),
    1310: TableLayout(
        "allowances",
        [
            Meaning(f"(aggregate)?{kind}(allowance)?", f".*{kind}.*", f"{kind}_allowance")
            for kind in ("return", "depreciation", "operating")
        ],
    ),
    1315: TableLayout(
        "allowedrevenue",
        [
            Meaning("(total|allowed)revenue", ".*(total|allowed)revenue.*", "allowed_revenue"),
            Meaning("netincentiverevenue", ".*incentive.*", "net_incentive_revenue"),
        ],
    ),
    1320: TableLayout(
        "unitsflowing",
        _by_level("units_flowing", "kWh", ("LV services", "LV mains")),
        in_place_of=(1321, 1322),
    ),
    1321: _only("unitsdistributed", "units_distributed", "GWh", labelled=True),
    1322: _only("losses", "losses", "GWh"),
    1328: _only("additionalannualincome|incomeforconnections(indirects)?", "additional_income"),
    1329: TableLayout("newconnections", _by_level("connections_cost")),
    1330: TableLayout("allocatedcosts", _by_level("cost_at_level"), labelled=True),
    1331: TableLayout(
        "assetsincdcm",
        [
            Meaning("gsps?", ""),
            _cdcm("132kvcircuits|assets132kv", "132kV circuits"),
            _cdcm("(assets)?132kvehv", "132kV/EHV"),
            _cdcm("ehvcircuits|assetsehv", "EHV circuits"),
            _cdcm("(assets)?ehvhv", "EHV/HV"),
            _cdcm("(assets)?132kvhv", "132kV/HV"),
        ],
    ),
    1332: _only("(all)?notionalassets(inedcm)?", "edcm_assets"),
    1335: _only("totalcosts", "total_cost", labelled=True),
    1336: _only("smartmeter(communications?costs)?", "smart_meter_cost"),
    1339: TableLayout(
        "ind(ex|ices)",
        [
            Meaning("indexfor20072008", ".*2007.*", "base_price_index", "number"),
            Meaning("indexforcurrentyear", ".*current.*", "current_price_index", "number"),
        ],
    ),
    1350: TableLayout("meavpercentages", _by_level("meav_share", "fraction"), in_place_of=(1355,)),
    1355: TableLayout(
        "meavdata",
        [
            Meaning("(asset)?quantity", ".*quantity.*", "asset_quantity", "km or count"),
            Meaning("unitmeav", ".*meav.*", "unit_meav", "£ each"),
        ],
        labelled=True,
    ),
    1360: _only("ratiooflvservices", "services_meav_share", "fraction", "lv")._replace(
        in_place_of=(1355,)
    ),
    1369: _only("netcapexanalysis(predcp118)?", "capex_total", labelled=True),
    1370: TableLayout(
        "netcapexpercentages", _by_level("capex_share", "fraction"), in_place_of=(1369,)
    ),
    1380: _only("ratiooflvservices", "services_capex_share", "fraction", "lv"),
}

# What the workbooks hold and our methods do not use: tables, columns of 1331 and rows of 1355.
UNUSED_TABLES = {1316, 1375, 1385, 1395, 1397, 1399}
UNUSED_COLUMNS = r"(assets)?(hv|lv|hvlv)(circuits|customers?)?"
NOT_ASSETS = (
    r"(6611kv|20kv)breaker(primary|distribution)|scada"
    r"|(lv|hv|ehv|132kv)(network)?(overhead|underground|submarine|switchgear|transformers)?"
)
