"""Each of the legal text's terms stands for the same figures wherever it is typed."""

import json
from fractions import Fraction

import pytest

import pcdm
from pcdm.conditions.reader import figures_from
from pcdm.conditions.runs import Runs

MODEL = pcdm.Model()
SPEC = MODEL.specification()
TERMS = SPEC.terms


def test_a_condition_has_each_terms_own_figures():
    runs = Runs.of_models(SPEC)
    read = {term: figures_from(f"[{term}]", runs).rows.values() for term in TERMS}
    assert {term: [each.name for each in read[term]] for term in TERMS} == TERMS
    assert TERMS["EHV allocation"] == ["ehv_allocation[EHV]"]


def test_explain_has_each_terms_own_figures(cli):
    for term, figures in TERMS.items():
        run = cli("explain", term, "--depth", "0", "--format", "json")
        assert [json.loads(line)["name"] for line in run.out.splitlines()] == figures, term


def test_set_takes_a_term_for_one_figure_and_refuses_one_for_several():
    example = pcdm.example()
    for term, figures in TERMS.items():
        if len(figures) > 1:
            with pytest.raises(pcdm.InputError, match=f"stands for {len(figures)} figures"):
                example.with_inputs({term: 1})
        else:
            changed = example.with_inputs({term: Fraction(1, 8)})
            assert [n for n in changed if changed.values[n] != example.values.get(n)] == figures, (
                term
            )


def test_a_formula_is_found_by_each_term():
    """The site's `pcdm-formula` finds one in the same way."""
    for term, figures in TERMS.items():
        assert MODEL.formula(term).name == figures[0].partition("[")[0]


def test_set_takes_a_star_for_a_label(cli):
    values = json.loads(cli("run", "--set=cost_at_level[Faults, *]=0", "--format=json").out)[
        "values"
    ]
    assert values["remainder[Faults]"] == values["total_cost[Faults]"] > 0
