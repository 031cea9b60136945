"""Each operation's interval holds every result, and has an end only where that can be reached."""

import operator
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcdm_proofs.meaning.interval import Interval
from pcdm_proofs.rules import interval_arithmetic as arithmetic

POINTS = [Fraction(n, 2) for n in range(-8, 9)]
OPERATIONS = {
    arithmetic.plus: operator.add,
    arithmetic.minus: operator.sub,
    arithmetic.times: operator.mul,
    arithmetic.lowest: min,
    arithmetic.highest: max,
}


@st.composite
def intervals(draw):
    low, high = sorted(draw(st.lists(st.integers(-2, 2).map(Fraction), min_size=2, max_size=2)))
    if low == high:
        return Interval.exactly(low)
    low, high = draw(st.sampled_from([low, None])), draw(st.sampled_from([high, None]))
    has_low, has_high = (end is not None and draw(st.booleans()) for end in (low, high))
    return Interval(low, high, has_low, has_high)


def members(interval):
    return [point for point in POINTS if interval.admits(point)]


@pytest.mark.parametrize("operation", OPERATIONS)
@given(intervals(), intervals())
def test_two_intervals(operation, x, y):
    found = operation(x, y)
    results = {OPERATIONS[operation](a, b) for a in members(x) for b in members(y)}
    assert all(map(found.admits, results))
    assert (found.low in results) == found.has_low
    assert (found.high in results) == found.has_high


@given(intervals(), st.sampled_from([-2, -1, 1, 2, 3]))
def test_a_power(x, exponent):
    found = arithmetic.power(x, exponent)
    assert all(found.admits(a**exponent) for a in members(x) if a or exponent > 0)


@given(intervals(), intervals())
def test_what_two_have_in_common(x, y):
    common = [point for point in members(x) if y.admits(point)]
    assert (members(x.within(y)), x.within(y).is_empty) == (common, not common)
