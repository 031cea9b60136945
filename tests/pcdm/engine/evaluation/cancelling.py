"""Datasets that are built to cancel at a divisor, or at the margin of a caution, cap or floor."""

from decimal import Context
from fractions import Fraction
from functools import cache

from hypothesis import strategies as st

from pcdm.strategies import datasets
from pcdm_proofs.meaning.comparisons import comparisons_in, margin_of
from pcdm_proofs.meaning.exact import Figures, value
from pcdm_spec.notation import terms as t

AREA = "in_england_or_wales"


def exactly(model, dataset):
    """By the prover's evaluator, which shares no code with the compiled program."""
    inputs = {name: Fraction(number) for name, number in dataset.values.items()}
    steps = model.specification(dataset.capex_form).steps
    inputs.setdefault(AREA, Fraction(Figures(steps, inputs)["mapped_meav[132kV]"] > 0))
    return Figures(steps, inputs)


@cache
def targets(model, capex):
    """Each divisor and each caution's margins, in groups, with the inputs behind them."""
    spec, found = model.specification(capex), {}
    for step in spec.steps.values():
        for divisor in t.divisors(step.expression) if step.expression is not None else ():
            found.setdefault(step.quantity.name, {})[divisor] = None
    for caution in spec.cautions.values():
        for _, case in spec.cases_of(caution):
            margins = map(margin_of, comparisons_in(case))
            found.setdefault(caution.name, {}).update(dict.fromkeys(margins))

    def behind(term):
        return sorted(
            n
            for n in spec.upstream(t.names_in(term))
            if spec.steps[n].expression is None and n != AREA
        )

    return {
        group: pairs
        for group, terms in found.items()
        if (pairs := [(term, names) for term in terms if (names := behind(term))])
    }


def root(term, figures, name):
    """Exact if the term is (ax + b) / (cx + d) in this input, as most are."""
    xs = [figures[name] + (abs(figures[name]) or 1) * Fraction(step, 64) for step in range(3)]
    try:
        a, b, c = (value(term, figures.changed({name: x})) for x in xs)
        ratio = a * (b - c) / (c * (b - a)) * (xs[1] - xs[0]) / (xs[1] - xs[2])
        return (xs[0] - ratio * xs[2]) / (1 - ratio)
    except ArithmeticError:
        return None


@st.composite
def cancelling(draw, model, capex, group):
    """Every value is a float, so that arrays can hold the same dataset."""
    dataset = draw(datasets(model, capex=capex, extreme=draw(st.integers(0, 9)) == 5))
    term, names = draw(st.sampled_from(targets(model, capex)[group]))
    signed = [name for name in names if dataset.catalogue.about(name).low is None]
    # Pence that floats cannot hold, among sums of any size.
    for name in draw(st.lists(st.sampled_from(signed), max_size=4)) if signed else ():
        dataset = dataset.with_inputs({name: draw(st.integers(-(10**13), 10**13)) / 100})
    dataset = dataset.with_inputs({name: dataset[name] for name in dataset})
    if not signed:  # it can be zero, or nearly, only if its inputs are
        scale = draw(st.sampled_from([0, 1e-9, 1e-160, 1e-320]))
        return dataset.with_inputs({name: dataset[name] * scale for name in names})
    first = draw(st.integers(0, len(signed) - 1))
    figures = exactly(model, dataset)
    for name in (signed[first:] + signed[:first])[:12]:
        if (found := root(term, figures, name)) is not None and abs(found) < 1e300:
            digits = Context(prec=draw(st.sampled_from([17, 17, 15, 12, 9, 6, 4])))
            near = digits.divide(found.numerator, found.denominator)
            return dataset.with_inputs({name: float(near) + draw(st.sampled_from([0, 0, 0.01]))})
    return dataset
