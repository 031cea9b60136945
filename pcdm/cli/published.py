"""`pcdm published`"""

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from ..engine.selection import Selection
from ..errors import InputError
from ..published import report as publications
from ..published.agreement import by_area_and_year
from ..published.publications import files_in, read_publications
from . import console
from . import options as o
from .report import Report


@click.command(
    epilog='FILE is a "Schedule of charges and other tables" workbook, which each company puts on '
    "the use of system charges page of its website; a tariff model with table 1181 or 1037; or a "
    "table of discounts. It may also be a zip or a folder of them. The exit code is 1 if a "
    "schedule is not consistent with itself."
)
@click.argument(
    "paths", metavar="FILE...", type=o.PATH, nargs=-1, required=True, callback=o.expanded
)
@o.chart_option
@o.report()
def published(paths: Sequence[Path], chart: Path | None, report: Report) -> None:
    """Show the discounts in a company's published prices."""
    cells = Selection(cdcm=True).compile("totals").program.cells
    files = files_in(paths)
    with console.progress("Files", len(files.members)) as advance:
        read = read_publications(files, cells, advance)
    found, problems = read.found, read.problems
    areas = by_area_and_year(found)
    if chart:
        from ..published.chart import draw_publications

        draw_publications(chart, [prices for rivals in areas for prices in rivals])
    report.show(
        page=publications.as_page(areas),
        records=publications.as_records(found),
        table=publications.as_table(found),
        notes={"csv": publications.verdicts(areas)},
    )
    console.warn(read.notes)
    for source, table_read in found:
        console.warn(table_read.notes, source)
        problems += [f"{source}: {problem}" for problem in table_read.unread]
    if problems:
        raise InputError(*problems)
    sys.exit(1 if any(each.table.faults for each in found) else 0)
