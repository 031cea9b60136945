"""Warnings about how well a dataset and a model suit each other."""

import re
from collections import Counter
from collections.abc import Iterator

from ..artefacts import Program
from ..datasets.inputs import Inputs
from .compiled import Compiled


def likely_mistakes(model: Compiled, dataset: Inputs) -> Iterator[str]:
    yield from dataset.warnings
    yield from _out_of_range(model.program, dataset)
    yield from _slips_of_scale(model.program, dataset)
    yield from _other_method(model.method, dataset)
    yield from _idle_options(model, dataset)


def _out_of_range(program: Program, dataset: Inputs) -> Iterator[str]:
    """An amendment may narrow a range after a dataset has been read."""
    for name, info in program.inputs.items():
        if name in dataset.values and not info.admits(float(dataset.values[name])):
            yield f"{name} is out of this method's range: it should be {info.range_text}."


def _slips_of_scale(program: Program, dataset: Inputs) -> Iterator[str]:
    for info in {info.name: info for info in program.inputs.values()}.values():
        largest = max(abs(float(dataset.values.get(name, 0))) for name in info.figures.values())
        low, high = info.typical
        if largest and ((low and largest < low) or (high and largest > high)):
            size = "small" if low and largest < low else "large"
            verb = "is" if () in info.figures else "is at most"
            yield (
                f"{info.name} {verb} {largest:,.10g} ({info.unit}), which is very {size} "
                "for a DNO. Check its unit."
            )


def _other_method(method: str, dataset: Inputs) -> Iterator[str]:
    start = re.search(r"(?<!\d)20\d\d(?!\d)", dataset.charging_year)
    if not start:
        return
    year, years = int(start[0]), dataset.catalogue.method_years
    methods = list(years)
    owner = {known: name for name in methods for known in years[name]}
    first, last = min(owner), max(owner)
    said = f"The charging year {dataset.charging_year}"
    if year in owner and owner[year] != method:
        yield f"{said} belongs to {owner[year]}, not {method}: use --method {owner[year]}."
    elif year > last and methods.index(method) < methods.index(owner[last]):
        later = " or ".join(methods[methods.index(owner[last]) :])
        yield f"{said} is later than {method}: use --method {later}."
    elif year < first and method != methods[0]:
        yield f"{said} is earlier than {method}: see --method {methods[0]}."


def _idle_options(model: Compiled, dataset: Inputs) -> Iterator[str]:
    for question, reason in model.program.idle.items():
        if model.options[question] != dataset.catalogue.readings[model.reading][question]:
            yield f"{question} has no effect: {reason}."


def unused_inputs(program: Program, dataset: Inputs) -> Iterator[str]:
    counts = Counter(
        dataset.catalogue.figures[name].name
        for name, value in dataset.values.items()
        if value and name not in program.needed
    )
    unused = [
        name if () in dataset.catalogue.inputs[name].figures else f"{count} of {name}"
        for name, count in counts.items()
    ]
    if unused or dataset.left_out:
        yield f"Not zero, but not used by this method: {', '.join([*unused, *dataset.left_out])}."
