"""`pcdm published`"""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from ..datasets.inputs import starting_year
from ..errors import InputError
from ..output import publications
from ..output.publications import Publication
from ..output.tables import plain_text
from ..published.publications import read_publication
from ..selection import Selection
from ..wording import printable
from . import console
from . import options as o

_MOST_FAULTS = 12


@click.command(
    epilog='FILE is a "Schedule of charges and other tables" workbook, which each company puts on '
    "the use of system charges page of its website; a tariff model with table 1181 or 1037; or a "
    "table of discounts. The exit code is 1 if a schedule is not consistent with itself."
)
@click.argument("paths", metavar="FILE...", type=o.PATH, nargs=-1, required=True)
@o.chart_option
@o.report()
def published(paths: Sequence[Path], chart: Path | None, report: o.Report) -> None:
    """Show the discounts that a schedule of charges implies, or a table holds."""
    report.protect(paths, chart)
    cells = Selection(cdcm=True).compile("totals").program.cells
    found, problems = o.for_each(paths, lambda p: Publication(str(p), read_publication(p, cells)))
    ordered = sorted(found, key=lambda each: (each.area, starting_year(each.table.year) or 0))
    if chart:
        from ..output.charts import draw_publications

        draw_publications(chart, ordered)
    lines = [line for each in ordered for line in _verdict(each, is_alone=len(found) == 1)]
    if report.form == "json":
        console.show_json(map(publications.as_record, found), report.path)
    elif report.form == "csv":
        console.show_csv(publications.as_rows(ordered), report.path)
        console.warn(lines)
    else:
        table = publications.in_brief(ordered) if found[1:] else publications.in_full(found[0])
        text = plain_text([table], console.width() if sys.stdout.isatty() else 160)
        console.show_text("\n".join([text, *map(printable, lines)]).rstrip() + "\n", report.path)
    for source, table_read in found:
        console.warn(table_read.notes, source)
        problems += [f"{source}: {problem}" for problem in table_read.unread]
    if problems:
        raise InputError(*problems)
    sys.exit(1 if any(each.table.faults for each in found) else 0)


def _verdict(found: Publication, *, is_alone: bool) -> Iterator[str]:
    table = found.table
    if table.faults:
        yield (
            f"{found.source} is NOT consistent with itself, in {len(table.faults)} charges. A "
            "discount marked ? is the one that most of its charges imply."
        )
        yield from (f"  {fault}" for fault in table.faults[:_MOST_FAULTS])
        if len(table.faults) > _MOST_FAULTS:
            yield f"  and {len(table.faults) - _MOST_FAULTS} more, which --format json lists."
    elif is_alone and table.charges and table.is_consistent:
        yield (
            "The schedule is consistent: one discount fits every charge of its group, within "
            "rounding."
        )
