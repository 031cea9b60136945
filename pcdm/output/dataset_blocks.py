"""A dataset arranged for writing: one block of labelled figures for each input."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from ..artefacts import InputInfo, Program
from ..datasets.entries import METADATA
from ..datasets.inputs import Inputs
from ..datasets.layouts.own_layout import LABEL_HEADINGS
from ..errors import InputError
from ..wording import GIVEN

_NEW_IN_2 = {"capex_share"}


@dataclass(frozen=True)
class Block:
    """One input's figures by label. None is a blank to fill in."""

    info: InputInfo
    figures: Mapping[tuple[str, ...], Decimal | None]

    @property
    def title(self) -> str:
        return f"{self.info.title} {GIVEN}" if self.info.calculated else self.info.title


def metadata_of(dataset: Inputs) -> dict[str, str]:
    return {name: getattr(dataset, name) for name in METADATA}


def blocks_for(program: Program, values: Mapping[str, Decimal]) -> list[Block]:
    """A block for each of a program's inputs, with defaults filled in."""
    known = (program.inputs[name] for name in program.given)
    inputs = (info for info in program.quantities.values() if isinstance(info, InputInfo))
    return [
        Block(info, {labels: info.value_in(values, name) for labels, name in info.figures.items()})
        for info in inputs
    ] + blocks_of({info.name: info for info in known}.values(), values)


def blocks_of(quantities: Iterable[InputInfo], values: Mapping[str, Decimal]) -> list[Block]:
    """A block for each of these quantities that has figures, with no blanks."""
    blocks = (
        Block(info, {k: values[name] for k, name in info.figures.items() if name in values})
        for info in quantities
    )
    return [block for block in blocks if block.figures]


def version_for(blocks: Iterable[Block]) -> int:
    """The earliest format that can hold these, so that earlier releases open what they can."""
    return 2 if any(b.info.calculated or b.info.name in _NEW_IN_2 for b in blocks) else 1


def padded(labels: Sequence[str]) -> list[str]:
    if len(labels) > len(LABEL_HEADINGS):
        raise InputError(f"Rows hold at most {len(LABEL_HEADINGS)} labels. Use .toml or .json.")
    return [*labels, *[""] * (len(LABEL_HEADINGS) - len(labels))]
