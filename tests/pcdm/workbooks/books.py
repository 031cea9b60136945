"""The workbooks that tests check, and copies of them with some cells changed."""

import warnings

import openpyxl

import pcdm
from pcdm.api.proving.proofs import starting_point
from pcdm.api.requests import Request
from pcdm.workbooks.check import check_workbook
from pcdm.workbooks.export import export
from tests.made_up import method_m, workbooks
from tests.support import once

PRACTICE = pcdm.Model(reading="practice")


def _save_exported(path):
    export(path, PRACTICE.specification("totals"), PRACTICE.evaluate(method_m.dataset()))


LAYOUTS = {
    "exported": _save_exported,
    "numbered": workbooks.save_numbered,
    "mapped": workbooks.save_mapped,
}


def built(layout):
    return once(f"{layout}.xlsx", LAYOUTS[layout])


def map_beside(path):
    return path.with_suffix(".toml") if path.with_suffix(".toml").exists() else None


def checked(path, model=PRACTICE, like=None):
    """With the map that lies beside it, or beside the workbook that it is `like`."""
    return check_workbook(
        path, Request.for_model(model), map_beside(like or path), starting_point()
    )


def load(path, **options):
    with warnings.catch_warnings(action="ignore"):
        return openpyxl.load_workbook(path, **options)


def changed(source, path, changes):
    """A change is a cell's new content, or a function of its old one."""
    book = load(source)
    for name, change in changes.items():
        sheet, _, place = name.partition("!")
        book[sheet][place] = change(book[sheet][place].value) if callable(change) else change
    book.save(path)
    if map_beside(source):
        path.with_suffix(".toml").write_bytes(map_beside(source).read_bytes())
    return path
