"""Turns the options of `pcdm compare` into comparisons, for each dataset in turn."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..api.dataset import Dataset
from ..api.models import Model
from ..datasets.inputs import fed_to
from ..engine.evaluation.advice import slips_of_scale
from ..engine.selection import Selection
from ..errors import InputError, within
from ..proposals import comparison
from ..proposals.comparison import BeforeAndAfter
from ..proposals.pair import Pair
from ..published.fitting import reconciliation
from . import console
from . import options as o

_BOTH_SIDES = (
    "This compares two readings, and --set changes both of them. To see the effect of the new "
    "figure, use --to-set."
)


@dataclass
class Comparisons:
    """What `pcdm compare` was asked to compare. The fields are its options.

    After `run`, `pairs` has the two models of each comparison that the --to- options chose.
    """

    choices: o.Choices
    sources: Sequence[Path]
    second: o.SecondModel
    to_dataset: Sequence[Path]
    to_set: Sequence[str]
    questions: bool
    published: Sequence[Path]
    diagnose: bool
    pairs: list[Pair] = field(default_factory=list, init=False)
    _loaded: dict[Path | None, Dataset] = field(default_factory=dict, init=False)

    def run(self) -> tuple[list[BeforeAndAfter], list[str]]:
        """Return the comparisons, and the problems of any dataset that could not be compared."""
        if sum(map(bool, (self.questions, self.published, self._has_second_side))) > 1:
            raise InputError(
                "Choose one comparison: --questions, --published, or the --to- options."
            )
        if self.diagnose and not self.published:
            raise InputError("--diagnose needs --published.")
        if self.choices.changes and not (self.questions or self.published or self._has_second_side):
            console.warn([_BOTH_SIDES])
        partners = _one_each(self.to_dataset or self.published, len(self._paths))
        files = list(zip(self._paths, partners, strict=True))
        done, problems = o.for_each(files, lambda each: self._compare(*each))
        return [result for results in done for result in results], problems

    @property
    def _paths(self) -> list[Path | None]:
        return [*self.sources] or [None]  # which stands for the example

    @property
    def _has_second_side(self) -> bool:
        return bool(self.second.is_chosen or self.to_dataset or self.to_set)

    def _load(self, path: Path | None) -> Dataset:
        if path not in self._loaded:
            self._loaded[path] = (
                self.second.dataset(self.choices, path)
                if self.second.to_amendment
                else self.choices.dataset(path)
            )
        return self._loaded[path]

    def _compare(self, path: Path | None, partner: Path | None) -> list[BeforeAndAfter]:
        dataset = self._load(path)
        self.choices.warn_about(dataset, self.second.beside(self.choices, dataset.provenance))
        if self.questions:
            return list(comparison.each_option(dataset, self.choices.model_for(dataset)))
        if partner and self.published:
            return [self._with_published(dataset, partner)]
        return [self._with_second_side(dataset, self._load(partner) if partner else None)]

    def _with_published(self, dataset: Dataset, path: Path) -> BeforeAndAfter:
        others = None
        if self.diagnose:  # the table may belong to another of the datasets
            others = [
                each for each in o.for_each(self._paths, self._load)[0] if each is not dataset
            ]
        publication = reconciliation.published_for(dataset, self.choices.model_for(dataset), path)
        model = self.choices.request.model(dataset.provenance, publication.table.year)
        result = reconciliation.against_published(dataset, model, path, publication, others)
        console.warn(result.warnings, str(path))
        return result

    def _with_second_side(self, dataset: Dataset, later: Dataset | None) -> BeforeAndAfter:
        if later:
            self.choices.warn_about(later)
        pair, label = Pair(self.choices.model_for(dataset), self._model_after(dataset, later)), ""
        if self.to_set:
            later = _with_settings(later or dataset, self.to_set, pair.after)
            label = f"{later.title}, with {', '.join(self.to_set)}"
        result = comparison.between(pair, dataset, later, label)
        self.pairs.append(pair)
        return result

    def _model_after(self, dataset: Dataset, later: Dataset | None) -> Model:
        """Choose the second model. A later dataset has its own method, unless another is named."""
        choices, second = self.choices, self.second
        if not self._has_second_side:
            second = replace(second, to_reading=choices.model_for(dataset).other_reading().reading)
        subject = later if later and second.to_method is None else dataset
        return second.beside(choices, subject.provenance) or choices.model_for(subject)


def _with_settings(dataset: Dataset, settings: Sequence[str], model: Selection) -> Dataset:
    """Apply --to-set, and warn about any setting that has no effect or looks out of scale."""
    with within("--to-set"):
        changed = dataset.with_inputs(o.pairs("--to-set", settings))
    program = model.compile(changed.capex_form).specialised_for(changed).program
    fed = fed_to(program, changed)
    slips = set(slips_of_scale(program, fed_to(program, dataset).values))
    console.warn(o.notes_on_settings("--to-set", settings, changed, [program]))
    console.warn(slip for slip in slips_of_scale(program, fed.values) if slip not in slips)
    return changed


def _one_each(files: Sequence[Path], count: int) -> Sequence[Path | None]:
    if files and len(files) not in (1, count):
        raise InputError(f"There are {count} inputs but {len(files)} files to compare them with.")
    if len(files) == count:
        return files
    return [files[0] if files else None for _ in range(count)]
