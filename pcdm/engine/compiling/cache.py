"""Keeps compiled artefacts in the user's cache folder, so that a repeat run needs no sympy.

The folder is trusted as `__pycache__` is: what it holds is run. Only the user can write to it.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import TypeVar, cast

from ...files.writing import replacing

T = TypeVar("T")

_DIGEST_BYTES = 32


def cached(name: str, build: Callable[[], T], keeps: Callable[[T], bool] = lambda _: True) -> T:
    """Return the named artefact from the cache, building and storing it if it is missing."""
    path = folder() / hashlib.sha256(f"{_fingerprint()} {name}".encode()).hexdigest()[:32]
    with suppress(OSError):
        stored = path.read_bytes()
        digest, payload = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
        if digest == _seal(path, payload):
            return cast(T, pickle.loads(payload))
    artefact = build()
    if not keeps(artefact):
        return artefact
    payload = pickle.dumps(artefact)
    with suppress(OSError):  # a cache that cannot be written only costs time
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with replacing(path) as draft:
            draft.write_bytes(_seal(path, payload) + payload)
    return artefact


def folder() -> Path:
    """Return the cache folder, which PCDM_CACHE overrides."""
    if chosen := os.environ.get("PCDM_CACHE"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_cache_path("pcdm")


def _seal(path: Path, payload: bytes) -> bytes:
    """Return the digest that protects a cache entry from damage.

    It covers the file's name too, so that one entry cannot pass for another.
    """
    return hashlib.sha256(path.name.encode() + payload).digest()


@cache
def _fingerprint() -> str:
    """A digest of the specification's source, the code that compiles it, and sympy's version."""
    here, package = Path(__file__).parent, Path(__file__).parents[2]
    sources = [
        *_folder_of("pcdm_spec").rglob("*.py"),
        *_folder_of("pcdm_proofs").glob("meaning/*.py"),
        *here.glob("*.py"),
        package / "catalogue" / "artefacts.py",
        package / "names.py",
        package / "engine" / "evaluation" / "rounding.py",
        _folder_of("sympy") / "release.py",  # which states its version
    ]
    return _digest(sources)


@cache
def whole_source() -> str:
    """A digest of all three packages, for what any of their code could change."""
    folders = Path(__file__).parents[2], _folder_of("pcdm_spec"), _folder_of("pcdm_proofs")
    return _digest([path for folder in folders for path in folder.rglob("*.py")])


def _digest(sources: list[Path]) -> str:
    digest = hashlib.sha256(sys.version.encode())
    for path in sorted(sources, key=str):
        digest.update(path.name.encode() + b"\0" + path.read_bytes() + b"\0")
    return digest.hexdigest()


def _folder_of(package: str) -> Path:
    # Neither imports the package. The first finds it even if a program has barred its import.
    found = PathFinder.find_spec(package) or find_spec(package)
    assert found and found.origin
    return Path(found.origin).parent
