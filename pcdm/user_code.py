"""Loads amendments and claims from a Python file that the user names for that purpose."""

import runpy
import sys
import traceback
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from .errors import InputError
from .model.choice import Model

T = TypeVar("T")


def amended(model: Model, files: Sequence[Path] | None) -> Model:
    if not files:
        return model
    from pcdm_spec.notation import Amendment

    added = [found for file in files for found in defined_in(file, Amendment)]
    return replace(model, amendments=(*model.amendments, *added))


def defined_in(path: Path, kind: type[T]) -> list[T]:
    """The objects of a kind that the file gives names to, apart from pcdm's own."""
    if path.suffix != ".py" or not path.is_file():
        raise InputError(f"{path}: expected a Python file whose name ends in .py.")
    try:
        names = runpy.run_path(str(path))
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        place = f"{path}, line {lines[-1]}" if lines else str(path)
        raise InputError(f"{place}: {type(error).__name__}: {error}") from error
    ours = {
        id(value)
        for name, module in list(sys.modules.items())
        if name.startswith(("pcdm_spec", "pcdm_proofs"))
        for value in vars(module).values()
    }
    found = {id(v): v for v in names.values() if isinstance(v, kind) and id(v) not in ours}
    if not found:
        raise InputError(f"{path}: it assigns no {kind.__name__} to a name.")
    return list(found.values())
