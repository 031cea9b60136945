"""Where each input of a run came from."""

from ..display.tables import Table
from ..wording import with_unit
from .evaluation.figures import Evaluation

_DIGITS = 10


def sources_of(results: Evaluation) -> dict[str, str]:
    """For each input that a result depends on."""
    program, dataset = results.model.program, results.dataset
    used = (name for name in program.inputs if name in program.needed - program.spare)
    return {
        name: dataset.places.get(name) or ("--set" if name in dataset.values else "the default")
        for name in used
    }


def as_table(results: Evaluation) -> Table:
    program, dataset = results.model.program, results.dataset
    rows = [
        [name, source, with_unit(dataset[name], program.about(name).unit, _DIGITS)]
        for name, source in sources_of(results).items()
    ]
    return Table(["Input", "From", "Value"], rows, [f"The inputs of {dataset.source}"], labels=2)
