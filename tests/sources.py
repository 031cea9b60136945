"""The files that a user brings: made up, and also real where ../shared has the real ones."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pcdm
from pcdm.legal_text.check import check_text
from pcdm.legal_text.fingerprints import read_fingerprints
from pcdm.legal_text.make_fingerprints import make_fingerprints
from pcdm.legal_text.schedules import read_copy
from pcdm_spec import specification

from .made_up import legal_text, method_m
from .support import SHARED, once, real, shared

MADE_UP, REAL = "made-up", "real"
KINDS = (MADE_UP, REAL) if SHARED.exists() else (MADE_UP,)
BEST = KINDS[-1]  # for a test that is too slow to run on both

# Some of what the redline strikes, found here by its neighbours and not through the fingerprints.
STRUCK = [
    r"(four)\s+five",
    r"uses (T)the",
    r"percentages (are used) to",
    r"and (less) ?the DNO",
    r"d(D)iscount",
    r"(I)LDNO",
    r"(33kV)EHV/HV",
    r"levels\.?\s*(Indirect operating[^.]+\.)",
    r"(25\.5 Data from the RRP[^:]+?for each network level\.)",
    r"paragraph 25\.14E\. (the\s+percentage share[^\[]+?calculation\.)",
]


class Company(NamedTuple):
    """One company's Method M files. `dataset` holds the same figures, and is not the workbook's."""

    yml: Path
    workbook: Path
    dataset: pcdm.Dataset

    def first_discount(self, **changes):
        """As `pcdm run` shows it."""
        results = pcdm.evaluate(self.dataset.with_inputs(changes))
        return f"{results.discounts['0000']['LV demand']:.2%}"


class LegalText(NamedTuple):
    """`path` is a redline as plain text, and `marked` has ~~ either side of some struck words."""

    path: Path
    marked: str
    fingerprints_file: Path | None

    @property
    def plain(self):
        return self.path.read_text(encoding="utf-8")

    @property
    def options(self):
        return ("--fingerprints", self.fingerprints_file) if self.fingerprints_file else ()

    @property
    def fingerprints(self):
        return read_fingerprints(self.fingerprints_file)

    def signed(self, cli, path):
        """A file of sign-offs that agrees to every paragraph."""
        every = [word for n in self.fingerprints.paragraphs for word in ("--paragraph", n)]
        verdict = ("--name", "A test", "--verdict", "agree")
        assert (
            cli("review", path, "--legal-text", self.path, *self.options, *verdict, *every).code
            == 0
        )
        return path

    def check(self, path, spec=None):
        return check_text(path, spec or specification(), self.fingerprints)


@cache
def company(kind):
    if kind == REAL:
        yml = real("2015-02/ENWL")
        return Company(yml, shared("reference/workbooks/ENWL-2015-02.xlsx"), pcdm.load(yml))
    dataset = method_m.dataset()
    workbook = once("company.xlsx", lambda path: method_m.save_workbook(dataset, path))
    return Company(made_up_file(0), workbook, dataset)


def made_up_file(seed):
    dataset = method_m.dataset(f"Made Up {seed}", seed) if seed else method_m.dataset()
    return once(f"company-{seed}.yml", lambda path: method_m.save_yaml(dataset, path))


def dataset_files(*names):
    """These reference cases, or else as many made-up companies."""
    if BEST == REAL:
        return [real(name) for name in names]
    return [made_up_file(seed) for seed in range(len(names))]


@cache
def legal(kind):
    if kind == REAL:
        path = shared("legal/dcp212-legal-text.txt")
        return LegalText(path, _with_marks(path.read_text(encoding="utf-8")), None)
    marked = legal_text.marked()

    def fingerprint(path):
        known = read_fingerprints()
        made = make_fingerprints(read_copy(_saved("marked.txt", marked), known), known)
        path.write_text(made.as_json(), encoding="utf-8")

    flat = _saved("legal-text.txt", marked.replace("~~", ""))
    return LegalText(flat, marked, once("fingerprints.json", fingerprint))


def _saved(name, text):
    return once(name, lambda path: path.write_text(text, encoding="utf-8"))


def _with_marks(text):
    for pattern in STRUCK:
        text, count = re.subn(pattern, lambda m: m[0].replace(m[1], f"~~{m[1]}~~", 1), text)
        assert count == 2, pattern
    return text
