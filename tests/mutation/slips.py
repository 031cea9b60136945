"""Measures `pcdm conform` against mutants that model a programmer's mistakes.

Each form of capex must catch a mutant by itself, since a program may skip the other. A mutant that
conforms is tried on random datasets, which owe nothing to the suite's, to see if it could matter.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Callable
from functools import cache
from multiprocessing import Pool
from typing import NamedTuple

import numpy as np

import pcdm
from pcdm.conformance.cases import suite_for
from pcdm.conformance.certainty import TOLERANCE
from pcdm.conformance.columns import Columns
from pcdm.conformance.judging import judged
from pcdm.conformance.near_misses import with_near_misses_apart
from pcdm.conformance.replies import Reply
from pcdm_spec.notation.terms import divisors

MODELS = {
    "text": {},
    "practice": {"reading": "practice"},
    "dcp395": {"method": "dcp395", "cdcm": True},
}
FORMS = ("totals", "full")
RANDOM_DATASETS = 6000
# The discounts do not depend on the split of LV, so a program need not check these divisors.
AVOIDABLE = ("services_meav_share", "services_capex_share")


def single(value):
    return np.float32(value).astype(float)


CLAMPS = {
    "at least 0": lambda x: np.maximum(x, 0),
    "absolute": np.abs,
}
CLAMPS_OF_SHARES = {
    "at most 1": lambda x: np.minimum(x, 1),
    "at least -1": lambda x: np.maximum(x, -1),
}
ROUNDINGS = {
    "truncated": np.trunc,
    "rounded": np.rint,
    "to 2 places": lambda x: np.round(x, 2),
    "to 4 places": lambda x: np.round(x, 4),
}
GUARDS = {
    "gives 0": lambda top, bottom: np.where(bottom == 0, 0, top / bottom),
    "divides by 1": lambda top, bottom: top / np.where(bottom == 0, 1, bottom),
    "is not checked": lambda top, bottom: top / bottom,
}


class Slip(NamedTuple):
    """It passes some `figures` through `change`, or does their divisions with `divide`."""

    family: str
    name: str
    figures: tuple[str, ...]
    change: Callable = lambda value, name, figures: value
    divide: Callable | None = None


def all_slips(spec, program):
    for quantity in spec.quantities.values():
        steps = [s for s in spec.steps_of(quantity.name) if s.name in program.needed]
        if not steps or getattr(quantity, "presumed_from", ""):
            continue
        whole = quantity.name, tuple(step.name for step in steps)
        each = [(step.name, (step.name,)) for step in steps if len(steps) > 1]
        is_input, is_share = (
            steps[0].expression is None,
            program.about(steps[0].name).unit == "fraction",
        )
        for family, changes, subjects in [
            ("clamping", CLAMPS | (CLAMPS_OF_SHARES if is_share else {}), [whole, *each]),
            ("rounding", ROUNDINGS, [whole]),
            ("rounding", {"truncated": np.trunc}, each if is_input else []),
            ("single precision", {"single": single}, [whole]),
            ("skipping zeros", {"1 if zero": lambda x: np.where(x == 0, 1, x)}, [whole] * is_input),
        ]:
            for words, change in changes.items():
                for name, figures in subjects:
                    yield Slip(family, f"{name} {words}", figures, lambda x, *_, f=change: f(x))
        if is_input and quantity.over:
            yield from _skipped_rows(spec, program, quantity)
        dividing = [s.name for s in steps if not is_input and divisors(s.expression)]
        by_divisor = {}
        for name in dividing:
            by_divisor.setdefault(divisors(spec.steps[name].expression), []).append(name)
        groups = [dividing, *by_divisor.values()] if len(by_divisor) > 1 else by_divisor.values()
        for number, names in enumerate(groups):
            for words, divide in GUARDS.items():
                # In one row alone, the others can give the cap, just as a program's rounding can.
                if number and words != "gives 0":
                    continue
                subject = names[0] if number else quantity.name
                yield Slip(
                    "guarding", f"{subject}: a zero divisor {words}", tuple(names), divide=divide
                )
    yield Slip(
        "single precision", "everything single", tuple(program.needed), lambda x, *_: single(x)
    )


def _skipped_rows(spec, program, quantity):
    """A row is skipped, with all its other inputs, if this input is zero or is not positive."""
    rows = {}
    for name in program.inputs:
        step = spec.steps[name]
        if step.quantity.over[:1] == quantity.over[:1]:
            rows.setdefault(step.labels[0], []).append(name)
    mates = {name: row for row in rows.values() for name in row}
    for words, is_skipped in {"zero": np.equal, "not positive": np.less_equal}.items():

        def change(value, name, figures, is_skipped=is_skipped):
            own = [figures[n] for n in mates[name] if spec.steps[n].quantity is quantity]
            return np.where(is_skipped(own[0], 0), 0, value) if own else value

        yield Slip(
            "skipping zeros",
            f"a row is skipped if {quantity.name} is {words}",
            tuple(mates),
            change,
        )


class Mistaken(Columns):
    """The method with one slip in it, on the datasets whose right figures are given."""

    def __init__(self, spec, program, right, slip):
        moved = program.downstream(slip.figures)
        super().__init__(spec.steps, {n: right[n] for n in program.figures if n not in moved})
        self.right, self.slip, self.subjects, self.divide = right, slip, set(slip.figures), None
        with np.errstate(all="ignore"):
            for name in filter(moved.__contains__, program.figures):
                self.known[name] = self.worked_out(name)
        shape = np.shape(right[next(iter(program.inputs))])
        self.results = np.array([np.broadcast_to(self.known[n], shape) for n in program.results])

    def worked_out(self, name):
        expression, is_subject = self.steps[name].expression, name in self.subjects
        self.divide = self.slip.divide if is_subject else None
        value = self.right[name] if expression is None else self.of(expression)
        return self.slip.change(value, name, self.right) if is_subject else value

    def over(self, numerator, denominator, written):
        if self.divide:
            return self.divide(np.asarray(numerator, float), denominator)
        return super().over(numerator, denominator, written)


class Trial:
    """The cases of one model and form of capex."""

    def __init__(self, model, capex, without=()):
        suite = suite_for(model, [pcdm.example(model=model, capex=form) for form in FORMS])
        self.suite = suite
        self.cases = [
            case
            for case in suite.cases
            if case.capex == capex and not case.name.startswith(without)
        ]
        self.spec, self.program = model.specification(capex), suite.program(self.cases[0])
        values = np.array([case.values for case in self.cases]).T
        self.right = dict(zip(self.program.figures, values, strict=True))
        self.slips = list(all_slips(self.spec, self.program))
        self.random = None

    def is_caught(self, slip):
        results = Mistaken(self.spec, self.program, self.right, slip).results
        outcomes = []
        for case, given in reversed(list(zip(self.cases, results.T, strict=True))):
            figures = dict(zip(self.program.results, given.tolist(), strict=True))
            reply = Reply(figures=figures) if np.isfinite(given).all() else Reply(is_undefined=True)
            outcomes.append(judged(case, self.program, reply, TOLERANCE, has_crashed=False))
            if outcomes[-1].kind == "wrong" and outcomes[-1].is_comparable:
                return True
        return any(each.kind == "wrong" for each in with_near_misses_apart(self.suite, outcomes))

    def can_matter(self, slip):
        self.random = self.random or self._random_figures()
        given = Mistaken(self.spec, self.program, self.random, slip).results
        right = np.array([self.random[name] for name in self.program.results])
        has_values, had_values = np.isfinite(given).all(axis=0), np.isfinite(right).all(axis=0)
        with np.errstate(all="ignore"):
            is_far = (np.abs(given - right) > 1e-6 * np.maximum(1, np.abs(right))).any(axis=0)
        return (
            ((has_values != had_values) & bool(slip.divide))
            | (is_far & had_values & (np.abs(right) < 99).all(axis=0))
        ).any()

    def _random_figures(self):
        """Half have whole numbers, and any share of their inputs may be zero."""
        seeded, count = np.random.default_rng(1), RANDOM_DATASETS
        inputs, is_whole = {}, seeded.random(count) < 0.5
        densities = {
            info.name: seeded.choice([0, 0.1, 0.5, 1, 1, 1, 1], count)
            for info in self.program.input_quantities
        }
        for name, info in self.program.inputs.items():
            if not info.presumed_from:
                values = seeded.normal(size=count) * 2 ** seeded.uniform(0, 3, count)
                values = np.where(is_whole, values.round(), values)
                values *= seeded.random(count) < densities[info.name]
                inputs[name] = np.minimum(
                    values if info.low is None else abs(values), info.high or np.inf
                )
        columns = Columns(self.spec.steps, inputs)
        is_sound = np.ones(count, bool)  # a divisor that is all but zero is only rounding noise
        for step in self.spec.steps.values():
            for divisor in () if step.expression is None else divisors(step.expression):
                size = np.abs(columns.of(divisor))
                is_sound &= ~((size > 0) & (size < 1e-10))
        return {
            n: np.broadcast_to(columns.figure(n), count)[is_sound] for n in self.program.figures
        }

    def outcome(self, slip):
        if self.is_caught(slip):
            return "fails"
        if slip.divide and slip.figures[0] in AVOIDABLE:
            return "allowed"
        return "CONFORMS" if self.can_matter(slip) else "changes nothing"


@cache
def trial(model, capex):
    return Trial(pcdm.Model(**MODELS[model]), capex)


def _outcomes(setting):
    each = trial(*setting)
    return [(slip.family, slip.name, each.outcome(slip)) for slip in each.slips]


def main(models):
    """Runs every mutant under these models, and lists those that are not caught."""
    settings = [(model, capex) for model in models or MODELS for capex in FORMS]
    counts = Counter()
    with Pool() as pool:
        for setting, outcomes in zip(settings, pool.imap(_outcomes, settings), strict=True):
            for family, name, outcome in outcomes:
                counts[family, outcome] += 1
                if outcome != "fails":
                    print(f"{outcome:16} {' '.join(setting)}: {name}", flush=True)
    print(*(f"{count:6} {': '.join(what)}" for what, count in sorted(counts.items())), sep="\n")
    return any(outcome == "CONFORMS" for _, outcome in counts)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=main.__doc__)
    parser.add_argument("models", nargs="*", metavar="|".join(MODELS))
    sys.exit(main(**vars(parser.parse_args())))
