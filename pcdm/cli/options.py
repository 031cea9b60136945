"""The options that commands share, and what they turn into."""

import functools
import glob
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import click

from ..api.dataset import Dataset
from ..api.models import Model
from ..api.requests import Request, Widening
from ..api.user_code import amendments_in
from ..catalogue.artefacts import Program
from ..datasets.inputs import Inputs, Provenance
from ..engine.defaults import basis
from ..engine.evaluation.advice import likely_mistakes
from ..engine.selection import Selection
from ..errors import InputError, within
from ..files.guard import is_lock_file
from ..files.ownership import DATASET
from ..wording import briefly, plural, quoted, repeated
from .console import warn
from .outputs import Written, WrittenIn
from .report import Report

T = TypeVar("T")
Item = TypeVar("Item")
Command: TypeAlias = Callable[..., None]


def expanded(
    context: click.Context, parameter: click.Parameter, paths: Sequence[Path]
) -> list[Path]:
    """Expand patterns such as *.yml in file names, because Windows shells do not.

    A pattern also matches the lock that Excel keeps beside an open file, which is passed over.
    """
    names = (name for path in paths for name in _matches(path))
    found = list(map(Path, names) if sys.platform == "win32" else paths)
    return [path for path in found if not is_lock_file(path)] or found


def _matches(path: Path) -> list[str]:
    found = [] if path.exists() else sorted(glob.glob(str(path)))  # noqa: PTH207
    return found or [str(path)]


PATH = click.Path(path_type=Path, readable=False)  # the readers say why a file cannot be read
NEW_DATASET = Written(DATASET, (".toml", ".json", ".csv", ".xlsx"), work=DATASET)
FOLDER = WrittenIn()

dataset_argument = click.argument("source", metavar="[INPUT]", type=PATH, required=False)
datasets_argument = click.argument(
    "sources", metavar="[INPUT]...", type=PATH, nargs=-1, callback=expanded
)
chart_option = click.option(
    "--chart",
    type=Written("a chart", (".png", ".svg", ".pdf")),
    metavar="FILE",
    help="Draw a chart: .png, .svg or .pdf.",
)

all_notes_option = click.option(
    "--all-notes",
    is_flag=True,
    help="Also show the notes that do not affect any result, such as unused inputs.",
)

fingerprints_option = click.option(
    "--fingerprints",
    "fingerprints_file",
    type=PATH,
    metavar="FILE.json",
    help="A file from `pcdm fingerprint` with the wording to expect. Default: that of DCP 212.",
)

DATASETS = (
    "INPUT is a dataset: .toml, .json, .csv, .yml, .xlsx, .xlsm, .xls or .ods. "
    "Without one, a made-up example is used."
)

LEGAL_TEXT = "FILE is the legal text, as .txt, .docx or .pdf."
CONDITIONS = (
    "Examples of a CONDITION are 'discount[EHV, LV demand] >= 70%', 'u < 0 or losses > 900 GWh' "
    "and 'cap-binds'. A name with no subscript means every one of its figures. Use any(...) to "
    "mean at least one."
)

_CHOICES = {
    "method": click.option(
        "--method",
        metavar="NAME",
        help="The version of the method: dcp212 (the legal text), dcp231, dcp306 or dcp395. "
        "Default: the method of the dataset's year, or dcp212 for a command that is about "
        "the formulas.",
    ),
    "reading": click.option(
        "--reading",
        metavar="NAME",
        help="How to answer the questions that the wording leaves open: text, practice (as the "
        "companies do) or literal. Default: text for dcp212, and practice for a later "
        "method or a published file.",
    ),
    "read": click.option(
        "--read",
        multiple=True,
        metavar="QUESTION=OPTION",
        help="Answer one open question, overriding the reading. Repeatable.",
    ),
    "changes": click.option(
        "--set",
        "changes",
        multiple=True,
        metavar="NAME=VALUE",
        help=(
            "Set an input or a calculated figure, as in 'total_cost[Faults]=£20m' or u=-10%. "
            "Repeatable."
        ),
    ),
    "map_file": click.option(
        "--map",
        "map_file",
        type=PATH,
        metavar="MAP.toml",
        help="A map that says which cell holds each figure, for a workbook of another layout.",
    ),
    "cdcm": click.option(
        "--cdcm",
        is_flag=True,
        help="Add the four discounts of the Common Distribution Charging Methodology (CDCM), "
        "which follow practice and not the legal text.",
    ),
    "amendments": click.option(
        "--amendment",
        "amendments",
        multiple=True,
        type=PATH,
        metavar="FILE",
        help="Change the method with a .toml file, or with a .py file, which is run as code. "
        "Repeatable.",
    ),
}
_SECOND_MODEL = [
    click.option("--to-reading", metavar="NAME", help="Compare with this reading."),
    click.option("--to-method", metavar="NAME", help="Compare with this method."),
    click.option(
        "--to-amendment",
        multiple=True,
        type=PATH,
        metavar="FILE",
        help="Compare with the method as amended by this .toml or .py file. Repeatable.",
    ),
]
_REPORT = [
    click.option(
        "--format",
        "asked",
        type=click.Choice(["table", "json", "csv"]),
        help="The output format. Default: the format that the output file's name implies, or a "
        "table.",
    ),
    click.option(
        "-o",
        "--output",
        "path",
        type=Written("a report"),
        metavar="FILE",
        help="Write to this file.",
    ),
]


@dataclass(frozen=True)
class Choices:
    """The user's choice of model and changes to the inputs, from the command line."""

    method: str | None = None
    reading: str | None = None
    read: Sequence[str] = ()
    changes: Sequence[str] = ()
    cdcm: bool = False
    amendments: Sequence[Path] = ()
    map_file: Path | None = None

    @functools.cached_property
    def request(self) -> Request:
        """The options as a `Request`, which chooses models and reads datasets."""
        read, amendments = pairs("--read", self.read), amendments_in(self.amendments)
        return Request(self.method, self.reading, read, self.cdcm, amendments)

    @property
    def formulas(self) -> Model:
        """The model, for a command that is about the formulas and not a dataset's discounts."""
        return self.request.model()

    def model_for(self, dataset: Inputs) -> Model:
        """Return the model for a dataset, whose year fills in any choice left open."""
        return self.request.model(dataset.provenance)

    def dataset(self, path: Path | None, widened: Widening | None = None) -> Dataset:
        """The dataset at the path, or else the example, with `--set` applied."""
        return self.request.load(path, pairs("--set", self.changes), self.map_file, widened)

    def illustration(self, path: Path | None) -> Dataset:
        """Load a dataset that only illustrates the `formulas`, and does not choose the method."""
        return self.dataset(path, lambda *_: self.formulas)

    def warn_about(self, dataset: Dataset, second: Model | None = None) -> None:
        """Print warnings about likely mistakes, such as a wrong scale or a useless `--set`."""
        try:
            model = self.model_for(dataset).compile(dataset.capex_form).specialised_for(dataset)
            others = (
                [second.compile(dataset.capex_form).specialised_for(dataset).program]
                if second
                else []
            )
        except InputError:  # the calculation itself will say what the dataset lacks
            return
        warn(
            [
                *likely_mistakes(model, dataset),
                *self.notes_on_changes(model.program, dataset, *others),
            ],
            dataset.source,
        )

    def notes_on_changes(self, program: Program, dataset: Inputs, *others: Program) -> list[str]:
        """Return the notes about the figures that `--set` changes."""
        return notes_on_settings("--set", self.changes, dataset, [program, *others])

    def changed(self, dataset: Dataset) -> Dataset:
        """Return the dataset with the `--set` options applied."""
        with within("--set"):
            return dataset.with_inputs(pairs("--set", self.changes))

    def basis(self, dataset: Dataset | None = None) -> str:
        """Say in plain words which model is used for a dataset, or else for the `formulas`."""
        provenance = dataset.provenance if dataset else None
        return basis(self.request.model(provenance), provenance)

    def title(self, dataset: Dataset) -> list[str]:
        """Return the lines that say which dataset and method a report uses, and why."""
        return [dataset.title, f"Method {self.model_for(dataset)}", self.basis(dataset)]

    @property
    def amendment_options(self) -> list[str]:
        """The `--amendment` options, for a command that the user is told to run."""
        return repeated("--amendment", self.amendments)

    @property
    def files(self) -> list[Path]:
        """The amendment and map files that the options name."""
        return [*self.amendments, *filter(None, [self.map_file])]

    @property
    def replay_options(self) -> list[str]:
        """The options that a command needs in order to read the same dataset again."""
        maps = repeated("--map", filter(None, [self.map_file]))
        return [*repeated("--set", self.changes), *self.amendment_options, *maps]


@dataclass(frozen=True)
class SecondModel:
    """The options that choose a second model, which is otherwise the same as the first."""

    to_reading: str | None
    to_method: str | None
    to_amendment: Sequence[Path]

    @property
    def is_chosen(self) -> bool:
        """Whether any of the options was given."""
        return not (self.to_reading is None and self.to_method is None and not self.to_amendment)

    def beside(self, choices: Choices, dataset: Provenance | None) -> Model | None:
        """Return the second model, which is the first with these options applied, or None."""
        if not self.is_chosen:
            return None
        first = choices.request.model(dataset)
        if self.to_reading is not None:  # it replaces any answers that an export records
            first = replace(first, reading=self.to_reading, read=choices.request.read)
        method = first.method if self.to_method is None else self.to_method
        return replace(first, method=method, amendments=(*first.amendments, *self._amendments))

    def dataset(self, choices: Choices, path: Path | None) -> Dataset:
        """Load a dataset, allowing it to hold the second model's inputs too."""
        return choices.dataset(path, lambda _, provenance: self.beside(choices, provenance))

    @functools.cached_property
    def _amendments(self) -> Sequence[Any]:
        return amendments_in(self.to_amendment)


def about(model: Selection, dataset: Dataset) -> dict[str, object]:
    """Return the fields with which a JSON record starts."""
    record = {"input": dataset.source, "method": model.method, "reading": model.reading}
    return {**record, "fitted": dict(dataset.fitted)} if dataset.fitted else {**record}


def second_model() -> Callable[[Command], Command]:
    """Adds the options that choose a second model, and passes them on as one `second`."""
    return _grouped("second", SecondModel, _SECOND_MODEL)


def choices(*, without: Sequence[str] = ()) -> Callable[[Command], Command]:
    """Adds the options that choose a model, and passes them on as one `choices`."""
    return _grouped("choices", Choices, [o for name, o in _CHOICES.items() if name not in without])


def vary_option(more: str = "") -> Callable[[Command], Command]:
    """Return the --vary option, with `more` added to its list of forms."""
    return click.option(
        "--vary",
        multiple=True,
        metavar="PATTERN=AMOUNT",
        help="Vary the inputs that match PATTERN, in which * is any text. AMOUNT is a percentage "
        f"such as 5% (up or down), or LOW:HIGH{more}. Repeatable.",
    )


def report(*documents: str) -> Callable[[Command], Command]:
    """Adds `--format` and `-o`, and passes them on as one `report`.

    `documents` has the endings of any other files that the command can write there.
    """
    return _grouped("report", Report, _REPORT, documents=documents)


def _grouped(
    name: str, kind: Any, options: Sequence[Callable[[Command], Command]], **fixed: object
) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_group(**values: Any) -> None:
            group = kind(
                **{f.name: values.pop(f.name) for f in fields(kind) if f.name in values}, **fixed
            )
            command(**values, **{name: group})

        decorated: Command = with_group
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


def notes_on_settings(
    option: str, settings: Sequence[str], dataset: Inputs, programs: Sequence[Program]
) -> list[str]:
    """Say how many figures each pattern matched, and which settings have no effect."""
    notes, idle = [], list[str]()
    for name in pairs(option, settings):
        figures = dataset.catalogue.find_all(name)
        if "*" in name:
            count = sum(any(f in each.figures for each in programs) for f in figures)
            notes.append(
                f"{option} {name} matches {count} {plural(count, 'figure')} of this method."
            )
        if not any(p.as_input(f) in p.needed for p in programs for f in figures):
            idle += figures
    if idle:
        notes.append(
            f"{option} has no effect, because no discount shown depends on {briefly(idle)}."
        )
    return notes


def pairs(option: str, items: Sequence[str]) -> dict[str, str]:
    """Split an option's NAME=VALUE items into a dictionary."""
    split = [item.rpartition("=") for item in items]
    if bad := [value for name, _, value in split if not name.strip()]:
        raise InputError(*(f"{option} needs NAME=VALUE, not {quoted(text)}." for text in bad))
    return {name.strip(): value.strip() for name, _, value in split}


def for_each(items: Sequence[Item], work: Callable[[Item], T]) -> tuple[list[T], list[str]]:
    """Apply a function to each item, and return the results and the failures' problems.

    The error is raised only if every item fails.
    """
    done, problems = [], dict[str, None]()
    for item in items:
        try:
            done.append(work(item))
        except InputError as error:
            problems |= dict.fromkeys(error.problems)
    if not done:
        raise InputError(*problems)
    return done, list(problems)
