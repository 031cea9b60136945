"""Runs each model by itself, exactly, on edge datasets and on some seeded random ones."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice
from typing import Generic, NamedTuple, TypeAlias

from ..catalogue.resolver import Resolver
from ..datasets.inputs import AnyInputs, with_values
from ..engine.evaluation.compiled import Compiled
from ..engine.evaluation.figures import Evaluation
from ..engine.selection import Selection
from .reading import CannotTell, ModelNames, Reading

Ends: TypeAlias = tuple[Fraction | None, Fraction | None]
_Point: TypeAlias = Mapping[str, Fraction]

UNTRIED = "This result could not be cross-checked by exact runs of sample datasets."

_MILD = tuple(map(Fraction, ("0.5", "0.75", "1", "1.5", "2")))
_HARSH = tuple(map(Fraction, ("0", "0", "-1", "-20", "0.01", "100")))
_DRAWS, _KEPT = 40, 10  # many draws break an assumption, and each takes some milliseconds
_NAMED_INPUTS = 3  # of those that a question names, so many are tried at zero and at their ends
_MOST_TABLES = 3
_PLACES = 10**9  # of a drawn value, so that a dataset can hold it exactly


class Trial(NamedTuple, Generic[AnyInputs]):
    """The dataset of each run, and what can be read from their results."""

    datasets: Sequence[AnyInputs]
    reading: Reading


class Opinion(NamedTuple, Generic[AnyInputs]):
    """The number of datasets on which a claim was true, and one on which it was false, if any."""

    confirmed: int
    against: Trial[AnyInputs] | None = None


@dataclass(frozen=True)
class Trials(Generic[AnyInputs]):
    """Datasets that differ from `start` only in the `free` inputs, which stay within their ends.

    With no `free`, every input that it states may take any value that the models allow. A second
    run is under a second model, or else `moves` some inputs by "doubling", "raising" or "lowering".
    """

    models: Sequence[Selection]
    start: AnyInputs
    free: Mapping[str, Ends] | None = None
    moves: Mapping[str, str] = field(default_factory=dict)

    def opinion(self, claim: str, assuming: Sequence[str] = ()) -> Opinion[AnyInputs]:
        """Try a claim on datasets that meet the assumptions, and stop at any that fails."""
        confirmed = 0
        try:
            for trial in self.meeting(assuming, about=[claim]):
                if (truth := trial.reading.holds(claim)) is False:
                    return Opinion(confirmed, trial)
                confirmed += truth is True
        except CannotTell:
            return Opinion(0)
        return Opinion(confirmed)

    def meeting(
        self, assuming: Sequence[str] = (), about: Sequence[str] = ()
    ) -> Iterator[Trial[AnyInputs]]:
        """The trials in which the assumptions hold. Those `about` a claim try its own inputs."""
        generator = random.Random(0)

        def admitted(points: Iterator[_Point]) -> Iterator[Trial[AnyInputs]]:
            for trial in filter(None, (self._trial(point, generator) for point in points)):
                if all(trial.reading.holds(text) for text in assuming):
                    yield trial

        if not self._ends and not self.moves:
            return admitted(iter([{}]))
        held = self._inputs_in(assuming)
        edges = self._edges([*self._inputs_in(about), *held][:_NAMED_INPUTS])
        return chain(admitted(edges), islice(admitted(self._drawn(held, generator)), _KEPT))

    def _trial(self, point: _Point, generator: random.Random) -> Trial[AnyInputs] | None:
        dataset = self._with(self._start, point)
        datasets = [dataset] * len(self.models)
        runs = [Evaluation.unchecked(model, dataset) for model in self._compiled]
        if self.moves:
            if (moved := self._moved(runs[0], generator)) is None:
                return None
            datasets.append(self._with(dataset, moved))
            runs.append(Evaluation.unchecked(self._compiled[0], datasets[1]))
        return Trial(datasets, Reading(self._described * (1 + bool(self.moves)), runs))

    def _moved(self, first: Evaluation, generator: random.Random) -> _Point | None:
        """The second run's own inputs, or None if one has no room to move."""
        moved = {}
        for name, how in self.moves.items():
            if (old := first.get(name)) is None:
                continue
            step = (abs(old) or 1) * generator.choice(_MILD) * (1 if how == "raising" else -1)
            wanted = 2 * old if how == "doubling" else old + step
            moved[name] = new = _nearest(wanted, self._allowed.get(self._plain(name), (None, None)))
            if (new != wanted) if how == "doubling" else (new == old):
                return None
        return moved

    def _edges(self, named: Sequence[str]) -> Iterator[_Point]:
        yield {}
        for side in (0, 1):
            yield {n: end for n, ends in self._ends.items() if (end := ends[side]) is not None}
        for name in named:
            values = dict.fromkeys([_nearest(Fraction(0), self._ends[name]), *self._ends[name]])
            yield from ({name: value} for value in values if value is not None)

    def _drawn(self, held: Sequence[str], generator: random.Random) -> Iterator[_Point]:
        """Yield random points in the ranges of the inputs.

        In turn, every input moves a little, and a few tables move far.

        Half the draws leave the `held` inputs alone, since an assumption may fix those.
        """
        for draw in range(_DRAWS):
            names = [n for n in self._ends if n not in held] if draw % 4 < 2 else list(self._ends)
            if draw % 2 == 0:
                yield {name: self._value(name, _MILD, generator) for name in names}
                continue
            tables = list(dict.fromkeys(name.partition("[")[0] for name in names))
            chosen = generator.sample(tables, min(len(tables), generator.randint(1, _MOST_TABLES)))
            moving = (name for name in names if name.partition("[")[0] in chosen)
            yield {name: self._value(name, _HARSH, generator) for name in moving}

    def _value(self, name: str, factors: Sequence[Fraction], generator: random.Random) -> Fraction:
        low, high = ends = self._ends[name]
        if low is None or high is None:
            value = (Fraction(self._start.values.get(name, 0)) or 1) * generator.choice(factors)
        else:
            share = generator.randint(0, 1) if factors is _HARSH else generator.random()
            value = low + (high - low) * Fraction(share)
        return _nearest(Fraction(round(value * _PLACES), _PLACES), ends)

    def _inputs_in(self, texts: Sequence[str]) -> list[str]:
        if not texts or not (trial := self._trial({}, random.Random(0))):
            return []
        for text in texts:
            trial.reading.holds(text)
        return [name for name in map(self._plain, trial.reading.named) if name in self._ends]

    def _with(self, dataset: AnyInputs, point: _Point) -> AnyInputs:
        return with_values(dataset, {self._plain(name): value for name, value in point.items()})

    def _plain(self, name: str) -> str:
        """What a dataset calls an input, which a model may know by another name."""
        return self._dataset_names.get(name, name)

    @cached_property
    def _dataset_names(self) -> dict[str, str]:
        return {n: plain for m in self._compiled for n, plain in m.program.dataset_names.items()}

    @cached_property
    def _start(self) -> AnyInputs:
        return replace(self.start, values={self._plain(n): v for n, v in self.start.values.items()})

    @cached_property
    def _compiled(self) -> list[Compiled]:
        return [model.compile(self.start.capex_form) for model in self.models]

    @cached_property
    def _described(self) -> list[ModelNames]:
        specs = (model.specification(self.start.capex_form) for model in self.models)
        resolvers = (Resolver(each.program.quantities.values()) for each in self._compiled)
        return list(map(ModelNames, specs, resolvers))

    @cached_property
    def _allowed(self) -> dict[str, Ends]:
        """Each input's range in every model that has it."""
        found: dict[str, list[tuple[float | None, float | None]]] = {}
        for name, info in chain(*(each.program.inputs.items() for each in self._compiled)):
            found.setdefault(self._plain(name), []).append((info.low, info.high))
        return {
            name: (
                max((Fraction(str(low)) for low, _ in each if low is not None), default=None),
                min((Fraction(str(high)) for _, high in each if high is not None), default=None),
            )
            for name, each in found.items()
        }

    @cached_property
    def _ends(self) -> dict[str, Ends]:
        if self.free is None:
            return {
                name: ends for name, ends in self._allowed.items() if name in self._start.values
            }
        return {self._plain(name): ends for name, ends in self.free.items()}


def _nearest(value: Fraction, ends: Ends) -> Fraction:
    low, high = ends
    value = value if low is None else max(value, low)
    return value if high is None else min(value, high)
