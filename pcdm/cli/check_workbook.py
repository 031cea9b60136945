"""`pcdm check-workbook`"""

import sys
from pathlib import Path

import click

from ..api.dataset import Dataset
from ..api.proving.proofs import starting_point
from ..datasets.inputs import with_values
from ..display.tables import Page
from ..files.writing import write_text
from ..workbooks import cell_tables, check, check_report, filled_copy
from ..workbooks.check import WorkbookVerdict
from . import console
from . import options as o
from .outputs import Written
from .report import Report


@click.command(
    "check-workbook",
    epilog="BOOK is an .xlsx or .xlsm file, filled in or blank. The exit code is 0 if the "
    "workbook is proved equal to the method, and 1 if it differs or pcdm cannot tell. "
    "--format csv lists the cells that hold each figure.",
)
@click.argument("book", type=o.PATH)
@click.option(
    "--cells",
    type=Written("the table", (".csv", ".html")),
    metavar="FILE",
    help="List the cells that hold each figure, by paragraph, in a .csv or .html file.",
)
@click.option(
    "--counterexample",
    type=o.NEW_DATASET,
    metavar="DATASET",
    help="If the workbook differs, save a dataset that shows the difference.",
)
@click.option(
    "--filled",
    type=Written("the copy"),
    metavar="COPY.xlsx",
    help="If the workbook differs, write a copy of it with that dataset filled in.",
)
@o.choices(without=["changes"])
@o.report()
def check_workbook(
    book: Path,
    cells: Path | None,
    counterexample: Path | None,
    filled: Path | None,
    choices: o.Choices,
    report: Report,
) -> None:
    """Prove that a spreadsheet follows the method, or find faults."""
    if filled:
        filled_copy.require_same_kind(book, filled)
    verdict = check.check_workbook(book, choices.request, choices.map_file, starting_point())
    _save(verdict, book, counterexample, filled)  # first, since only now can it be refused
    words = list(check_report.lines(verdict))
    report.show(
        page=Page(lines=words),
        records=[check_report.as_record(verdict)],
        table=cell_tables.as_table(verdict),
        notes={"csv": check_report.heading(verdict)},
    )
    if cells and cells.suffix.lower() == ".csv":
        console.show_csv(cell_tables.as_table(verdict), cells)
    elif cells:
        write_text(cells, cell_tables.as_html(verdict, words))
    sys.exit(0 if verdict.status == "equal" else 1)


def _save(verdict: WorkbookVerdict, book: Path, dataset: Path | None, filled: Path | None) -> None:
    if (found := verdict.counterexample) is None:
        if dataset or filled:
            console.warn(["There is no counterexample to write."])
        return
    if dataset:
        blank = Dataset(values={}, catalogue=found.wiring.model.catalogue)
        values = check_report.inputs_of(found)
        with_values(blank, values, company=f"A counterexample for {book.name}").save(dataset)
        if any(found.point[name] != usual for name, usual in found.wiring.extras.items()):
            console.warn(
                [
                    "The difference also depends on cells that are not inputs of the method. Use "
                    "--filled to see them."
                ]
            )
    if filled:
        filled_copy.write_filled(book, filled, found.cells)
