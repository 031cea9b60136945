"""A new result, row or range appears in every command."""

import pytest

AMENDMENT = """
import math
from dataclasses import replace
from pcdm_spec.dcp212.p25_12_revenue import allowed_revenue, net_incentive_revenue
from pcdm_spec.dcp212.p25_16_categories import end_users
from pcdm_spec.notation import GBP, Amendment, Formula, Range, proposal

source = proposal("Trial")
tithe = Formula("tithe", "A tenth", symbol="T", unit=GBP, source=source, meaning="A tenth.",
    result=True, expression=allowed_revenue / 10)
row = end_users.row("EHV generation", start="EHV", source=source)
limited = replace(net_incentive_revenue, range=Range(-5e6, math.inf))
TRIAL = Amendment("trial", "", [tithe, row, limited])
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "trial.py").write_text(AMENDMENT)
    return tmp_path / "trial.py"


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        ["run", "--amendment"],
        ["sweep", "--vary=net_incentive_revenue=5%", "-n", "5", "--amendment"],
        ["bounds", "--vary=net_incentive_revenue=5%", "--amendment"],
        ["compare", "--amendment"],
        ["compare", "--to-amendment"],
    ],
    ids=" ".join,
)
def test_each_is_shown_under_its_own_name_and_in_its_own_unit(cli, path, words):
    """A tenth of the example's Allowed Revenue is £26.5m."""
    for form, amount in (("table", "£26,500,000"), ("json", "26500000"), ("csv", "26500000")):
        out = cli(*words, path, "--format", form).out
        assert "tithe" in out and amount in out and "EHV generation" in out, form


def test_compare_lists_a_changed_range(cli, path):
    out = cli("compare", "--to-amendment", path).out
    assert "After: input: Net incentive revenue range: at least -£5,000,000" in " ".join(
        out.split()
    )


@pytest.mark.slow
def test_questions_keep_to_an_open_range(cli, path):
    solved = cli("solve", "--for=net_incentive_revenue", "--when=u < 0", "--amendment", path)
    assert "for no value of net_incentive_revenue in its range" in solved.out
    assert cli("prove", "--claim=net_incentive_revenue >= -£5m", "--amendment", path).code == 0


@pytest.mark.slow
def test_agreement_says_what_only_one_model_has(cli, path):
    out = " ".join(cli("prove", "--to-amendment", path).out.split())
    assert "Only one model has tithe" in out and "It leaves out 5" in out
