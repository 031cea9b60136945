"""Results go to standard output or a file; warnings and errors go to standard error."""

import json
import sys
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..display.tables import WIDTH, Page, ReportTable
from ..files.writing import csv_encoding, write_text
from ..wording import plural, printable

_MOST_PROBLEMS = 200
_QUIET_SECONDS = 5


def show_page(page: Page, output: Path | None) -> None:
    """Write a page to a file, or to standard output with tables fitted to the terminal."""
    if output or not page.tables or not sys.stdout.isatty():
        show_text(page.text(), output)
        return
    from rich.console import Console

    page.show(Console())


def width() -> int:
    """Return the number of characters that a line of output may have."""
    return _columns() if sys.stdout.isatty() else WIDTH


def show_json(records: Iterable[Mapping[str, Any]], output: Path | None) -> None:
    """Write each record as one line of JSON."""
    show_text("".join(json.dumps(record, allow_nan=False) + "\n" for record in records), output)


def show_csv(table: ReportTable, output: Path | None) -> None:
    """Write a table as CSV."""
    text = table.csv()
    show_text(text, output, csv_encoding(text))


def show_text(text: str, output: Path | None, encoding: str = "utf-8") -> None:
    """Write text to the file, or to standard output if there is none."""
    if output:
        write_text(output, text, encoding)
    else:
        print(text, end="", flush=True)


@contextmanager
def progress(task: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """Report progress: with a bar on a terminal, and otherwise with an occasional line."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bar:
            job = bar.add_task(task, total=total)
            yield lambda amount: bar.advance(job, amount)
        return
    done, due = 0, time.monotonic() + _QUIET_SECONDS

    def advance(amount: int) -> None:
        nonlocal done, due
        done += amount
        if time.monotonic() > due:
            note(f"{task}: {done:,}" + (f" of {total:,}" if total else ""))
            due = time.monotonic() + _QUIET_SECONDS

    yield advance


def note(message: str) -> None:
    """Print a message on standard error, wrapped if that is a terminal."""
    text = printable(message)
    if sys.stderr.isatty():  # a terminal would break the line in the middle of a word
        columns = _columns()
        text = textwrap.fill(
            text, columns, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
    print(text, file=sys.stderr)


def warn(messages: Iterable[str], source: str = "") -> None:
    """Print each message as a note, after the name of the file that it is about."""
    for message in messages:
        note(f"note: {source}: {message}" if source else f"note: {message}")


def report_problems(problems: Sequence[str]) -> None:
    """Print errors. A long list is shortened file by file, so every file is named."""
    by_file: dict[str, list[str]] = {}
    for problem in problems:
        by_file.setdefault(problem.partition(": ")[0], []).append(problem)
    is_long = len(problems) > _MOST_PROBLEMS
    most = max(_MOST_PROBLEMS // len(by_file), 1) if is_long else _MOST_PROBLEMS
    for file, own in by_file.items():
        for problem in own[:most]:
            note(f"error: {problem}")
        if (rest := len(own) - most) > 0:
            note(f"error: {file}: and {rest} more {plural(rest, 'problem')}.")


def _columns() -> int:
    import shutil

    return shutil.get_terminal_size().columns
