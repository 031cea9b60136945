"""Generated conditions, from the text to the verdict, against the tests' own reading of them."""

import random
from fractions import Fraction

import pytest
from hypothesis import event, given, settings

import pcdm
from pcdm.conditions.reader import condition_from
from pcdm.conditions.runs import Runs
from pcdm_proofs.meaning.comparisons import normal_form
from pcdm_proofs.meaning.exact import Figures, is_met
from pcdm_spec import notation as n
from pcdm_spec.notation.units import GWh

from . import own_reading as own

SOURCE = n.proposal("a test")
TABLE = n.Table("rows", "Rows", source=SOURCE, columns=(), rows=[(row,) for row in own.ROWS])
ROW = TABLE.index("i", "row")


def declared(name, unit, **more):
    about = {"symbol": name, "source": SOURCE, "meaning": "", "range": n.Range(None, None)}
    return n.Input(name, f"Trial {name}", unit=unit, **about, **more)


WORLD = n.Amendment(
    "world",
    "",
    [
        TABLE,
        declared("e", GWh),
        declared("w", GWh),
        declared("k", n.fraction),
        declared("a", n.GBP, over=(ROW,)),
        declared("b", n.GBP, over=(ROW,), where=~ROW.is_("r3")),
    ],
)
MODEL = pcdm.Model(amendments=[WORLD])
RUNS = Runs.of_models(n.assemble(WORLD))
POINTS = own.points(random.Random(0), 30)


def truths(text):
    condition = normal_form(condition_from(text, RUNS)[0])
    return [is_met(condition, Figures(RUNS.first.spec.steps, point)) for point in POINTS]


@pytest.mark.slow
@settings(max_examples=settings.default.max_examples * 3)
@given(own.conditions())
def test_a_text_means_what_it_says_in_whichever_units(template):
    first, second = (own.spelt(template, random.Random(seed)) for seed in (0, 1))
    assert truths(first) == [own.holds(first, point) for point in POINTS]
    assert truths(second) == truths(first)


@pytest.mark.slow
@given(own.conditions())
def test_all_and_any_drop_no_row(template):
    text = own.spelt(template, random.Random(0))
    assert truths(f"all({text})") == truths(text)
    assert truths(f"any({text})") == truths(f"not all(not {text})")


@pytest.mark.slow
@given(own.conditions(1), own.conditions(0))
def test_no_verdict_disagrees_with_the_text(claim, assumption):
    claim, assumption = (own.spelt(each, random.Random(0)) for each in (claim, assumption))
    proof = pcdm.prove(claim, MODEL, assume=[assumption], seconds=1)
    event(proof.status)

    def breaks(point):
        return own.holds(assumption, point) and not own.holds(claim, point)

    assert not proof.is_internal_error
    if proof.status == "proved":
        assert not any(map(breaks, own.points(random.Random(1), 100)))
    elif proof.status == "refuted" and "rounded" not in proof.explanation:
        found = {name: Fraction(proof.counterexample.values[name]) for name in own.INPUTS}
        assert breaks({name: v.limit_denominator(10**40) for name, v in found.items()})


def test_a_row_that_is_left_out_is_named():
    for text in ("a > b", "any(a > b)", "sum(a + b) > 0", "k > 0 or all(min(a - b) > 0)"):
        assert condition_from(text, RUNS)[1].left_out == ("b[r3]",)
