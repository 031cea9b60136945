"""A range may have infinity for an end, and every command takes that for no end."""

import pytest

from tests.support import records

AMENDMENT = """
import math
from dataclasses import replace
from pcdm_spec.dcp212.p25_12_revenue import net_incentive_revenue
from pcdm_spec.dcp212.p25_17_discounts import network_length_split
from pcdm_spec.notation import Amendment, Range
OPEN = Amendment("open", "", [
    replace(net_incentive_revenue, range=Range(-20e6, math.inf)),
    replace(network_length_split, range=Range(-math.inf, 1)),
])
"""
VARY = ("--vary", "net_incentive_revenue=900%", "--vary", "network_length_split=200%")


@pytest.fixture
def answer(cli, tmp_path):
    (tmp_path / "open.py").write_text(AMENDMENT)

    def run(*arguments):
        done = cli(*arguments, "--amendment", tmp_path / "open.py", "--format", "json")
        assert done.code == 0, done.err
        return records(done.out)[0]

    return run


def test_solve(answer):
    found = answer("solve", "--for", "net_incentive_revenue", "--when", "u < 1e9")
    assert found["intervals"][0][0] == -20e6
    split = "network_length_split[EHV]"
    assert answer("solve", "--for", split, "--when", f"{split} < 0")["intervals"] == [[None, 0]]


@pytest.mark.slow
def test_sweep_bounds_and_prove(answer):
    assert answer("sweep", *VARY, "-n", 99)["invalid"] == 0
    assert answer("bounds", *VARY, "--timeout", 1)["cap_can_bind"] is True
    assert answer("prove", "--claim", "net_incentive_revenue >= -£20m")["status"] == "proved"
    claim = ("--claim", "after(u) = u", "--double", "network_length_split")
    assert answer("prove", *claim)["status"] == "proved"
