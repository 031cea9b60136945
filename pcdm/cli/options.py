"""The options that commands share, and what they turn into."""

import functools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import click

from ..api.dataset import Dataset
from ..api.example import load_or_example
from ..api.models import Model
from ..api.user_code import amended
from ..errors import InputError, within
from ..evaluation.advice import likely_mistakes
from ..files import protect
from ..wording import quoted
from .console import warn

T = TypeVar("T")
Item = TypeVar("Item")
Command: TypeAlias = Callable[..., None]

PATH = click.Path(path_type=Path, readable=False)  # the readers say why a file cannot be read

dataset_argument = click.argument("source", metavar="[INPUT]", type=PATH, required=False)
datasets_argument = click.argument("sources", metavar="[INPUT]...", type=PATH, nargs=-1)
chart_option = click.option(
    "--chart", type=PATH, metavar="FILE", help="Draw a chart: .png, .svg or .pdf."
)

DATASETS = (
    "INPUT is a dataset: .toml, .json, .csv, .yml, .xlsx, .xlsm, .xls or .ods. "
    "Without one, a made-up example is used."
)

_CHOICES = {
    "method": click.option(
        "--method",
        default="dcp212",
        metavar="NAME",
        help="dcp212 (the default), dcp231, dcp306 or dcp395.",
    ),
    "reading": click.option(
        "--reading",
        default="text",
        metavar="NAME",
        help="text (the default), or practice for the published tables.",
    ),
    "read": click.option(
        "--read",
        multiple=True,
        metavar="QUESTION=OPTION",
        help="Answer one open question. Repeatable.",
    ),
    "changes": click.option(
        "--set",
        "changes",
        multiple=True,
        metavar="NAME=VALUE",
        help="Change an input, as in 'total_cost[Faults]=£20m'. Repeatable.",
    ),
    "cdcm": click.option(
        "--cdcm", is_flag=True, help="Add the four CDCM discounts (from practice)."
    ),
    "amendments": click.option(
        "--amendment",
        "amendments",
        multiple=True,
        type=PATH,
        metavar="FILE.py",
        help="Run your Python file and apply its amendments.",
    ),
}
_REPORT = [
    click.option(
        "--format",
        "form",
        type=click.Choice(["table", "json", "csv"]),
        default="table",
        help="The form of the output.",
    ),
    click.option("-o", "--output", "path", type=PATH, metavar="FILE", help="Write to this file."),
]


@dataclass(frozen=True)
class Choices:
    """What to calculate, as the command line gives it."""

    method: str = "dcp212"
    reading: str = "text"
    read: Sequence[str] = ()
    changes: Sequence[str] = ()
    cdcm: bool = False
    amendments: Sequence[Path] = ()

    @functools.cached_property
    def model(self) -> Model:
        model = Model(self.method, self.reading, read=pairs("--read", self.read), cdcm=self.cdcm)
        return amended(model, self.amendments)

    def dataset(self, path: Path | None, model: Model | None = None) -> Dataset:
        """The dataset at the path, or else the example, with `--set` applied."""
        return self.changed(load_or_example(path, model or self.model))

    def warn_about(self, dataset: Dataset) -> None:
        """Points out a slip of scale, a year that belongs to another method and the like."""
        warn(likely_mistakes(self.model.compile(dataset.capex_form), dataset), dataset.source)

    def changed(self, dataset: Dataset) -> Dataset:
        settings = pairs("--set", self.changes)
        with within("--set"):
            return dataset.with_inputs(settings)

    def protect(self, inputs: Iterable[Path | None], *outputs: Path | None) -> None:
        protect([*inputs, *self.amendments], *outputs)


@dataclass(frozen=True)
class Report:
    """Where results go, and in which form."""

    form: str
    path: Path | None


def choices(*, without: Sequence[str] = ()) -> Callable[[Command], Command]:
    """Adds the options that choose a model, and passes them on as one `choices`."""
    return _grouped("choices", Choices, [o for name, o in _CHOICES.items() if name not in without])


def report() -> Callable[[Command], Command]:
    """Adds `--format` and `-o`, and passes them on as one `report`."""
    return _grouped("report", Report, _REPORT)


def _grouped(
    name: str, kind: Any, options: Sequence[Callable[[Command], Command]]
) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_group(**values: Any) -> None:
            group = kind(**{f.name: values.pop(f.name) for f in fields(kind) if f.name in values})
            command(**values, **{name: group})

        decorated: Command = with_group
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


def pairs(option: str, items: Sequence[str]) -> dict[str, str]:
    split = [item.rpartition("=") for item in items]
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
