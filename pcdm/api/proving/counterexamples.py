"""`pcdm prove --counterexamples`: saves each one, and says how to run it again."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...datasets.inputs import as_stated
from ...datasets.numbers import number_text
from ...engine.selection import options_for
from ...files.writing import make_folder
from ...wording import command_line, repeated
from ..dataset import Dataset
from ..models import Model
from .proofs import Proof, second_run_of

_LONGEST_NAME = 100


def paths(proofs: Sequence[Proof], folder: Path | None) -> list[Path | None]:
    """One for each, and no two alike even where case counts for nothing."""
    if folder is None:
        return [None for _ in proofs]
    found: list[Path | None] = []
    seen = Counter[str]()
    for proof in proofs:
        stem = re.sub(r"[^\w-]+", "-", proof.claim.name)[:_LONGEST_NAME]
        seen[stem.casefold()] += 1
        count = seen[stem.casefold()]
        found.append(folder / (f"{stem}.{count}.toml" if count > 1 else f"{stem}.toml"))
    return found


def saved(
    proof: Proof,
    path: Path | None,
    claims_file: Path | None,
    model: Model,
    amendments: Sequence[Path],
    to_amendments: Sequence[Path],
) -> dict[str, str | None]:
    """Saves the counterexample, and gives the command that replays it.

    The file holds only its model's own inputs, so that it opens anywhere. `--set` gives the rest.
    """
    dataset, claim = proof.counterexample, proof.claim
    if not (path and dataset):
        return {"counterexample": None, "replay": None}
    make_folder(path.parent)
    dataset = as_stated(dataset)
    own = _for_model(dataset, model)
    own.save(path)
    options = options_for(proof.model, repeated("--amendment", amendments))
    if afterwards := second_run_of(proof):
        later_path, later_options = path.with_suffix(".after.toml"), options
        if proof.to:
            files = repeated("--amendment", [*amendments, *to_amendments])
            later_options = options_for(proof.to, files)
        _for_model(as_stated(afterwards), proof.to or model).save(later_path)
        return {
            "counterexample": str(path),
            "replay": _command(path, options),
            "replay_after": _command(later_path, later_options),
        }
    if claim.adds:
        options += ["--with-claim", f"{claims_file}:{claim.name}" if claims_file else claim.name]
    added = (f"{n}={number_text(value)}" for n, value in dataset.values.items() if n not in own)
    options += repeated("--set", added)
    return {"counterexample": str(path), "replay": _command(path, options)}


def _for_model(dataset: Dataset, model: Model) -> Dataset:
    known = {name for info in model.catalogue.quantities.values() for name in info.figures.values()}
    values = {name: value for name, value in dataset.values.items() if name in known}
    return replace(dataset, values=values, catalogue=model.catalogue)


def _command(path: Path, options: Sequence[str]) -> str:
    return command_line(["pcdm", "run", str(path), *options])
