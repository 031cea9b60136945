from collections import Counter

import pytest

import pcdm
from pcdm.engine.checksums import checksums
from tests.reference import differences
from tests.support import READINGS, case_names, read_case


def test_all_the_cases_are_found():
    methods = Counter(read_case(name)[1]["method"] for name in case_names())
    assert methods.total() >= 107
    assert methods["dcp212"] >= 35


@pytest.mark.parametrize("name", case_names())
def test_case(name):
    path, expected = read_case(name)
    dataset = pcdm.load(path)
    for reading in READINGS:
        results = pcdm.evaluate(dataset, expected["method"], reading, cdcm=True)
        assert max(differences(results, expected, reading).values()) < 1e-12
        assert pcdm.evaluate(dataset, expected["method"], reading).discounts == results.discounts
    assert checksums(results.discounts) == expected["checksums"]
