"""Loads amendments and claims from the files that the user names for that purpose."""

from __future__ import annotations

import importlib
import runpy
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import GeneratorType
from typing import TYPE_CHECKING, TypeVar

from ..engine.selection import AmendmentData
from ..errors import InputError
from ..files.guard import note_read
from ..proposals.amendments.reading import read_amendment
from .models import Model

if TYPE_CHECKING:
    from pcdm_spec.notation import Amendment

T = TypeVar("T")


def amendments_in(files: Sequence[Path]) -> list[Amendment | AmendmentData]:
    """Read the amendments in some .toml or .py files."""
    return [each for file in files for each in _amendments_in(file)]


def amended(model: Model, files: Sequence[Path]) -> Model:
    """Return the model with the amendments in these files added."""
    return replace(model, amendments=(*model.amendments, *amendments_in(files)))


def _amendments_in(path: Path) -> Sequence[Amendment | AmendmentData]:
    """Read the amendments in a file. It is run only if its name ends in .py."""
    if path.suffix != ".py":
        return [read_amendment(path)]
    from pcdm_spec.notation import Amendment

    return defined_in(path, Amendment)


def defined_in(path: Path, kind: type[T]) -> list[T]:
    """Run a Python file, and return the objects of one kind that it defines or lists.

    pcdm's own objects are left out.
    """
    if path.suffix != ".py" or not path.is_file():
        raise InputError(f"{path}: expected a Python file whose name ends in .py.")
    try:
        with _importing_from(path.resolve().parent):
            names = runpy.run_path(str(path))
            values = [value for name, value in names.items() if not name.startswith("__")]
            found = [value for value in _within(values, _our_own()) if isinstance(value, kind)]
    except (Exception, SystemExit) as error:
        import traceback

        frames = traceback.walk_tb(error.__traceback__)
        lines = [line for frame, line in frames if frame.f_code.co_filename == str(path)]
        place = f"{path}, line {lines[-1]}" if lines else str(path)
        raise InputError(f"{place}: {type(error).__name__}: {error}") from error
    if not found:
        raise InputError(f"{path}: the file does not assign any {kind.__name__} to a name.")
    return found


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """Lets a file import those beside it, as `python` would.

    They are forgotten afterwards, since another file may have others of the same names.
    """
    before = set(sys.modules)
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    try:
        yield
    finally:
        beside = (name for name in sys.modules.keys() - before if _is_in(folder, name))
        for name in list(beside):
            if file := getattr(sys.modules.pop(name), "__file__", None):
                note_read(Path(file))
        sys.path.remove(str(folder))


def _is_in(folder: Path, module: str) -> bool:
    """Whether the module, or its package, is a file or folder directly inside this one."""
    package = module.partition(".")[0]
    place = getattr(sys.modules[module], "__file__", None) or folder / package
    is_ours = package in ("pcdm", "pcdm_spec", "pcdm_proofs")  # the folder may be a checkout's
    inside = Path(place) == folder / f"{package}.py" or Path(place).is_relative_to(folder / package)
    return inside and Path(place).exists() and not is_ours


def _our_own() -> dict[int, object]:
    return {
        id(value): value
        for name, module in list(sys.modules.items())
        if name.startswith(("pcdm_spec", "pcdm_proofs"))
        for value in vars(module).values()
    }


def _within(value: object, seen: dict[int, object]) -> Iterator[object]:
    """Yield each value once, however deep it is in lists, dictionaries and generators."""
    if id(value) in seen:
        return
    seen[id(value)] = value
    yield value
    if isinstance(value, Mapping | list | tuple | set | frozenset | GeneratorType | map):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _within(item, seen)
