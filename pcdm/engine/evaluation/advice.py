"""Notes on a result, and on how well a dataset and a model suit each other."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, SupportsFloat

from ...catalogue.artefacts import CautionCase, InputInfo, Program
from ...datasets.inputs import Inputs, fed_to, starting_year
from ...wording import briefly, fitted_to, with_unit, year_name
from .compiled import Compiled
from .presumptions import presumed_for

_MILLION = 1e6
AS_IF_IN_MILLIONS = 0.1, 500  # pounds. Less may be what rounding left of a zero.
TOKENS = (1, 100)  # pounds, such as a Scottish dataset has for 132kV in place of a zero


class Note(NamedTuple):
    """A remark on a run.

    It `matters` if it bears on a result or suggests a mistake. Other notes are shown only on
    request.
    """

    text: str
    matters: bool = True


def notes(model: Compiled, dataset: Inputs, applying: Sequence[CautionCase]) -> Iterator[Note]:
    """Yield every note on a run: the cautions that apply, likely mistakes and unused inputs."""
    yield from _cautions(model.program, applying)
    yield from map(Note, likely_mistakes(model, dataset))
    yield from _unused_inputs(model.program, dataset)


def likely_mistakes(model: Compiled, dataset: Inputs) -> Iterator[str]:
    """Yield signs of a mistake in the dataset or the options. The model must be specialised."""
    dataset = fed_to(model.program, dataset)
    yield from dataset.warnings
    yield from filter(None, [model.program.omitted])
    yield from on_amendments(model.program, dataset)
    yield from _given_figures(model.program, dataset)
    yield from fitted_figures(model.program, dataset)
    yield from _against_presumption(model.program, dataset)
    yield from _out_of_range(model.program, dataset)
    yield from slips_of_scale(model.program, dataset.values)
    yield from _unchecked_year(dataset)
    yield from _idle_options(model, dataset)


def _cautions(program: Program, applying: Sequence[CautionCase]) -> Iterator[Note]:
    cases: dict[str, dict[str, bool]] = {}
    for probe in applying:
        if program.unsettled.isdisjoint(probe.through):
            found, row = cases.setdefault(probe.message, {}), ", ".join(probe.labels)
            acts = not probe.through or any(name in program.needed for name in probe.through)
            found[row] = found.get(row, False) or acts
    for message, found in cases.items():
        for acts, aside in ((True, ""), (False, ", where no discount shown depends on it")):
            if rows := [row for row in found if found[row] == acts]:
                yield Note(
                    f"{message}{aside}: {briefly(rows)}." if any(rows) else f"{message}{aside}.",
                    acts,
                )


def _given_figures(program: Program, dataset: Inputs) -> Iterator[str]:
    shares = dataset.catalogue.capex_forms["shares"]
    by_quantity: dict[str, list[str]] = {}
    for name, info in program.inputs.items():
        is_given = name in program.given or info.name in shares
        if is_given and name in program.needed and name not in dataset.fitted:
            by_quantity.setdefault(info.name, []).append(name)

    def described(names: list[str]) -> str:
        about = program.about(names[0])
        values = [f"{name} = {with_unit(dataset.values[name], about.unit)}" for name in names]
        whole = len(names) == len(about.figures) > 1
        return f"{about.title} ({about.name if whole else briefly(values)}, {about.citation})"

    if by_quantity:
        yield f"Given, not calculated: {'; '.join(map(described, by_quantity.values()))}."
    if cdcm := program.quantities.get("cdcm_discount"):
        behind = program.upstream(cdcm.figures.values())
        if own := [n for n in program.given if f"cdcm_{n}" in behind and n not in behind]:
            yield f"The CDCM discounts do not use the given {briefly(own)}: give cdcm_{own[0]} too."


def on_amendments(program: Program, dataset: Inputs) -> Iterator[str]:
    """Yield the amendments' remarks, and name any of the dataset's inputs that they fix."""
    yield from program.remarks
    pairs = program.stated.items()
    if fixed := [
        n for n, stated in pairs if stated in dataset.values and stated not in program.needed
    ]:
        yield f"An amendment sets {briefly(fixed)}, whatever the dataset says."


def fitted_figures(program: Program, dataset: Inputs) -> Iterator[str]:
    """Name the figures in use that were fitted, with what they were fitted to."""
    by_source: dict[str, list[str]] = {}
    for name in (name for name in dataset.fitted if name in program.needed):
        by_source.setdefault(dataset.fitted[name], []).append(name)
    for source, names in by_source.items():
        yield f"These figures are estimates, {fitted_to(source)}: {'; '.join(names)}."


def _against_presumption(program: Program, dataset: Inputs) -> Iterator[str]:
    """Yield a warning for each stated yes or no that the dataset's other figures contradict."""
    for name, implied in presumed_for(program, dataset.values).items():
        info, stated = program.inputs[name], dataset.values.get(name, implied)
        if name in program.needed and stated != implied:
            yield (
                f"The dataset gives {name} as {stated} ({info.citation}), although "
                f"{info.presumed_from} is {'not ' if implied else ''}zero."
            )


def _out_of_range(program: Program, dataset: Inputs) -> Iterator[str]:
    """Report inputs outside a range that an amendment narrowed after they were read."""
    for name, info in program.inputs.items():
        if name in dataset.values and not info.admits(float(dataset.values[name])):
            yield f"{name} is out of this method's range: it should be {info.range_text}."


def slips_of_scale(program: Program, values: Mapping[str, SupportsFloat]) -> Iterator[str]:
    """Warn of inputs that are so large or small that their unit is probably wrong."""
    for info in {
        info.name: info for n, info in program.inputs.items() if n in program.needed
    }.values():
        extreme = max((float(values.get(name, 0)) for name in info.figures.values()), key=abs)
        largest = abs(extreme)
        low, high = info.typical
        if largest and ((low and largest < low) or (high and largest > high)):
            size = "small" if low and largest < low else "large"
            shown = extreme if () in info.figures else largest
            yield slip_of_scale(info, f"{shown:,.10g}", size)
        elif info.unit == "£" and largest >= _MILLION:
            yield from _pounds_among_millions(info, program, values)


def _pounds_among_millions(
    info: InputInfo, program: Program, values: Mapping[str, SupportsFloat]
) -> Iterator[str]:
    needed = (name for name in info.figures.values() if name in program.needed)
    amounts = {name: float(values.get(name, 0)) for name in needed}
    amounts = {name: amount for name, amount in amounts.items() if amount not in TOKENS}
    least, most = AS_IF_IN_MILLIONS
    if small := [f"{n} = £{v:g}" for n, v in amounts.items() if least <= abs(v) < most]:
        yield f"Check the unit of {briefly(small)}: similar inputs are in the millions."


def slip_of_scale(info: InputInfo, largest: str, size: str) -> str:
    """Return the message for an input that is very large or very small."""
    verb = "is" if () in info.figures else "is at most"
    return (
        f"{info.name} {verb} {largest} ({info.unit}), which is very {size} "
        f"for a DNO. Check the unit of {info.title} ({info.citation})."
    )


def _unchecked_year(dataset: Inputs) -> Iterator[str]:
    year, catalogue = starting_year(dataset.charging_year), dataset.catalogue
    if year is None:
        return
    first = min(catalogue.in_use_from.values())
    last = max(year for years in catalogue.method_years.values() for year in years)
    said = f"The charging year {dataset.charging_year}"
    if year < first:
        yield f"{said} is earlier than any that these methods are known for ({year_name(first)})."
    if year > last:
        yield f"{said} is later than any that pcdm has been checked against ({year_name(last)})."


def _idle_options(model: Compiled, dataset: Inputs) -> Iterator[str]:
    program = model.program
    used = {program.figures[n].quantity for n in program.needed if n not in program.inputs}
    for question, (reason, formulas) in program.options.items():
        departs = model.options[question] != dataset.catalogue.readings[model.reading][question]
        if question in program.overruled:
            option = model.options[question]
            yield f"An amendment replaces the formula that {question}={option} gives."
        elif departs and used.isdisjoint(formulas):
            yield f"{question} has no effect: {reason}."


def _unused_inputs(program: Program, dataset: Inputs) -> Iterator[Note]:
    catalogue = dataset.catalogue
    counts = Counter(
        catalogue.about(name).name
        for name, value in dataset.values.items()
        if value and name not in program.needed and name not in catalogue.dataset_names
    )
    unused = [
        name if () in catalogue.quantities[name].figures else f"{count} of {name}"
        for name, count in counts.items()
    ]
    if listed := ", ".join([*unused, *dataset.left_out]):
        # Someone who gives a calculated figure expects it to count.
        matters = any(name in catalogue.calculated for name in counts)
        yield Note(
            f"These inputs are not zero, but this method does not use them: {listed}.", matters
        )
