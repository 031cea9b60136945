"""One evaluation's discounts as tables, JSON and CSV."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from ..datasets.inputs import Inputs
from ..display.tables import WHICH_DISCOUNT, Column, ReportTable, columns, plain_text
from ..errors import InputError, UndefinedError
from ..wording import in_table, printable
from .checksums import checksums
from .defaults import PRACTICE, basis
from .evaluation.advice import fitted_figures
from .evaluation.compiled import Compiled
from .evaluation.figures import Evaluation
from .evaluation.scalar import Number
from .selection import Selection

CDCM_TITLE = "CDCM discounts (from practice, not from legal text)"
_CSV_COLUMNS = (
    *columns("input", "company", "charging_year", "method", "reading"),
    *WHICH_DISCOUNT,
    Column("discount", "fraction"),
    Column("checksum", "number"),
    Column("fitted"),
)


def model_line(results: Evaluation) -> str:
    """Return the line that names the method and reading of some results."""
    first = next(iter(results.dataset.catalogue.method_years))
    basis = "" if results.model.method == first else " (amendments from practice, not legal text)"
    return f"Method {results.model.description}{basis}"


def basis_of(results: Evaluation) -> str:
    """Say whether the results follow the legal text or the companies' method, and why."""
    return basis(results.model, results.dataset.provenance)


def tables(results: Evaluation, *, with_checksums: bool = False) -> list[ReportTable]:
    """Lay out the discounts as the companies publish them, followed by any other results."""
    title = [results.dataset.title, model_line(results), basis_of(results)]
    found = []
    if discounts := results.discounts:
        users = columns(*next(iter(discounts.values())), kind="fraction")
        rows: list[list[object]] = [[name, *row.values()] for name, row in discounts.items()]
        if with_checksums:
            users.append(Column("Checksum", "number"))
            for row, checksum in zip(rows, checksums(discounts).values(), strict=True):
                row.append(f"{checksum:07}")
        found.append(ReportTable([Column("Category"), *users], rows, title))
    if cdcm := results.cdcm_discounts:
        rows = [[tariff, value] for tariff, value in cdcm.items()]
        if with_checksums:
            rows.append(["Checksum", f"{checksums({'': cdcm})['']:07}"])
        headings = [Column("Boundary and end user"), Column("Discount", "fraction")]
        found.append(ReportTable(headings, rows, [CDCM_TITLE] if found else [*title, CDCM_TITLE]))
    program = results.model.program
    for name, figures in program.added_results.items():
        about = program.quantities[name]
        rows = [[label, in_table(results[each], about.unit)] for label, each in figures.items()]
        headings = [Column(""), Column(name, "number")]
        found.append(ReportTable(headings, rows, [f"{about.title} ({about.citation})"]))
    return found


def as_text(results: Evaluation) -> str:
    """Lay out the discounts and their notes as plain text."""
    notes = "".join(f"\n{printable(warning)}" for warning in results.notes)
    return (plain_text(tables(results)) + notes).rstrip()


def as_html(results: Evaluation) -> str:
    """Lay out the discounts and their notes for a notebook."""
    import html

    notes = "".join(f"<li>{html.escape(warning)}</li>" for warning in results.notes)
    return "".join(table.html() for table in tables(results)) + f"<ul>{notes}</ul>"


def as_record(
    results: Evaluation, warnings: Sequence[str], *, with_checksums: bool
) -> dict[str, Any]:
    """Return the discounts and every other figure of a run, for JSON."""
    dataset, model = results.dataset, results.model
    record = _identity(model, dataset) | {"discounts": results.discounts}
    if results.cdcm_discounts:
        record["cdcm_discounts"] = results.cdcm_discounts
    if added := _added(results):
        record["other_results"] = added
    if with_checksums:
        record["checksums"] = checksums(results.discounts)
    units = {name: info.unit for name, info in model.program.quantities.items()}
    record |= {"values": dict(results), "units": units, "warnings": list(warnings)}
    if model.program.given:
        record["given"] = list(model.program.given)
    if fitted := {n: source for n, source in dataset.fitted.items() if n in model.program.needed}:
        record["fitted"] = fitted
    return record


def undefined_record(model: Selection, dataset: Inputs, error: UndefinedError) -> dict[str, Any]:
    """Return the JSON record of a dataset whose discounts have no value."""
    return _identity(model.compile(dataset.capex_form), dataset) | {
        "discounts": {},
        "values": {},
        "warnings": list(error.problems),
        "undefined": [cause._asdict() for cause in error.causes],
    }


def as_fractions(results: Evaluation) -> dict[str, str]:
    """Return each figure exactly, as text such as "18/265"."""
    exact = Evaluation.of(results.model, results.dataset, exact=True)
    # By way of Decimal, since Python refuses to print an integer of over 4,300 digits.
    ratios = {name: map(Decimal, value.as_integer_ratio()) for name, value in exact.items()}
    return {name: "/".join(map(str, pair)).removesuffix("/1") for name, pair in ratios.items()}


def _identity(model: Compiled, dataset: Inputs) -> dict[str, Any]:
    return {
        "input": dataset.source,
        "company": dataset.company,
        "charging_year": dataset.charging_year,
        "method": model.method,
        "reading": model.reading,
        "basis": basis(model, dataset.provenance),
        "options": dict(model.options),
        "amendments": list(model.amendments),
    }


def as_table(runs: Sequence[Evaluation], *, with_checksums: bool) -> ReportTable:
    """Return one row for each result of each run, for CSV.

    A last column names any fitted figures, because the file may travel without its notes.
    """
    table = ReportTable(
        _CSV_COLUMNS, [row for results in runs for row in _rows_of(results, with_checksums)]
    )
    wanted = {"checksum": with_checksums, "fitted": any(row[-1] for row in table.rows)}
    return table.select(*(key for key in table.keys if wanted.get(key, True)))


def _rows_of(results: Evaluation, with_checksums: bool) -> Iterator[Sequence[object]]:
    dataset, model = results.dataset, results.model
    start = [dataset.source, dataset.company, dataset.charging_year, model.method, model.reading]
    fitted = " ".join(fitted_figures(model.program, dataset))
    discounts = {**results.discounts, "CDCM": results.cdcm_discounts}
    sums = {}
    if with_checksums:
        sums = checksums(results.discounts) | checksums({"CDCM": results.cdcm_discounts})
    for category, row in (*discounts.items(), *_added(results).items()):
        for user, value in row.items():
            yield [*start, category, user, value, sums.get(category), fitted]


def _added(results: Evaluation) -> dict[str, dict[str, Number]]:
    return {
        name: {label: results[figure] for label, figure in figures.items()}
        for name, figures in results.model.program.added_results.items()
    }


def notes_on_practice(model: Selection, results: Evaluation) -> list[str]:
    """Say how far the results are from the practice reading's, if another was used."""
    if model.reading == PRACTICE:
        return []
    try:
        theirs = replace(model, reading=PRACTICE, read={}).evaluate(results.dataset)
    except InputError:
        return [f"The {PRACTICE} reading has no result for this dataset."]
    program = results.model.program
    shared = (n for n in program.results if n in theirs and program.about(n).unit == "fraction")
    gap = 100 * max((abs(float(theirs[name] - results[name])) for name in shared), default=0)
    if gap < 1e-10:
        return []
    size = f"{gap:.2f}" if gap >= 0.005 else f"{gap:.1g}"
    return [
        f"The {PRACTICE} reading changes these discounts by up to {size} percentage points: "
        f"see --reading {PRACTICE}, or pcdm compare."
    ]
