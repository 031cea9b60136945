"""The companies' real prices, where both clones are at hand."""

from tests.support import CHELLOW_RATES, POWER_MODELS, clone, flat, records

from . import schedules


def test_later_years_fit_and_all_areas_agree_on_the_hv_mains_usage():
    models, rates = clone(POWER_MODELS), clone(CHELLOW_RATES)
    fits = schedules.later_fits(schedules.read(rates), models)
    assert len(fits) == 70
    assert [key for key, each in fits.items() if not each.fits] == [("North West", 2027)]
    for year, usage in zip(schedules.LATER_YEARS, (0.880, 0.888, 0.888, 0.879, 0.877), strict=True):
        own = [each for (_, its), each in fits.items() if its == year and each.fits]
        low, high = schedules.common_range(own, "hv_mains_usage")
        assert usage - 0.001 < low <= high < usage + 0.001


def test_plain_run_gives_every_discount_that_was_published_for_2022(cli):
    models, areas = clone(POWER_MODELS), schedules.read(clone(CHELLOW_RATES))
    matched = 0
    for area, dataset in schedules.datasets(models).items():
        (record,) = records(cli("run", dataset.source, "--cdcm", "--format=json").out)
        ours = flat({**record["discounts"], "CDCM": record["cdcm_discounts"]})
        published = schedules.schedule_of(areas[area, 2022]).table
        matched += len(published.discounts) - len(published.misses(ours))
    assert matched == 14 * 24
