"""The rule of direction against brute force. It is asked alone, so no other rule answers for it."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcdm_proofs import Assumption, Claim
from pcdm_proofs.meaning.problem import Problem
from pcdm_proofs.meaning.scope import extended
from pcdm_proofs.rules.direction import Directions
from pcdm_proofs.rules.signs_and_sizes import Rules
from pcdm_proofs.second_run import SecondRun
from tests.proofs.deciding import small_worlds as w
from tests.proofs.deciding.in_notation import BUILDERS, specification_of, written

MOVED = st.sampled_from([["x"], ["a[r1]"], ["x", "y"], ["a[r1]", "a[r2]", "a[r3]"]])
LEAVES = st.sampled_from([("scalar", "x"), ("scalar", "y"), ("at", "a", "r1"), ("at", "b", "r2")])
FORMULAS = st.recursive(
    LEAVES | LEAVES | w.NUMBERS | st.just(("sum", ("at", "a", None), None)),
    lambda inner: st.tuples(st.just("op"), st.sampled_from(list(w.OPERATIONS)), inner, inner),
    max_leaves=5,
)
FACTS = st.tuples(st.just("compare"), st.sampled_from([">", ">="]), LEAVES, LEAVES | w.NUMBERS)
RANGES = st.sampled_from([(None, None), (0, None), (0, None), (0, 1), (2, 3), (None, -1)])
WORLDS = st.builds(
    w.World,
    st.fixed_dictionaries(dict.fromkeys("xyab", RANGES)),
    FORMULAS,
    st.just(("number", 0)),
    st.lists(FACTS, max_size=2),
    st.none(),
)


def proved_signs(world, change, moved):
    spec = specification_of(world)
    second = SecondRun(spec, {change: moved})
    before = spec.quantities["f"]
    after = second(before)
    assuming = [*(Assumption("", written(each)) for each in world.assumptions), *second.assumptions]
    proved = []
    for sign in w.SIGNS:
        holds = BUILDERS[sign](after, before)
        claim = Claim("trial", "", holds=holds, assuming=assuming, adds=second.adds)
        problem = Problem(claim, extended(spec, claim), "full")
        if Directions(Rules(problem)).proves(problem.goals[0]):
            proved.append(sign)
    return proved


def values_before_and_after(world, change, moved):
    has_moved = w.SIGNS[">" if change == "raising" else "<"]
    pairs = (w.points(world, random.Random(seed), 400) for seed in (0, 1))
    for point, other in zip(*pairs, strict=True):
        if w.meets_assumptions(world, point) and all(has_moved(other[n], point[n]) for n in moved):
            later = point | {name: other[name] for name in moved}
            values = [w.value(("scalar", "f"), world, each, None) for each in (point, later)]
            if w.NO_VALUE not in values:
                yield values


@pytest.mark.slow
def test_no_direction_disagrees_with_brute_force():
    tested = set()

    @settings(max_examples=settings.default.max_examples * 2)
    @given(WORLDS, st.sampled_from(["raising", "lowering"]), MOVED)
    def check(world, change, moved):
        proved = proved_signs(world, change, moved)
        for before, after in values_before_and_after(world, change, moved):
            assert [sign for sign in proved if not w.SIGNS[sign](after, before)] == []
            tested.update(proved)

    check()
    assert tested >= {"<=", ">="}  # or else a rule that proves nothing would pass


def test_a_share_rises_with_its_own_part():
    x, y = ("scalar", "x"), ("scalar", "y")
    share = ("op", "/", x, ("op", "+", x, y))
    world = w.World(dict.fromkeys("xyab", (0, None)), share, ("number", 0), [], None)
    assert proved_signs(world, "raising", ["x"]) == [">="]  # not strictly, since y may be zero
    assert proved_signs(world, "raising", ["y"]) == ["<="]
