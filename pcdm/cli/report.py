"""Where a command's results go, and in which form: a table, JSON or CSV."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..display.tables import Page, ReportTable
from ..errors import InputError
from . import console

_FORMS = {".csv": "csv", ".json": "json", ".jsonl": "json"}
_NOT_REPORTS = {
    ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".docx", ".doc", ".pdf", ".png", ".svg", ".html",
    ".htm", ".parquet", ".toml", ".yml", ".yaml", ".xml", ".tsv",
}  # fmt: skip


@dataclass(frozen=True)
class Report:
    """The destination and format of a command's results."""

    asked: str | None
    path: Path | None
    documents: Sequence[str] = ()

    def __post_init__(self) -> None:
        self.check_name(self.documents)

    def check_name(self, documents: Sequence[str] = ()) -> None:
        """Refuses a misleading name. `documents` are the other endings that can be written."""
        if self.suffix in documents:
            if self.asked:
                raise InputError(f"{self.path}: --format cannot be used with a {self.suffix} file.")
        elif self.suffix in _NOT_REPORTS:
            kinds = ", ".join(["text", *documents, ".csv"])
            raise InputError(
                f"{self.path}: this command writes {kinds} or .json. For a workbook, use "
                "pcdm export, and for a dataset, pcdm convert."
            )

    @property
    def suffix(self) -> str:
        """The ending of the output file's name in lower case, or an empty string."""
        return self.path.suffix.lower() if self.path else ""

    def show(
        self,
        *,
        page: Page,
        table: ReportTable,
        records: Iterable[Mapping[str, Any]] | None = None,
        notes: Mapping[str, Iterable[str]] | None = None,
        basis: str = "",
    ) -> None:
        """Write the results in the form that the user asked for.

        People get the `page`, and CSV gets the `table`. JSON gets the `records`, or else the
        table's rows. `notes` has, for each form, whatever that form has no place for, and goes to
        standard error. `basis` says which model was used, which the page must already state.
        """
        if self.form == "json":
            about = {"basis": basis} if basis else {}
            chosen = table.records() if records is None else records
            console.show_json(({**record, **about} for record in chosen), self.path)
        elif self.form == "csv":
            console.warn(filter(None, [basis]))
            console.show_csv(table, self.path)
        else:
            console.show_page(page, self.path)
        console.warn((notes or {}).get(self.form, ()))

    def say(self, *sentences: str) -> None:
        """Show a result that is only words. With JSON or CSV, it goes to standard error."""
        if self.form == "table":
            console.show_page(Page(lines=sentences), self.path)
        else:
            console.note(" ".join(sentences))

    @property
    def form(self) -> str:
        """The format that was asked for, or else the one that the file's name implies."""
        return self.asked or _FORMS.get(self.suffix, "table")
