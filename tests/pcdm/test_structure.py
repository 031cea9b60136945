"""What import-linter does not hold: see pyproject.toml for the layers."""

import ast
import subprocess
import sys

import grimp
import pytest

from pcdm.display import tables
from tests.support import ROOT

HEAVY = {
    "defusedxml", "docx", "furo", "matplotlib", "numba", "numpy", "openpyxl", "pcdm_spec",
    "pint", "platformdirs", "pyarrow", "rich", "sphinx", "sympy", "tomlkit", "tomllib", "xlrd",
    "pypdfium2", "typst", "xlsxwriter", "yaml", "z3",
    # Between them, these would add a tenth to a repeat run.
    "difflib", "filelock", "html", "shutil", "tempfile", "traceback", "zipfile",
}  # fmt: skip


def lines_inside_functions(path):
    functions = (
        n for n in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(n, ast.FunctionDef)
    )
    return {line for f in functions for line in range(f.lineno, f.end_lineno + 1)}


def test_an_import_inside_a_function_puts_off_a_heavy_library():
    graph = grimp.build_graph("pcdm", include_external_packages=True, cache_dir=None)
    eager, lazy = {}, []
    for path in (ROOT / "pcdm").rglob("*.py"):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        inside = lines_inside_functions(path)
        for other in graph.find_modules_directly_imported_by(module):
            for found in graph.get_import_details(importer=module, imported=other):
                if found["line_number"] in inside:
                    lazy.append((module, other))
                elif not found["line_contents"].startswith(" "):
                    eager.setdefault(module, set()).add(other)

    def is_heavy(module):
        return module in HEAVY or any(map(is_heavy, eager.get(module, ())))

    assert len(lazy) > 10
    assert [pair for pair in lazy if not is_heavy(pair[1])] == []


@pytest.mark.slow
@pytest.mark.parametrize("command", [["explain", "u"], ["sensitivity"]])
def test_a_repeat_needs_no_sympy(command):
    script = (
        "import atexit, os, sys; from pcdm.cli import main;"
        "atexit.register(lambda: os._exit(7 + ('sympy' in sys.modules))); main(sys.argv[1:])"
    )
    codes = [
        subprocess.run([sys.executable, "-c", script, *command], capture_output=True).returncode
        for _ in range(2)
    ]
    assert codes[1] == 7


@pytest.mark.parametrize("width", range(14, 24))
def test_a_plain_table_is_laid_out_as_rich_would(width):
    columns = [tables.Column("Name"), *tables.columns("A b", "C", kind="number")]
    table = tables.ReportTable(columns, [["x y z", "£1", None], ["", 22.5, -3]], ["T"])
    lines = [line.rstrip() for line in tables._wrapped(table, width).rstrip().splitlines()]
    assert tables.plain_text([table], width).splitlines() == lines
