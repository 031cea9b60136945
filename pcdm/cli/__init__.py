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

# Each is in the module of its own name.
_COMMANDS = (
    "run", "explain", "compare", "published", "fit", "prove", "solve", "bounds",
    "check-text", "check-workbook", "draft-map", "fingerprint", "review", "docs", "template",
    "convert", "export", "sweep", "sensitivity", "conform",
)  # fmt: skip
_SIGNALLED = 128  # a shell adds the number of the signal that stopped a program


@cache
def _command(name: str) -> click.Command:
    return guarded(getattr(import_module(f".{name}", __name__), name))


class _LazyGroup(click.Group):
    """Imports only the command that is asked for, so that `pcdm run` loads no sympy or NumPy."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        return _command(cmd_name.replace("-", "_"))

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:  # Click would exit with 1, as if a check had failed
            sys.exit(_SIGNALLED + signal.SIGINT)


@click.group(
    cls=_LazyGroup,
    epilog="Exit codes: 0 success, 1 a check failed, 2 bad input or usage, 130 interrupted.",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="pcdm", message="pcdm %(version)s")
def app() -> None:
    """The discounts that DNOs give to LDNOs, calculated from a verifiable specification."""


def main(arguments: Sequence[str] | None = None) -> NoReturn:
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
    """Python would try a failed write again as it exits, and change the exit code."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _take_over_the_process() -> None:
    gc.set_threshold(200_000)  # it is short, and looking for cycles would slow it
    atexit.register(gc.freeze)
    for name in {"SIGTERM", "SIGHUP"} & vars(signal).keys():  # leave no draft behind
        if signal.getsignal(getattr(signal, name)) is signal.SIG_DFL:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(_SIGNALLED + number))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would only spin
