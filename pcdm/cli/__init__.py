"""The command line."""

import atexit
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import NoReturn

import click

from ..errors import InputError, MissingExtraError
from ..files.guard import Refusal
from .console import report_problems
from .outputs import guarded

# The commands, under the headings of --help. Each is in the module of its own name.
_JOBS = {
    "Calculate the discounts": ("run", "explain", "compare", "template", "convert"),
    "Review the formulas against the legal text": ("review", "check-text", "fingerprint"),
    "Probe edge cases, and test your own program": (
        "conform", "solve", "bounds", "prove", "sweep", "sensitivity",
    ),
    "Publish the formulas": ("docs", "export"),
    "Audit published prices and spreadsheets": ("published", "fit", "check-workbook", "draft-map"),
}  # fmt: skip
_COMMANDS = [name for names in _JOBS.values() for name in names]
_SIGNALLED = 128  # a shell adds the number of the signal that stopped a program


@cache
def _command(name: str) -> click.Command:
    module = name.replace("-", "_")
    return guarded(getattr(import_module(f".{module}", __name__), module))


class _LazyGroup(click.Group):
    """Imports only the command that is asked for, so that `pcdm run` loads no sympy or NumPy."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _command(cmd_name) if cmd_name in _COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, _COMMANDS))
        for job, names in _JOBS.items():
            summaries = [(n.ljust(width), _command(n).get_short_help_str(limit=200)) for n in names]
            with formatter.section(job):
                formatter.write_dl(summaries)

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:  # Click would exit with 1, as if a check had failed
            sys.exit(_SIGNALLED + signal.SIGINT)


@click.group(
    cls=_LazyGroup,
    epilog="The exit code is 0 for success, 1 if a check failed, 2 for bad input or usage, and "
    "130 if the command was interrupted.",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="pcdm", message="pcdm %(version)s")
def app() -> None:
    """Calculate, check and publish the discounts that Britain's electricity distribution companies
    (DNOs) give to smaller networks (LDNOs).

    Start with `pcdm run`, which uses a made-up example. Every command has its own --help.
    """


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command line with these arguments, or else the process's own, and exit."""
    if arguments is None:
        _take_over_the_process()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe on Windows would lack £, − or ─
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    problems: Sequence[str] = ()
    try:
        # On Windows Click would match a pattern such as "cap*" against the folder's files.
        app.main(arguments, prog_name="pcdm", windows_expand_args=False)
    except InputError as error:
        problems = error.problems
    except (MissingExtraError, Refusal) as error:
        problems = (str(error),)
    except OSError as error:  # named files are reported where they are opened
        problems = (f"{error.filename or 'standard output'}: {error.strerror or error}.",)
    with suppress(OSError):  # standard error may be what cannot be written
        report_problems(problems)
    if arguments is None:
        _drop_unwritten_output()
    sys.exit(2)


def _drop_unwritten_output() -> None:
    """Discard any output that could not be written.

    Python would try a failed write again as it exits, and change the exit code.
    """
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _take_over_the_process() -> None:
    gc.set_threshold(200_000)  # it is short, and looking for cycles would slow it
    atexit.register(gc.freeze)
    for name in {"SIGTERM", "SIGHUP", "SIGBREAK"} & vars(signal).keys():  # leave no draft behind
        if signal.getsignal(getattr(signal, name)) is signal.SIG_DFL:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(_SIGNALLED + number))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would only spin
