import pytest

import pcdm
from tests.support import read_case, records


def tree(cli, *arguments):
    return records(cli("explain", *arguments, "--format", "json").out)


def descendants(node):
    for part in node["parts"]:
        yield part
        yield from descendants(part)


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("[Revenue not to share]", "revenue_not_to_share"),
        ("EHV and 132kV direct cost proportion", "direct_cost_proportion[EHV and 132kV]"),
        ("132kV allocation", "ehv_allocation[132kV]"),
        ("U", "u"),
        ("paragraph 25.14b", "weighted_units"),
        ("EHV, LV demand", "discount[EHV, LV demand]"),
        ("132kV/EHV/HV generation", "discount[132kV/EHV, HV generation]"),
        ("losses", "losses"),
    ],
)
def test_a_name_may_be_a_term_a_paragraph_or_a_cell(cli, name, first):
    assert tree(cli, name)[0]["name"] == first


def test_the_formula_is_shown_with_its_values(cli):
    out = cli("explain", "Revenue to share").out
    assert "Revenue to share (25.13)" in out
    assert "revenue_to_share = £247,000,000" in out
    assert "= allowed_revenue − revenue_not_to_share" in out
    assert "= £265,000,000 − £18,000,000" in out
    assert "= £8,500,000 + £9,500,000" in out


def test_a_real_figure(cli):
    path, expected = read_case("2015-02/ENWL.dcp212.json")
    (node,) = tree(cli, "HV allocation", path)
    assert node["value"] == pytest.approx(expected["steps"]["allocation"]["HV"], rel=1e-12)


def test_it_says_whether_a_cap_or_floor_acted(cli):
    assert "The cap did not act." in cli("explain", "0000, LV demand").out
    assert (
        "The cap acted."
        in cli("explain", "0000, LV demand", "--set", "net_incentive_revenue=-2e7").out
    )
    assert cli("explain", "25.14E").out.count("The floor acted.") == 1


def test_depth_goes_down_to_the_inputs(cli):
    assert tree(cli, "u", "--depth", "0")[0]["parts"] == []
    (root,) = tree(cli, "EHV, LV demand", "--depth", "99")
    opened = [node["name"] for node in descendants(root) if node["formula"]]
    program = pcdm.Model().compile().program
    assert len(opened) == len(set(opened))
    assert {node["name"] for node in descendants(root)} - set(opened) <= set(program.inputs)
    assert "unit_meav[132kV tower]" in {node["name"] for node in descendants(root)}


def test_a_near_miss_gets_suggestions(cli):
    run = cli("explain", "expensed proportoins")
    assert run.code == 2
    assert "Did you mean 'Expensed proportions'" in run.err


def test_a_paragraph_that_only_changes_a_formula_shows_that(cli):
    assert "= 0, if key of category is Deduct from revenue" in cli("explain", "25.7").out


def test_a_paragraph_without_a_formula_gives_the_reason(cli):
    assert "one live sentence excludes" in cli("explain", "25.7", "--reading=practice").out


@pytest.mark.slow
def test_everything_listed_can_be_explained(cli):
    options = ("--method", "dcp395", "--cdcm")
    names = [entry["name"] for entry in tree(cli, *options)]
    assert "cdcm_discount" in names
    assert [name for name in names if cli("explain", name, *options).code] == []
    assert "from practice" in cli("explain", "LDNO HV: HV user", *options).out
