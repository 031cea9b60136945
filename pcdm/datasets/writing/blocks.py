"""A dataset arranged for writing: one block of labelled figures for each input."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from ...catalogue.artefacts import InputInfo, Program
from ...errors import InputError
from ...wording import GIVEN
from ..entries import FITTED, FORMAT_VERSION, METADATA
from ..inputs import Inputs
from ..layouts.own_layout import LABEL_HEADINGS, VERSION_FIELD


@dataclass(frozen=True)
class InputBlock:
    """One input's figures by label, where None is a blank to fill in. Some may be `fitted`."""

    info: InputInfo
    figures: Mapping[tuple[str, ...], Decimal | None]
    fitted: Mapping[str, str]

    def title(self, labels: tuple[str, ...] | None = None) -> str:
        """The title of one figure or, with no labels, of the whole block."""
        names = self.info.figures.values() if labels is None else [self.info.figures[labels]]
        if self.fitted.keys() >= set(names):
            return f"{self.info.title} ({FITTED})"
        return f"{self.info.title} {GIVEN}" if self.info.calculated else self.info.title


def metadata_of(dataset: Inputs) -> dict[str, str]:
    """Return the fields that describe a dataset, such as its company and year."""
    return {name: getattr(dataset, name) for name in METADATA}


def marks_of(blocks: Iterable[InputBlock]) -> dict[str, str]:
    """Map each fitted figure to the file that it was fitted to."""
    return {name: source for block in blocks for name, source in block.fitted.items()}


def blocks_for(program: Program, dataset: Inputs | None) -> list[InputBlock]:
    """A block for each of a program's inputs, with defaults filled in.

    A blank template has no place for a yes or no that will follow from the other figures.
    """
    values = {**dict(program.presumed), **dataset.values} if dataset else {}
    inputs = (info for info in program.input_quantities if dataset or not info.presumed_from)
    blocks = [
        _block(
            info, {at: info.value_in(values, name) for at, name in info.figures.items()}, dataset
        )
        for info in inputs
    ]
    given = {program.inputs[name].name: program.inputs[name] for name in program.given}
    return blocks + (blocks_of(dataset, given.values()) if dataset else [])


def blocks_of(dataset: Inputs, quantities: Iterable[InputInfo] | None = None) -> list[InputBlock]:
    """Return a block for each of these quantities, or of all, that has figures.

    A block never contains a blank cell.
    """
    values = dataset.values
    blocks = (
        _block(info, {at: values[n] for at, n in info.figures.items() if n in values}, dataset)
        for info in (dataset.catalogue.quantities.values() if quantities is None else quantities)
    )
    return [block for block in blocks if block.figures]


def _block(
    info: InputInfo, figures: Mapping[tuple[str, ...], Decimal | None], dataset: Inputs | None
) -> InputBlock:
    marks, names = dataset.fitted if dataset else {}, (info.figures[at] for at in figures)
    return InputBlock(info, figures, {name: marks[name] for name in names if name in marks})


def text_rows(
    metadata: Mapping[str, str], blocks: Sequence[InputBlock]
) -> Iterator[tuple[str, list[str], str]]:
    """The rows above the figures, each as a name, labels and a text."""
    for name, text in {VERSION_FIELD: str(FORMAT_VERSION), **metadata}.items():
        yield name, padded(()), text
    for figure, source in marks_of(blocks).items():
        yield FITTED, padded([figure]), source


def padded(labels: Sequence[str]) -> list[str]:
    """Pad a figure's labels to fill the label columns of a row."""
    if len(labels) > len(LABEL_HEADINGS):
        raise InputError(f"Rows hold at most {len(LABEL_HEADINGS)} labels. Use .toml or .json.")
    return [*labels, *[""] * (len(LABEL_HEADINGS) - len(labels))]
