"""The options that commands share, and what they turn into."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from ..api import example
from ..datasets.dataset import Dataset
from ..errors import InputError, within
from ..model.choice import Model
from ..names import quoted
from ..user_code import amended

T = TypeVar("T")
Item = TypeVar("Item")


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


_DATASET = "as .toml, .json, .csv, .yml, .xlsx, .xlsm, .xls or .ods. Default: a made-up example."

InputArgument = Annotated[
    Path | None, typer.Argument(metavar="[INPUT]", help=f"A dataset, {_DATASET}")
]
InputsArgument = Annotated[
    list[Path] | None, typer.Argument(metavar="[INPUT]...", help=f"Datasets, {_DATASET}")
]
MethodOption = Annotated[
    str, typer.Option("--method", metavar="NAME", help="dcp212, dcp231, dcp306 or dcp395.")
]
ReadingOption = Annotated[
    str,
    typer.Option(
        "--reading",
        metavar="NAME",
        help="text follows the legal text; practice follows the published tables.",
    ),
]
ReadOption = Annotated[
    list[str] | None,
    typer.Option("--read", metavar="QUESTION=OPTION", help="Answer one open question. Repeatable."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help="Change an input, as in 'total_cost[Faults]=£20m'. Repeatable.",
    ),
]
CdcmOption = Annotated[
    bool, typer.Option("--cdcm", help="Add the four CDCM discounts (from practice).")
]
AmendmentOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--amendment", metavar="FILE.py", help="Run your Python file and apply its amendments."
    ),
]
FormatOption = Annotated[Format, typer.Option("--format", help="The form of the output.")]
OutputOption = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write to this file.")
]
ChartOption = Annotated[
    Path | None, typer.Option("--chart", metavar="FILE", help="Draw a chart: .png, .svg or .pdf.")
]


def model_from(
    method: str, reading: str, read: list[str] | None, cdcm: bool, amendments: list[Path] | None
) -> Model:
    model = Model(method, reading, read=pairs("--read", read), cdcm=cdcm)
    return amended(model, amendments)


def dataset_from(path: Path | None, model: Model, changes: list[str] | None) -> Dataset:
    dataset = model.load(path) if path else replace(example(), catalogue=model.catalogue)
    return with_changes(dataset, changes)


def with_changes(dataset: Dataset, changes: list[str] | None) -> Dataset:
    settings = pairs("--set", changes)
    with within("--set"):
        return dataset.with_inputs(settings)


def pairs(option: str, items: list[str] | None) -> dict[str, str]:
    split = [item.rpartition("=") for item in items or ()]
    if bad := [value for name, _, value in split if not name.strip()]:
        raise InputError(*(f"{option} needs NAME=VALUE, not {quoted(text)}." for text in bad))
    return {name.strip(): value.strip() for name, _, value in split}


def for_each(items: Sequence[Item], work: Callable[[Item], T]) -> list[T]:
    """Works through every item before failing, so that all their problems are listed at once."""
    done, problems = [], list[str]()
    for item in items:
        try:
            done.append(work(item))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return done
