"""Whatever is regrouped or rounded, an enclosure holds the exact value."""

import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcdm_proofs.bounding.extremes import least
from pcdm_proofs.bounding.graph import BoundingGraph
from pcdm_proofs.bounding.regrouping import regrouped
from pcdm_proofs.meaning.exact import value
from pcdm_proofs.meaning.interval import Interval
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import Step

NAMES = "wxyz"
W, X, Y, Z = FIGURES = list(map(t.Figure, NAMES))
STEPS = {name: Step(name, None, (), None) for name in NAMES}
OPERATIONS = [t.Plus, t.Minus, t.Times, t.Over, t.Over, t.Min, t.Max]
TERMS = st.recursive(
    st.sampled_from([*FIGURES, *map(t.as_term, (0, 1, -2))]),
    lambda inner: st.builds(
        lambda op, *sides: op(*sides), st.sampled_from(OPERATIONS), inner, inner
    ),
    max_leaves=5,
)
ENDS = [(1, 2), (10, 11), (-3, -2), (-1, 1), (0, 1), (2, 2)]
BOXES = st.fixed_dictionaries({name: st.sampled_from(ENDS) for name in NAMES})


@st.composite
def expressions(draw):
    """Random terms seldom share a part, so most are given a shape that can be regrouped."""
    a, b, c, d = (draw(TERMS) for _ in range(4))
    whole = draw(st.sampled_from([a, a / b * c, (a + b) / (c + d), t.Min(1, a * b / c)]))
    shapes = [
        whole,
        whole.xreplace({X: X + Y / 100}) - whole,
        a / c + 2 * b / c - d * (a / c),
        a * c - 3 * (c * b) + d,
        a / b - 2 * (a / c),
        (a / c) / (b / c + d / c),
    ]
    return draw(st.sampled_from(shapes))


def spans_of(box):
    return {name: Interval.between(*map(Fraction, ends)) for name, ends in box.items()}


def points(box):
    generator = random.Random(0)
    for _ in range(20):
        parts = (Fraction(generator.choice([0, 8, generator.randint(0, 8)]), 8) for _ in box)
        yield {
            n: low + part * (high - low)
            for (n, (low, high)), part in zip(box.items(), parts, strict=True)
        }


def in_graph(graph, place, point):
    if isinstance(place, Fraction):
        return place
    node = graph.nodes[place]
    parts = [in_graph(graph, part, point) for part in node.parts]
    match node.kind:
        case "input":
            return point[node.name]
        case "times":
            return parts[0] * parts[1]
        case "over":
            return parts[0] / parts[1]
        case "floor":
            return max(parts[0], 0)
    return node.number + sum(p * weight for p, weight in zip(parts, node.weights, strict=True))


@pytest.mark.slow
@settings(max_examples=settings.default.max_examples * 5)
@given(expressions(), BOXES)
def test_regrouping_changes_no_value_and_hides_no_zero_divisor(term, box):
    graph = BoundingGraph(STEPS, spans_of(box))
    (place,) = regrouped(graph, [graph.add(term)])
    for point in points(box):
        try:
            expected = value(term, point)
        except ZeroDivisionError:
            with pytest.raises(ZeroDivisionError):
                in_graph(graph, place, point)
        else:
            assert in_graph(graph, place, point) == expected


@pytest.mark.slow
@settings(max_examples=settings.default.max_examples * 2)
@given(expressions(), BOXES, st.sampled_from([0, 0, -170, -100, 140]))
def test_no_value_is_below_a_proved_least(term, box, power):
    box = {name: [end * Fraction(10) ** power for end in ends] for name, ends in box.items()}
    (found,) = least(STEPS, spans_of(box), [term], lambda *_: False, 0.02)
    for point in points(box):
        try:
            assert value(term, point) >= found.proved
        except ZeroDivisionError:
            assert found.doubt or found.proved in (0, -float("inf"))


@pytest.mark.parametrize("power", [0, -170, 170])
def test_a_quotient_is_bounded_at_any_scale(power):
    scale = Fraction(10) ** power
    box = dict.fromkeys(NAMES, (scale, 3 * scale))
    (found,) = least(STEPS, spans_of(box), [-(X / Y)], lambda *_: True, 0)
    assert -10 < found.proved <= -3


def test_a_small_change_has_a_small_bound():
    share = X * W / (X * W + Y * Z)
    change = share.xreplace({X: X * 1.01}) - share
    (found,) = least(STEPS, spans_of(dict.fromkeys(NAMES, (10, 11))), [change], lambda *_: True, 0)
    assert 0 < found.proved < 0.0025  # at equal values it is 1.01 / 2.01 - 1 / 2
