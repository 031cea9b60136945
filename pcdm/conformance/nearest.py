"""Finds the method and reading that a program's answers are nearest to."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import chain

import numpy as np

from ..engine.evaluation.presumptions import presumed_for
from ..engine.evaluation.scalar import FLOATS, run
from ..engine.selection import Selection, other_answers, other_methods
from ..errors import InputError
from .certainty import has_sure_results, in_floats
from .columns import Array, Columns
from .replies import Reply
from .suite import Case, Suite

_UNSURE = "Rounding decides the answer under this model."


def nearer_model(suite: Suite, replies: Mapping[str, Reply], tolerance: float) -> Selection | None:
    """The model under which the fewest replies are wrong, if that is not the suite's own.

    It tries each method and reading, and then changes one answer at a time while that helps.
    """
    cases = [case for case in suite.cases if case.name in replies]
    forms = [
        _Replies(suite, [case for case in cases if case.capex == capex], replies, tolerance)
        for capex in dict.fromkeys(case.capex for case in cases)
    ]

    def distance(model: Selection) -> tuple[float, ...]:
        try:
            return tuple(np.sum([form.distance(model) for form in forms], axis=0))
        except (InputError, KeyError):  # an amendment does not suit it, or it needs more inputs
            return (math.inf,)

    best = own = suite.model
    unamended = [replace(own, amendments=())] if own.amendments else []
    least = at_first = distance(own)
    others: Iterator[Selection] = chain(unamended, other_methods(own), other_answers(own))
    while least[0]:
        nearest, model = min(((distance(each), each) for each in others), key=lambda pair: pair[0])
        if nearest >= least:
            break
        best, least, others = model, nearest, _one_answer_away(model)
    return best if least[0] < at_first[0] else None


def under(suite: Suite, other: Selection) -> Suite:
    """Return the suite's datasets with the figures that another model gives them in floats."""
    moved = Suite(other, suite.cases)

    def recalculated(case: Case) -> Case:
        ours, theirs = suite.program(case), moved.program(case)
        given = {name: Decimal(case.values[place]) for name, place in _inputs(suite, case).items()}
        given = presumed_for(theirs, given) | given
        inputs = [float(given[name]) for name in theirs.inputs]
        values, (_, errors) = run(theirs, inputs, FLOATS), in_floats(theirs, given)
        found = replace(case, values=values[: len(errors)], errors=errors)
        is_sure = has_sure_results(theirs, values, errors) and (
            found.has_results(theirs) or not case.has_results(ours)
        )
        return found if is_sure else replace(found, apart=_UNSURE)

    return Suite(other, list(map(recalculated, suite.cases)))


def _inputs(suite: Suite, case: Case) -> dict[str, int]:
    """Each input's place among the case's values, under its own name and the dataset's for it."""
    program = suite.program(case)
    places = {name: program.positions[name] for name in program.inputs}
    return places | {name: places[stated] for name, stated in program.stated.items()}


def _one_answer_away(model: Selection) -> Iterator[Selection]:
    readings = model.catalogue.readings
    for question, options in model.catalogue.questions.items():
        for option in (each for each in options if each != model.options[question]):
            answers = model.options | {question: option}
            reading = next((r for r in readings if readings[r] == answers), model.reading)
            read = {q: answer for q, answer in answers.items() if answer != readings[reading][q]}
            yield replace(model, reading=reading, read=read)


class _Replies:
    """The results that a program gave for the cases of one form of capex."""

    def __init__(
        self, suite: Suite, cases: Sequence[Case], replies: Mapping[str, Reply], tolerance: float
    ) -> None:
        program, self._tolerance = suite.program(cases[0]), tolerance
        self._capex, self._results = cases[0].capex, program.results
        self._steps = suite.model.specification(self._capex).steps
        values = np.array([case.values for case in cases]).T
        self._values = dict(zip(program.figures, values, strict=True))
        self._inputs = {name: values[place] for name, place in _inputs(suite, cases[0]).items()}
        figures = [replies[case.name].figures for case in cases]
        self._given = np.array([[f.get(name, math.nan) for f in figures] for name in self._results])

    def distance(self, model: Selection) -> tuple[float, float]:
        """How many of the replies are wrong under the model, and roughly by how much."""
        expected = self._expected(model)
        gaps = np.abs(self._given - expected) / np.maximum(1, np.abs(expected))
        are_undefined = np.isnan(self._given).any(axis=0) & np.isnan(expected).any(axis=0)
        gaps = np.nan_to_num(gaps, nan=1).clip(self._tolerance, 1)[:, ~are_undefined]
        return (gaps > self._tolerance).any(axis=0).sum(), np.log(gaps / self._tolerance).sum()

    def _expected(self, model: Selection) -> Array:
        steps, known = model.specification(self._capex).steps, dict[str, Array]()
        unchanged = set[str]()
        for name, step in steps.items():
            if step.expression is None and name in self._inputs:
                known[name] = self._inputs[name]
            ours = self._steps.get(name)
            if ours and ours.expression == step.expression and unchanged.issuperset(step.uses):
                unchanged.add(name)
                known[name] = self._values[name]
        columns, count = Columns(steps, known), self._given.shape[1]
        with np.errstate(all="ignore"):
            return np.array([np.broadcast_to(columns.figure(n), count) for n in self._results])
