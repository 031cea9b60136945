"""Turns an amendment file's changes into the declarations that Python would make.

Each change is read against the method as the earlier ones leave it. The notation then checks the
whole, exactly as for any other amendment, and an error is traced back to its change.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache

from pcdm_spec.methods import assembled
from pcdm_spec.notation import Amendment, Formula, Specification, SpecificationError, proposal
from pcdm_spec.notation.amendments import Declaration
from pcdm_spec.notation.specification import outline
from pcdm_spec.notation.terms import quantities_in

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
    """`contents` is what the earlier amendments hold now, since their lists may be changed."""
    made: list[list[Declaration]] = []
    notes: list[str] = []

    def as_far_as(count: int) -> Amendment:
        declared = [item for items in made[:count] for item in items]
        return Amendment(
            file.name, file.summary, declared, overrides=file.overrides, notes=tuple(notes)
        )

    def fails(count: int, message: str) -> bool:
        try:
            assembled([*earlier, as_far_as(count)]).checked()
        except SpecificationError as found:
            return str(found) == message
        return False

    start = spec = outline(*earlier)
    for done, entry in enumerate(file.entries):
        try:
            declarer = _DECLARERS[entry.kind](entry, spec, proposal(file.name))
            made.append(declarer.declarations())
            notes += (f"{file.name}, {entry.place('formula')}: {n}" for n in declarer.notes)
            spec = outline(*earlier, as_far_as(done + 1))
        except InputError as error:
            raise _error(file, done, str(error)) from None
        except SpecificationError as error:
            raise _error(file, done, f"{entry.place()}: {error}") from None
    _refuse_stray_figures(file, made, start, spec)
    whole = as_far_as(len(made))
    try:
        assembled([*earlier, whole]).checked()
    except SpecificationError as found:
        message = str(found)
        assembled(earlier).checked()  # which raises, if the fault is not this file's
        done = bisect_left(range(1, len(made)), True, key=lambda count: fails(count, message))
        raise _error(file, done, f"{file.entries[done].place()}: {message}") from None
    return whole


def _refuse_stray_figures(
    file: AmendmentFile,
    made: Sequence[Sequence[Declaration]],
    start: Specification,
    end: Specification,
) -> None:
    """A new figure that nothing uses is most likely an old one, misspelt."""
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
