import os
import pickle
import subprocess
import sys

import numpy as np
import pytest

import pcdm
from tests.benchmarks.baselines import plain_lambdify
from tests.made_up import method_m
from tests.support import READINGS, case_names, read_case

BACKENDS = ("numpy", "numba")


@pytest.mark.slow
@pytest.mark.parametrize("name", case_names())
def test_every_back_end_agrees_with_exact_evaluation(name):
    path, expected = read_case(name)
    check_every_back_end(pcdm.load(path), expected["method"])


@pytest.mark.slow
def test_every_back_end_agrees_for_a_made_up_company():
    check_every_back_end(method_m.dataset(), "dcp212")


def check_every_back_end(dataset, method):
    for reading in READINGS:
        compiled = pcdm.Model(method, reading, cdcm=True).compile("totals")
        exact, scalar = compiled.evaluate(dataset, exact=True), compiled.evaluate(dataset)
        # Eight scenarios fill one of Numba's vectors. With fewer, NumPy would do its work.
        everything = {f: [dataset[f]] * 8 for f in sorted(compiled.program.required)}
        few = {f: everything[f] for f in ("unit_meav[132kV tower]", "total_cost[Faults]")}
        arrays = [compiled.evaluate_arrays(dataset, everything, backend=b) for b in BACKENDS]
        arrays.append(compiled.evaluate_arrays(dataset, few))
        for figure in compiled.program.results:
            found = [scalar[figure], *(results[figure][0] for results in arrays)]
            assert max(abs(value - exact[figure]) for value in found) < 1e-12


@pytest.mark.slow
@pytest.mark.parametrize("backend", BACKENDS)
def test_many_blocks_on_several_threads_agree_with_plain_lambdify(example, backend):
    model, size = pcdm.Model(), 40_003
    compiled, generator = model.compile(), np.random.default_rng(0)
    scenarios = {
        name: example[name] * generator.uniform(0.5, 1, size) for name in compiled.program.inputs
    }
    scenarios["net_incentive_revenue"] = generator.uniform(-30e6, 10e6, size)
    expected = plain_lambdify(model.specification(), compiled.program)(*scenarios.values())
    results = compiled.evaluate_arrays(example, scenarios, backend=backend, threads=3)
    for values, theirs in zip(results.values(), expected, strict=True):
        np.testing.assert_allclose(values, theirs, rtol=0, atol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("name", "bad"),
    [
        ("losses", -1),
        ("losses", np.inf),
        ("network_length_split[EHV]", 1.5),
        ("allowed_revenue", 0),
        ("units_distributed[LV]", 0),
        ("total_cost[Faults]", np.nan),
        ("total_cost[IFI]", np.nan),
        ("cost_at_level[Faults, EHV and 132kV]", -np.inf),
    ],
)
def test_an_invalid_scenario_spoils_only_itself(example, backend, name, bad):
    compiled = pcdm.Model().compile()
    results = compiled.evaluate_arrays(example, {name: [example[name], bad] * 20}, backend=backend)
    assert results.valid.tolist() == [True, False] * 20
    for figure, values in results.items():
        assert values[0] == pytest.approx(compiled.evaluate(example)[figure], abs=1e-14)
        assert np.isnan(values[1])


def test_a_zero_divisor_among_the_fixed_inputs_spoils_every_scenario(example):
    dataset = example.with_inputs(allowed_revenue=0)
    assert not pcdm.Model().compile().evaluate_arrays(dataset, {"losses": [1, 2]}).valid.any()


def test_a_pickled_model_runs_without_sympy_or_pint(example):
    script = (
        "import pickle, sys; sys.modules.update(sympy=None, pint=None);"
        "model, dataset = pickle.load(sys.stdin.buffer);"
        "print(model.evaluate_arrays(dataset, {'allowed_revenue': [180e6]}, figures=['u'])['u'][0])"
    )
    payload = pickle.dumps((pcdm.Model().compile(), example))
    assert float(
        subprocess.check_output([sys.executable, "-c", script], input=payload)
    ) == pytest.approx(0.1)


@pytest.mark.slow
def test_a_numba_kernel_is_cached_and_survives_damage_to_its_cache(tmp_path):
    script = (
        "import pcdm; model, scenarios = pcdm.Model().compile(), {'allowed_revenue': [180e6] * 8};"
        "print(model.evaluate_arrays(pcdm.example(), scenarios, figures=['u'],"
        " backend='numba')['u'][0])"
    )
    environment = os.environ | {"PCDM_CACHE": str(tmp_path), "NUMBA_DEBUG_CACHE": "1"}

    def run():
        out = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
        return float(out.split()[-1]), "data loaded" in out

    assert [run(), run()] == [(pytest.approx(0.1), False), (pytest.approx(0.1), True)]
    for path in tmp_path.rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:50])
    assert run() == (pytest.approx(0.1), False)
