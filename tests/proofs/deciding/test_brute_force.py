"""Compares the prover's verdicts with brute force. `--hypothesis-profile thorough` runs longer."""

import operator
import random
from fractions import Fraction

from hypothesis import event, given, settings

from pcdm_proofs import Assumption, Claim
from pcdm_proofs.deciding import prover
from pcdm_spec import notation as n

from .small_worlds import GAP, INPUTS, OPERATIONS, ROWS, SIGNS, breaks, points, worlds

SOURCE = n.proposal("a test")
TABLE = n.Table("rows", "", source=SOURCE, columns=("kind",), rows=list(ROWS.items()))
INDEX = TABLE.index("i", "row")
START = {name: Fraction(number, 2) for number, name in enumerate(INPUTS, 1)}
BUILDERS = OPERATIONS | SIGNS | {"min": n.Min, "max": n.Max, "=": n.equal, "!=": n.unequal}
JOINS = {
    "and": operator.and_,
    "or": operator.or_,
    "where": n.Condition.where,
    "iff": n.Condition.exactly_when,
}


def declared(kind, name, **more):
    over = (INDEX,) if name in "abg" else ()
    return kind(
        name, "", symbol=name, unit=n.fraction, source=SOURCE, meaning="", over=over, **more
    )


def written(node):
    """A tuple of `small_worlds` in the notation."""
    match node:
        case ("number", number):
            return n.terms.as_term(number)
        case ("scalar", name):
            return declared(n.Quantity, name).as_term()
        case ("at", name, label):
            return declared(n.Quantity, name)[label or INDEX]
        case ("op" | "compare", operation, left, right):
            return BUILDERS[operation](written(left), written(right))
        case ("sum", body, test):
            return n.Sum(written(body), INDEX, *([written(test)] if test else []))
        case ("cases", test, then, otherwise):
            return n.cases((written(test), written(then)), otherwise=written(otherwise))
        case ("row", label):
            return INDEX.is_(label)
        case ("kind", kind):
            return INDEX["kind"].is_(kind)
        case ("not", inner):
            return ~written(inner)
        case ("some", inner):
            return n.Some(INDEX, written(inner))
    return JOINS[node[0]](written(node[1]), written(node[2]))


def specification_of(world):
    gaps = {"b": {"where": ~INDEX.is_(GAP)}}
    inputs = [
        declared(n.Input, name, range=n.Range(*ends), **gaps.get(name, {}))
        for name, ends in world.ranges.items()
    ]
    formulas = [
        declared(n.Formula, name, expression=written(getattr(world, name))) for name in "fg"
    ]
    return n.assemble(n.Amendment("world", "", [TABLE, *inputs, *formulas]))


@settings(max_examples=settings.default.max_examples * 5)
@given(worlds())
def test_no_verdict_disagrees_with_brute_force(world):
    spec = specification_of(world)
    assuming = [Assumption("", written(condition)) for condition in world.assumptions]
    claim = Claim("trial", "", holds=written(world.claim), assuming=assuming, capex="full")
    try:
        verdict = prover.decide(claim, lambda read, capex: spec, START, seconds=0.3)
    except n.SpecificationError as error:
        assert "applies to no figure" in str(error)
        verdict = None
    event(verdict.status if verdict else "empty")
    if verdict and verdict.counterexample:
        assert verdict.status == "refuted", verdict.reason
        assert breaks(world, verdict.counterexample.inputs)
    elif not verdict or verdict.status == "proved":
        trials = points(world, random.Random(0), 300)
        assert next((point for point in trials if breaks(world, point)), None) is None
