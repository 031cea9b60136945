import math

import numpy as np
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

import pcdm
from pcdm.strategies import datasets

MODELS = [pcdm.Model(), pcdm.Model("dcp395", "practice", cdcm=True)]
cases = st.tuples(st.sampled_from(MODELS), st.sampled_from(["full", "totals"]))


def draw_case(data, **options):
    model, capex = data.draw(cases)
    return model.compile(capex), data.draw(datasets(model, capex=capex, **options))


@pytest.mark.slow
@given(st.data())
def test_the_scalar_array_and_exact_evaluators_agree(data):
    compiled, dataset = draw_case(data)
    try:
        exact = compiled.evaluate(dataset, exact=True)
    except pcdm.UndefinedError:
        reject()
    scalar = compiled.evaluate(dataset)
    varying = data.draw(st.sampled_from([1, 3, 50]))
    scenarios = {name: [dataset[name]] for name in list(compiled.program.inputs)[::varying]}
    arrays = compiled.evaluate_arrays(dataset, scenarios)
    for name in compiled.program.results:
        found = [scalar[name], arrays[name][0]]
        assert found == pytest.approx([float(exact[name])] * 2, rel=1e-9, abs=1e-9)


@pytest.mark.slow
@given(st.data())
def test_any_finite_dataset_gives_finite_results_or_a_named_error(data):
    compiled, dataset = draw_case(data, extreme=True)
    for exact in (False, True):
        try:
            results = compiled.evaluate(dataset, exact=exact)
        except pcdm.UndefinedError as error:
            assert any(name in str(error) for name in compiled.program.quantities)
            assert "cannot be calculated" in str(error)
        else:
            assert exact or all(math.isfinite(value) for value in results.values())
            assert all(name in results for name in compiled.program.results)
            assert all(isinstance(warning, str) for warning in results.warnings)


@pytest.mark.slow
@given(st.data())
def test_an_array_scenario_is_finite_or_marked_invalid(data):
    compiled, dataset = draw_case(data, extreme=True)
    results = compiled.evaluate_arrays(
        dataset, {name: [dataset[name]] for name in compiled.program.inputs}
    )
    assert {bool(np.isfinite(values[0])) for values in results.values()} == {bool(results.valid[0])}
