"""The command line. Commands import what they need only when run, to keep start-up short."""

import io
import sys
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

from ..errors import InputError, MissingExtraError
from . import check_text, compare, docs, explain, files, prove, run, sensitivity, sweep
from .console import report_problems

app = typer.Typer(
    help="The discounts that DNOs give to LDNOs, calculated from a verifiable specification.",
    epilog="Exit codes: 0 success, 1 a check failed, 2 bad input or usage.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _command in (
    run.run,
    explain.explain,
    prove.prove,
    check_text.check_text,
    docs.docs,
    files.template,
    files.convert,
    files.export,
    compare.compare,
    sweep.sweep,
    sensitivity.sensitivity,
):
    app.command()(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"pcdm {version('pcdm')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe on Windows would lack £, − or ─
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app(arguments, prog_name="pcdm")
    except InputError as error:
        report_problems(error.problems)
        sys.exit(2)
    except MissingExtraError as error:
        report_problems([str(error)])
        sys.exit(2)
    sys.exit(0)
