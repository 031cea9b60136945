"""The schedules in WessexWater/chellow-rates, against the 2022/23 datasets."""

from collections import Counter
from functools import cache
from statistics import median

import pcdm
from pcdm.datasets.inputs import starting_year
from pcdm.proposals.comparison import discounts_of
from pcdm.published.agreement import by_area_and_year
from pcdm.published.areas import area_of
from pcdm.published.fitting.fit import fitting
from pcdm.published.fitting.unknowns import YEARLY
from pcdm.published.publications import files_in, read_publications
from tests.support import READINGS

from .markdown import charging_year, table

LAST_PUBLIC_YEAR, LATER_YEARS = 2022, range(2023, 2028)
LATEST = pcdm.Model("dcp395", "practice")
CELLS = tuple(pcdm.Model(cdcm=True).compile("totals").program.cells)


def read(rates):
    """Each area and year's sets of prices. No file may be refused or passed over."""
    found = read_publications(files_in(sorted(rates.glob("*/electricity/duos"))), CELLS)
    assert not found.problems, found.problems
    assert not [name for name in found.passed_over if ".xls" in name]
    return {(r[0].area, starting_year(r[0].year)): r for r in by_area_and_year(found.found)}


def schedule_of(rivals):
    """The first that is consistent with itself, if any is."""
    files = [each for prices in rivals for each in prices.publications]
    return next((each for each in files if each.table.is_consistent), files[0])


@cache
def datasets(models):
    found = map(pcdm.load, sorted(models.glob(f"models/ModelM/{LAST_PUBLIC_YEAR}-02/*.yml")))
    return {area_of(dataset.company): dataset for dataset in found}


def consistency(areas):
    files = {key: [f for p in rivals for f in p.publications] for key, rivals in areas.items()}
    counts = Counter(each.table.is_consistent for own in files.values() for each in own)
    yield (
        f"{counts.total()} schedules, for {len(areas)} areas and years: {counts[True]} consistent, "
        f"{counts[False]} not, and {counts[None]} not known."
    )
    rows = [
        [area, charging_year(year), len(own), bad, len(areas[area, year])]
        for (area, year), own in files.items()
        if (bad := sum(bool(each.table.faults) for each in own)) or len(areas[area, year]) > 1
    ]
    yield from table(["Area", "Year", "Schedules", "Not consistent", "Sets of prices"], rows)


def last_public_year(areas, models):
    for reading in READINGS:
        matches, count = 0, 0
        for area, dataset in datasets(models).items():
            published = schedule_of(areas[area, LAST_PUBLIC_YEAR]).table
            results = pcdm.evaluate(dataset, reading=reading, cdcm=True)
            count += len(published.discounts)
            matches += len(published.discounts)
            matches -= len(published.misses(discounts_of(results)))
        yield f"`{reading}`: {matches} of {count} discounts match."


def later_fits(areas, models):
    return {
        (area, year): fitting(dataset, LATEST, schedule_of(areas[area, year]))
        for area, dataset in datasets(models).items()
        for year in LATER_YEARS
    }


def common_range(fits, name):
    """What the ranges of all these fits have in common. Its ends cross if that is nothing."""
    values = [each.values[name] for each in fits]
    return max(each.low for each in values), min(each.high for each in values)


def later_years(areas, models):
    fits = later_fits(areas, models)
    good = {key: each for key, each in fits.items() if each.fits}
    yield f"{len(good)} of {len(fits)} fit."
    for (area, year), each in fits.items():
        if not each.fits:
            yield f"{area}, {charging_year(year)} does not. Its gap is {each.gap * 100:.2g} points."
        elif more := [name for name in each.values if name not in YEARLY]:
            yield f"{area}, {charging_year(year)} also needs {'; '.join(more)}."
    rows = []
    for year in LATER_YEARS:
        own = [each for (_, its), each in good.items() if its == year]
        usages = [each.values["hv_mains_usage"].value for each in own]
        low, high = common_range(own, "hv_mains_usage")
        cost = median(each.values["deflated_smart_meter_cost"].value for each in own)
        shared = f"{low:.2%} to {high:.2%}" if low <= high else "none"
        spread = f"{min(usages):.2%} to {max(usages):.2%}"
        rows.append([charging_year(year), len(own), spread, shared, f"£{cost / 1e6:z.1f}m"])
    headings = ["Year", "Areas that fit", "HV mains usage", "In every area's range"]
    yield from table([*headings, "Median smart meter cost"], rows)
