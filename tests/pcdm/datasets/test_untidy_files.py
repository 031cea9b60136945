"""Whatever is done to a dataset, it gives the same discounts or a refusal that names the place."""

import copy
import random
import re

import pytest
from hypothesis import settings

import pcdm
from tests import sources
from tests.support import flat

from . import untidy

PLACE = r"cell [A-Z]+\d+|table \d{4}|\[\w+\]|missing \w+"


@pytest.fixture(scope="module")
def case():
    company = sources.company(sources.BEST)
    dataset = company.dataset
    needed = pcdm.Model().compile("totals").program.inputs
    kept = pcdm.Dataset(
        values={n: v for n, v in dataset.values.items() if n in needed}, catalogue=dataset.catalogue
    )
    grids = {"own": untidy.own(kept), "Method M": untidy.method_m(company)}
    return grids, flat(pcdm.evaluate(dataset).discounts)


@pytest.mark.slow
@pytest.mark.parametrize("container", untidy.SAVERS)
@pytest.mark.parametrize("layout", ["own", "Method M"])
def test_the_same_result_or_a_refusal_that_names_the_place(case, tmp_path, layout, container):
    grids, expected = case
    refused, path = 0, tmp_path / f"untidy.{container}"
    for seed in range(settings.default.max_examples // 3):
        generator = random.Random(f"{layout} {container} {seed}")
        book = {"Data": copy.deepcopy(grids[layout])}
        changes = sorted(generator.sample(untidy.HARMLESS, 2), key=untidy.HARMLESS.index)
        changes += generator.sample(untidy.HARMFUL, seed % 2)
        for change in changes:
            change(book, generator)
        untidy.SAVERS[container](dict(reversed(book.items())), path)
        story = seed, [change.__name__ for change in changes]
        try:
            found = flat(pcdm.evaluate(pcdm.load(path)).discounts)
        except pcdm.InputError as error:
            assert seed % 2, (story, error)
            assert re.search(PLACE, str(error)), (story, error)
            refused += 1
        else:
            assert found == pytest.approx(expected, abs=1e-11), story
    assert refused
