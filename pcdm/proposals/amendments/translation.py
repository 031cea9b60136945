"""Turns an amendment file's changes into the declarations that Python would make.

Each change is read against the method as the earlier ones leave it. The notation then checks the
whole, exactly as for any other amendment, and an error is traced back to its change.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import lru_cache

from pcdm_spec.methods import assembled
from pcdm_spec.notation import (
    Amendment,
    Formula,
    Input,
    Rerun,
    Specification,
    SpecificationError,
    proposal,
)
from pcdm_spec.notation.amendments import Declaration
from pcdm_spec.notation.quantities import Proviso
from pcdm_spec.notation.specification import outline, with_outline_of
from pcdm_spec.notation.terms import quantities_in

from ...conditions.runs import Run
from ...errors import InputError
from .declaring import Declarer, unknown
from .file import AmendmentFile
from .formulas import FormulaDeclarer
from .inputs import InputDeclarer
from .rows import RowDeclarer

_DECLARERS: dict[str, type[Declarer]] = {
    "table": RowDeclarer,
    "input": InputDeclarer,
    "figure": FormulaDeclarer,
}


@lru_cache(maxsize=64)
def translated(file: AmendmentFile, earlier: tuple[Amendment, ...], contents: object) -> Amendment:
    """Turn an amendment file into an `Amendment` that applies after the earlier ones.

    `contents` is what the earlier amendments hold now, since their lists may be changed.
    """
    made: list[list[Declaration]] = []
    notes: list[str] = []

    def as_far_as(count: int) -> Amendment:
        declared = [item for items in made[:count] for item in items]
        return Amendment(
            file.name, file.summary, declared, overrides=file.overrides, notes=tuple(notes)
        )

    def checked(check: Callable[[list[Amendment]], Specification]) -> Specification:
        """Check all the changes so far, and trace any failure to the change that caused it."""

        def failure(count: int) -> str:
            try:
                check([*earlier, as_far_as(count)])
            except SpecificationError as found:
                return str(found)
            return ""

        try:
            return check([*earlier, as_far_as(len(made))])
        except SpecificationError as found:
            message = str(found)
        check(list(earlier))  # which raises, if the fault is not this file's
        done = bisect_left(range(1, len(made)), True, key=lambda n: failure(n) == message)
        raise _error(file, done, f"{file.entries[done].place()}: {message}")

    start = outline(*earlier)
    run = Run(start)
    # A rerun's copies follow every change, so a file that may name one needs the whole outline.
    names_copies = any(each.prefix in file.text.lower() for each in _reruns(earlier))
    for done, entry in enumerate(file.entries):
        try:
            declarer = _DECLARERS[entry.kind](entry, run, proposal(file.name))
            made.append(declarer.declarations())
        except InputError as error:
            raise _error(file, done, str(error)) from None
        except SpecificationError as error:
            raise _error(file, done, f"{entry.place()}: {error}") from None
        notes += (f"{file.name}, {entry.place('formula')}: {n}" for n in declarer.notes)
        if names_copies or not _are_formulas(made[-1], run.spec):
            run = Run(checked(lambda amendments: outline(*amendments)))
        elif new := [q for q in made[-1] if isinstance(q, Formula) and _is_new(q, run.spec)]:
            run = Run(with_outline_of(run.spec, new))
    _refuse_stray_figures(file, made, start, checked(lambda amendments: outline(*amendments)))
    return checked(lambda amendments: assembled(amendments).checked()).amendments[-1]


def _reruns(amendments: Sequence[Amendment]) -> list[Rerun]:
    return [item for each in amendments for item in each.declarations if isinstance(item, Rerun)]


def _is_new(formula: Formula, spec: Specification) -> bool:
    return formula.name not in spec.quantities


def _are_formulas(items: Sequence[Declaration], spec: Specification) -> bool:
    """Return whether some declarations only add or rewrite formulas, and change no other name."""
    names = (i.formula if isinstance(i, Proviso) else getattr(i, "name", "") for i in items)
    is_of_input = any(isinstance(spec.quantities.get(name), Input) for name in names)
    return not is_of_input and all(isinstance(item, Formula | Proviso) for item in items)


def _refuse_stray_figures(
    file: AmendmentFile,
    made: Sequence[Sequence[Declaration]],
    start: Specification,
    end: Specification,
) -> None:
    """Refuse a new figure that nothing uses, since it is probably an old one misspelt."""
    used = {name for formula in end.formulas for name in quantities_in(formula.body)}
    for done, (entry, items) in enumerate(zip(file.entries, made, strict=True)):
        new = (i for i in items if isinstance(i, Formula) and i.name not in start.quantities)
        for name in (each.name for each in new if not each.result and each.name not in used):
            raise _error(
                file,
                done,
                f"{entry.place('figure')}: {unknown(name, start)} If it is new, use it in a later "
                "change, or show it with result = true.",
            )


def _error(file: AmendmentFile, done: int, message: str) -> SpecificationError:
    error = SpecificationError(f"{file.path}: {message}")
    error.progress = done
    return error
