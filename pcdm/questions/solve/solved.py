"""Every value of one input or figure at which a condition holds."""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from pcdm_proofs.meaning.comparisons import normal_form
from pcdm_proofs.meaning.exact import value
from pcdm_proofs.meaning.interval import Interval
from pcdm_proofs.solving.one_unknown import solutions
from pcdm_spec.notation import Condition, equal
from pcdm_spec.notation.conditions import All
from pcdm_spec.notation.terms import Figure, names_in

from ...catalogue.artefacts import InputInfo
from ...conditions.reader import condition_for_any_row, condition_from
from ...datasets.inputs import Inputs, fed_to, with_values
from ...engine.evaluation.presumptions import with_presumed
from ...engine.selection import Selection, as_input_error
from ...errors import InputError, within
from ..dataset_ranges import DatasetRanges, held_answers


@dataclass(frozen=True, repr=False)
class Solved:
    """The `intervals` of an unknown in which a condition holds.

    In the `undefined` intervals, a figure that the condition names has no value.

    An end is exact if it is rational, and otherwise good to 30 digits. `notes` say how the
    condition was read, and `warnings` where it may not be what was meant. If it stands for several
    `rows`, `intervals` are for all of them at once, and `intervals_for_any` for at least one.
    """

    unknown: str
    about: InputInfo
    condition: str
    as_read: str
    figures: tuple[str, ...]
    intervals: tuple[Interval, ...]
    undefined: tuple[Interval, ...]
    now: Fraction | None
    has_effect: bool
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    rows: int = 1
    intervals_for_any: tuple[Interval, ...] | None = None


def solved(dataset: Inputs, model: Selection, name: str, when: str) -> Solved:
    """Find every value of one figure at which a condition holds. See `pcdm.solve`."""
    with within("--for"):
        program = model.compile(dataset.capex_form).program
        unknown = program.as_input(dataset.catalogue.find(name))
        about = dataset.catalogue.about(unknown)
        if unknown not in program.figures:
            raise InputError(
                f"{unknown} is not part of {model}, for this dataset's form of net capex."
            )
    program = with_presumed(program, fed_to(program, dataset).values)
    dataset = dataset._with(dict(program.presumed))  # or the value below could change those
    # Any value will do, so that the unknown is an input and the dataset does not lack it.
    ranges = DatasetRanges.of(
        with_values(dataset, {unknown: about.range.nearest(Fraction(1))}), model
    )
    held = held_answers(program, {**ranges.box, unknown: about.range})
    with within("--when"), as_input_error():
        condition, typed = condition_from(when, ranges.runs)
    condition = normal_form(condition)
    named = names_in(condition)
    ranges.require(named)
    figures = ranges.figures
    has_values = All(*(equal(Figure(name), Figure(name)) for name in named))

    def intervals_of(wanted: Condition) -> tuple[Interval, ...]:
        found = solutions(figures, unknown, about.range, lambda judge: judge(wanted, False))
        return tuple(each.interval for each in found)

    for_any = None
    if typed.nouns and typed.rows > 1:
        with suppress(InputError):  # the rows of several tables may be too many to combine
            for_any = intervals_of(normal_form(condition_for_any_row(when, ranges.runs)))
    undefined = solutions(figures, unknown, about.range, lambda judge: not judge(has_values, False))
    return Solved(
        unknown,
        about,
        typed.text,
        typed.as_read,
        named,
        intervals_of(condition),
        tuple(each.interval for each in undefined),
        _present_value(unknown, dataset, model, ranges),
        unknown in ranges.spec.upstream(named),
        (*typed.notes, *held.values()),
        typed.warnings,
        typed.rows if typed.nouns else 1,
        for_any,
    )


def _present_value(
    unknown: str, dataset: Inputs, model: Selection, ranges: DatasetRanges
) -> Fraction | None:
    """Return the unknown's value in the dataset, whether given or calculated, or None."""
    if (given := dataset.value(unknown)) is not None:
        return Fraction(given)
    step = model.specification(dataset.capex_form).steps[unknown]
    if step.expression is None:
        return None
    try:
        ranges.require(step.uses)
        return value(step.expression, ranges.figures)
    except (InputError, ArithmeticError):
        return None
