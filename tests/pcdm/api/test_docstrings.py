"""The public functions have reference docstrings, and their examples run."""

import doctest
import inspect

import pytest

import pcdm
from pcdm import strategies

FUNCTIONS = [
    *filter(inspect.isfunction, (getattr(pcdm, name) for name in pcdm.__all__)),
    *(getattr(pcdm.Model, name) for name in ("evaluate", "compile", "formula", "expression")),
    pcdm.Model.lambdify,
    pcdm.CompiledModel.evaluate_arrays,
    *(pcdm.Dataset.with_inputs, pcdm.Dataset.save, pcdm.Dataset.to_dict),
    *(pcdm.Results.table, pcdm.Results.quantity),
    *(strategies.values, strategies.datasets),
]


@pytest.mark.parametrize("subject", [*FUNCTIONS, pcdm.Model], ids=lambda each: each.__qualname__)
def test_every_parameter_is_described(subject):
    lines = inspect.getdoc(subject).splitlines()
    names = {
        n.strip("* ") for line in lines if line[:1] != " " for n in line.split(" :")[0].split(",")
    }
    assert set(inspect.signature(subject).parameters) - {"self"} <= names


@pytest.mark.slow
@pytest.mark.parametrize(
    "subject", [*FUNCTIONS, pcdm.Model, pcdm.Results], ids=lambda each: each.__qualname__
)
def test_the_example_gives_what_is_shown(subject, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"pcdm": pcdm, "values": strategies.values, "datasets": strategies.datasets}
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(subject), names, "example", None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert failed == 0
    assert attempted > 0
