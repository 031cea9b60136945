"""What programs can rely on: the names, parameters, flags and output keys that the manual shows.

After a release, `python -m tests.released.surface >> tests/released/surface.txt` adds what is new.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import pkgutil
import re
import tempfile
from functools import cache
from pathlib import Path

import click

import pcdm.strategies
from pcdm.cli import app, main
from pcdm_spec.notation import Index, Quantity, Table
from tests import sources
from tests.support import EXAMPLE, ROOT

RECORD = Path(__file__).with_name("surface.txt")
EXPORTING = ("pcdm", "pcdm.strategies", "pcdm_spec", "pcdm_spec.notation", "pcdm_proofs")
DECLARING = ("pcdm_spec.dcp212", "pcdm_spec.amendments")
RUNS = (
    "run --cdcm --checksums",
    "explain",
    "explain u",
    "compare --to-method dcp231",
    "compare --to-dataset {other}",
    "compare --published {table}",
    "prove cap",
    "check-text {text}",
    "sweep --vary losses=5% -n 9",
    "sensitivity --cell EHV,LVdemand",
    "solve --for losses --when u>0",
    "bounds --vary losses=5%",
    "published {table}",
    "prove --claim losses>0",
    "review {reviews} --status",
    "conform --answers {answers}",
)


def names():
    for module in map(importlib.import_module, EXPORTING):
        for name in module.__all__:
            yield from _described(f"{module.__name__}.{name}", getattr(module, name))
    for package in map(importlib.import_module, DECLARING):
        for found in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
            module = importlib.import_module(found.name)
            source = inspect.getsource(module)
            for name, value in vars(module).items():
                kinds = Quantity | Table | Index  # the formula reference shows all of these
                if isinstance(value, kinds) and f"\n{name} = " in source and name[0] != "_":
                    yield f"{found.name}.{name}"


def _described(name, value):
    yield name
    if inspect.isclass(value):
        yield from _members(name, value)
    if inspect.isfunction(value) or (dataclasses.is_dataclass(value) and inspect.isclass(value)):
        for place, p in enumerate(inspect.signature(value).parameters.values()):
            at = "keyword" if p.kind is p.KEYWORD_ONLY else place
            if not p.name.startswith("_"):
                yield f"{name}({at}: {p.name})"
                if p.default is not p.empty:
                    yield f"{name}({p.name} is optional)"


def _members(name, kind):
    ours = (base for base in kind.__mro__ if base.__module__.startswith("pcdm"))
    for base in ours:
        for member in (*vars(base), *inspect.get_annotations(base)):
            if not member.startswith("_") and "sympy" not in _origin(kind, member):
                yield from _described(f"{name}.{member}", getattr(kind, member, None))


def _origin(kind, member):
    """The modules of the classes that have this member. sympy's own are sympy's to keep."""
    return " ".join(base.__module__ for base in kind.__mro__ if member in vars(base))


def flags():
    context = click.Context(app)
    for name in app.list_commands(context):
        for parameter in app.get_command(context, name).params:
            if isinstance(parameter, click.Option):
                yield from (f"pcdm {name} {flag}" for flag in parameter.opts)


def output_keys():
    text = sources.legal(sources.BEST)
    with tempfile.TemporaryDirectory() as folder:
        files = {
            "other": f"{folder}/o.toml",
            "table": f"{folder}/t.csv",
            "reviews": f"{folder}/r.toml",
            "text": text.path,
            "answers": f"{folder}/a.jsonl",
        }
        Path(files["answers"]).write_text('{"id": "plain", "discounts": {"EHV": {"LV demand": 0}}}')
        options = {"check-text": list(map(str, text.options))}
        _output("convert", str(EXAMPLE), files["other"], "--set", "losses=1000")
        _output("run", "--format", "csv", "-o", files["table"])
        for run in RUNS:
            words = [word.format(**files) for word in run.split()]
            words += options.get(words[0], [])
            record = json.loads(_output(*words, "--format", "json").splitlines()[0])
            yield from (f"pcdm {run}: JSON {path}" for path in _paths(record))
            headings = _output(*words, "--format", "csv").splitlines()[0].split(",")
            yield from (f"pcdm {run}: CSV {heading}" for heading in headings)


def _paths(value, depth=4):
    """Of the tables keyed by label or figure, the first row stands for the rest."""
    if isinstance(value, list) and value:
        yield from _paths(value[0], depth)
    if isinstance(value, dict) and depth:
        labelled = not all(key.isidentifier() for key in value)
        for key in list(value)[:1] if labelled else value:
            yield key
            yield from (f"{key}/{path}" for path in _paths(value[key], depth - 1))


def _output(*arguments):
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()),
        contextlib.suppress(SystemExit),
    ):
        main(arguments)
    return out.getvalue()


def _code_in(prose):
    return " ".join(re.findall(r"(?s)```.*?```|`[^`]+`", prose))


@cache
def _manual():
    """What the manual sets as code, and the source of its page of Python reference."""
    docs = ROOT / "docs"
    pages = (path.read_text(encoding="utf-8") for path in (ROOT / "README.md", *docs.glob("*.md")))
    examples = (path.read_text(encoding="utf-8") for path in docs.glob("examples/*.py"))
    return " ".join([*map(_code_in, pages), *examples]), (docs / "api.rst").read_text("utf-8")


def _is_in(word, text, before=r"\b"):
    return bool(re.search(rf"{before}{re.escape(word)}\b", text))


def shown(lines):
    """Those that the manual shows. It prints every flag, quantity and public function's call."""
    lines = list(dict.fromkeys(lines))
    return [line for line in lines if _is_shown(line, set(lines))]


def _is_shown(line, others):
    if line.startswith(DECLARING) or re.fullmatch(r"pcdm \S+ -\S+", line):
        return True
    code, reference = _manual()
    if line.startswith("pcdm "):
        return _is_in(re.split(r"/|JSON |CSV ", line)[-1], code)
    name, _, parameter = line.partition("(")
    module, owner, *members = re.sub(r"\.(notation|strategies)\.", r"_\1.", name).split(".")
    described = ""
    if module == "pcdm":  # the reference prints its docstring, and the members that it lists
        listed = re.search(rf"\b{owner}\S*\n +:members: (.*)", reference)
        described = f"{_code_in(inspect.getdoc(getattr(pcdm, owner)) or '')} {listed and listed[1]}"
        if parameter and not members and owner[0].isupper() and owner != "Model":
            return False  # users are given these objects, and do not make them
    elif module != "pcdm_strategies":
        keyword = re.sub(r"^\w+: | is optional|\)", "", parameter)
        is_optional = f"{name}({keyword} is optional)" in others
        if not _is_in(owner, code) or (is_optional and not _is_in(keyword, code)):
            return False
    return all(_is_in(each, described) or _is_in(each, code, r"\.") for each in members)


def recorded():
    return RECORD.read_text(encoding="utf-8").splitlines()


if __name__ == "__main__":
    known = set(recorded())
    for line in shown([*names(), *flags(), *output_keys()]):
        if line not in known:
            print(line)
