"""A dataset arranged for writing: one block of labelled figures for each input."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from ..artefacts import InputInfo, Program
from ..datasets.entries import METADATA
from ..datasets.inputs import Inputs
from ..errors import InputError
from ..layouts.own_layout import LABEL_HEADINGS


@dataclass(frozen=True)
class Block:
    """One input's figures by label. None is a blank to fill in."""

    info: InputInfo
    figures: Mapping[tuple[str, ...], Decimal | None]


def metadata_of(dataset: Inputs) -> dict[str, str]:
    return {name: getattr(dataset, name) for name in METADATA}


def blocks_for(program: Program, values: Mapping[str, Decimal]) -> list[Block]:
    """A block for each of a program's inputs, with defaults filled in."""
    inputs = (info for info in program.quantities.values() if isinstance(info, InputInfo))
    return [
        Block(info, {labels: info.value_in(values, name) for labels, name in info.figures.items()})
        for info in inputs
    ]


def padded(labels: Sequence[str]) -> list[str]:
    if len(labels) > len(LABEL_HEADINGS):
        raise InputError(f"Rows hold at most {len(LABEL_HEADINGS)} labels. Use .toml or .json.")
    return [*labels, *[""] * (len(LABEL_HEADINGS) - len(labels))]
