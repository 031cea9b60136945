"""Every value of one input or figure at which a condition holds."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from pcdm_proofs.meaning.input_ranges import Span
from pcdm_proofs.solving.one_unknown import Stretch, solutions
from pcdm_spec.notation import equal
from pcdm_spec.notation.conditions import All
from pcdm_spec.notation.terms import Figure, names_in

from ..artefacts import InputInfo
from ..datasets.inputs import Inputs
from ..errors import InputError, within
from ..selection import Selection, as_input_error
from .conditions import as_read, condition_from
from .dataset_ranges import DatasetRanges, with_values


class Interval(NamedTuple):
    """None is no end. An end is exact if it is rational, and otherwise good to 30 digits."""

    low: Fraction | None
    high: Fraction | None
    has_low: bool
    has_high: bool

    def admits(self, value: Fraction) -> bool:
        above = self.low is None or value > self.low or (self.has_low and value == self.low)
        below = self.high is None or value < self.high or (self.has_high and value == self.high)
        return above and below


@dataclass(frozen=True, repr=False)
class Solved:
    """The condition holds in `intervals`. In `undefined`, a figure that it names has no value."""

    unknown: str
    about: InputInfo
    condition: str
    as_read: str
    figures: tuple[str, ...]
    intervals: tuple[Interval, ...]
    undefined: tuple[Interval, ...]
    now: Fraction | None
    has_effect: bool


def solved(dataset: Inputs, model: Selection, name: str, when: str) -> Solved:
    with within("--for"):
        unknown = dataset.catalogue.find(name)
        about = dataset.catalogue.about(unknown)
        if unknown not in model.compile(dataset.capex_form).program.figures:
            raise InputError(
                f"{unknown} is no part of {model}, for this dataset's form of net capex."
            )
    span = Span(*(None if end is None else Fraction(str(end)) for end in (about.low, about.high)))
    ranges = DatasetRanges.of(with_values(dataset, {unknown: span.nearest(Fraction(1))}), model)
    with within("--when"), as_input_error():
        typed = condition_from(when, ranges.spec)
        condition = ranges.written_out(typed)
    named = names_in(condition)
    ranges.require(named)
    figures = ranges.figures
    has_values = All(*(equal(Figure(name), Figure(name)) for name in named))
    holds = solutions(figures, unknown, span, lambda judge: judge(condition, False))
    undefined = solutions(figures, unknown, span, lambda judge: not judge(has_values, False))
    return Solved(
        unknown,
        about,
        " ".join(when.split()),
        as_read(typed),
        named,
        tuple(map(_interval, holds)),
        tuple(map(_interval, undefined)),
        _present_value(dataset, model, unknown),
        unknown in ranges.spec.upstream(named),
    )


def _interval(stretch: Stretch) -> Interval:
    low, high = (end.approximately() if end else None for end in (stretch.low, stretch.high))
    return Interval(low, high, stretch.has_low, stretch.has_high)


def _present_value(dataset: Inputs, model: Selection, unknown: str) -> Fraction | None:
    try:
        ranges = DatasetRanges.of(dataset, model)
        ranges.require([unknown])
    except InputError:
        return None
    figures = ranges.figures
    return figures[unknown] if figures.has_value(unknown) else None
