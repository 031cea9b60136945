from collections import Counter

import pytest

import pcdm
from pcdm.engine.checksums import checksums
from tests.reference import differences, model_for
from tests.support import READINGS, case_names, flat, read_case


def test_all_the_cases_are_found():
    methods = Counter(read_case(name)[1]["method"] for name in case_names())
    assert methods.total() >= 107
    assert methods["dcp212"] >= 35


@pytest.mark.slow
@pytest.mark.parametrize("name", case_names())
def test_case(name):
    path, expected = read_case(name)
    dataset = pcdm.load(path)
    for reading in READINGS:
        results = model_for(expected, reading).evaluate(dataset)
        assert max(differences(results, expected, reading).values()) < 1e-12
        assert (
            model_for(expected, reading, cdcm=False).evaluate(dataset).discounts
            == results.discounts
        )
    assert checksums(results.discounts) == expected["checksums"]


@pytest.mark.parametrize("name", [name for name in case_names() if not name.startswith("edge")])
def test_the_text_reading_differs_from_the_workbook_s_shares_only_in_scotland(name):
    path, expected = read_case(name)
    shares = expected["steps"]["ehv_meav_share"]
    if shares["132kV"] == 0:
        kept = shares["EHV"] + shares["EHV/HV"]
        shares = {level: 0 if "132" in level else share / kept for level, share in shares.items()}
    results = pcdm.evaluate(path, expected["method"], "text")
    assert results.table("ehv_meav_share") == pytest.approx(shares, abs=1e-12)
    if shares["132kV"]:
        assert flat(results.discounts) == pytest.approx(
            flat(expected["discounts"]["text"]), abs=1e-12
        )
