"""`pcdm prove --counterexamples`: saves each one, and says how to run it again."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...datasets.inputs import as_stated
from ...datasets.numbers import number_text
from ...datasets.writing.formats import DATASET_SIGN
from ...engine.selection import options_for
from ...files.folders import expect_in, staging
from ...wording import command_line, repeated
from ..dataset import Dataset
from ..models import Model
from .proofs import Proof, second_run_of

_LONGEST_NAME = 100
_NOTHING = {"counterexample": None, "replay": None}


class Files(NamedTuple):
    """The user's files that a replay must name."""

    claims: Path | None
    amendments: Sequence[Path]
    to_amendments: Sequence[Path]


def expect(names: Sequence[str], folder: Path | None) -> None:
    """Check that the counterexamples can be saved in a folder, before anything is proved."""
    if folder:
        endings = (".toml", ".after.toml")
        expect_in(folder, [stem + end for stem in _stems(names) for end in endings], DATASET_SIGN)


def save(
    proofs: Sequence[Proof], folder: Path | None, model: Model, files: Files
) -> list[dict[str, str | None]]:
    """Save each counterexample, and return each proof's file and the command that replays it."""
    if folder is None:
        return [dict(_NOTHING) for _ in proofs]
    stems = _stems([proof.claim.name for proof in proofs])
    with staging(folder) as scratch:
        return [
            _saved(proof, folder / f"{stem}.toml", scratch, model, files)
            for proof, stem in zip(proofs, stems, strict=True)
        ]


def _stems(names: Sequence[str]) -> Iterator[str]:
    """Yield a file name for each claim. No two are the same, even if case is ignored."""
    seen = Counter[str]()
    for name in names:
        stem = re.sub(r"[^\w-]+", "-", name)[:_LONGEST_NAME]
        seen[stem.casefold()] += 1
        count = seen[stem.casefold()]
        yield f"{stem}.{count}" if count > 1 else stem


def _saved(
    proof: Proof, path: Path, scratch: Path, model: Model, files: Files
) -> dict[str, str | None]:
    """Save one counterexample with only its model's own inputs, so that it opens anywhere.

    In the replay, `--set` gives the rest.
    """
    dataset, claim = proof.counterexample, proof.claim
    claims_file, amendments, to_amendments = files
    if not dataset:
        return dict(_NOTHING)
    dataset = as_stated(dataset)
    own = _for_model(dataset, model)
    own.save(scratch / path.name)
    options = options_for(proof.model, repeated("--amendment", amendments))
    if afterwards := second_run_of(proof):
        later_path, later_options = path.with_suffix(".after.toml"), options
        if proof.to:
            both = repeated("--amendment", [*amendments, *to_amendments])
            later_options = options_for(proof.to, both)
        _for_model(as_stated(afterwards), proof.to or model).save(scratch / later_path.name)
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
