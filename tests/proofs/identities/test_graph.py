"""What the graph merges is checked by working both out in fractions, with no graph."""

import random
from fractions import Fraction
from itertools import product

import pytest

from pcdm_proofs.identities import graph as module
from pcdm_proofs.identities.graph import IdentityGraph
from pcdm_proofs.identities.nodes import ONE, Multiple

POINTS = list(product(map(Fraction, (-3, -1, 0, "1/2", 2)), repeat=2))


def made_at_random(seed, count=250):
    """Pairs of a multiple and its values, with None where it has none."""
    generator, graph = random.Random(seed), IdentityGraph()
    made = [(graph.input(n), [point[n] for point in POINTS]) for n in range(2)]
    made += [(Multiple(Fraction(k), ONE), [Fraction(k)] * len(POINTS)) for k in (1, -2)]
    steps = [
        (lambda a, b: graph.total([a, b]), lambda a, b: a + b),
        (graph.minus, lambda a, b: a - b),
        (graph.times, lambda a, b: a * b),
        (graph.over, lambda a, b: a / b if b else None),
        (lambda a, _: graph.floored(a), lambda a, _: max(a, 0)),
    ]
    while len(made) < count:
        (a, xs), (b, ys) = generator.choices(made[: 4 + len(made) // 4], k=2)
        in_graph, exactly = generator.choice(steps)
        if b.scale or in_graph != graph.over:
            pairs = zip(xs, ys, strict=True)
            made.append((in_graph(a, b), [None if None in p else exactly(*p) for p in pairs]))
    return made


def wrongly_merged(made):
    seen = {(ONE, place): Fraction(1) for place in range(len(POINTS))}
    for (scale, node), values in made:
        for place, value in enumerate(values):
            if value is None:
                continue
            own = seen.setdefault((node, place), value / scale) if scale else 0
            if value != scale * own:
                yield node


@pytest.mark.parametrize("seed", range(12))
def test_what_is_merged_is_equal_wherever_both_have_a_value(seed):
    made = made_at_random(seed)
    assert len({multiple.node for multiple, _ in made}) < len(made) * 0.7
    assert list(wrongly_merged(made)) == []


def test_hashes_that_agree_by_chance_merge_nothing(monkeypatch):
    monkeypatch.setattr(module, "_PRIME", 101)
    monkeypatch.setattr(module, "_LARGEST_PART", 10)
    monkeypatch.setattr(module, "_modular_inverse", module._modular_inverse.__wrapped__)
    assert [node for seed in range(6) for node in wrongly_merged(made_at_random(seed, 120))] == []


def test_two_ways_of_writing_a_share_are_one():
    graph = IdentityGraph()
    x, y = graph.input("x"), graph.input("y")
    whole = graph.total([x, y])
    rest = graph.minus(Multiple(Fraction(1), ONE), graph.over(y, whole))
    assert graph.over(x, whole) == rest != graph.over(y, whole)
