"""Where each input of a run came from."""

from ..display.tables import Column, ReportTable, columns
from ..wording import with_unit
from .evaluation.figures import Evaluation

_DIGITS = 10


def sources_of(results: Evaluation) -> dict[str, str]:
    """Say where each input came from, if a result depends on it."""
    program, dataset = results.model.program, results.dataset
    used = (name for name in program.inputs if name in program.needed - program.spare)

    def source(name: str) -> str:
        if name in dataset.values:
            return dataset.places.get(name) or "--set"
        figure = program.inputs[name].presumed_from
        return f"presumed from {figure}" if figure else "the default"

    return {name: source(name) for name in used}


def as_table(results: Evaluation) -> ReportTable:
    """Return each input's value and the place that it came from."""
    program, dataset = results.model.program, results.dataset
    rows = [
        [name, source, with_unit(results[name], program.about(name).unit, _DIGITS)]
        for name, source in sources_of(results).items()
    ]
    return ReportTable(
        [*columns("Input", "From"), Column("Value", "number")],
        rows,
        [f"The inputs of {dataset.source}"],
    )
