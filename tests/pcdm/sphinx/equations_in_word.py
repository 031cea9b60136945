"""Reads Word's equations back as sympy expressions, with none of the code that wrote them."""

# ruff: noqa: RUF001

import re

import sympy

from pcdm_spec.notation import terms as t
from pcdm_spec.notation.conditions import ALWAYS
from pcdm_spec.notation.printing import LATEX, show
from pcdm_spec.notation.units import unit_text

MATH = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"
_NAMES = {"Sum": sympy.Function("Sum"), "min": sympy.Function("min"), "max": sympy.Function("max")}
_GREEK = {
    "Delta": "Δ", "delta": "δ", "mu": "μ", "nu": "ν", "kappa": "κ", "lambda": "λ", "rho": "ρ",
    "sigma": "σ", "tau": "τ", "pi": "π", "epsilon": "ϵ", "ell": "ℓ", "leq": "≤", "in": "∈",
    "neq": "≠", "notin": "∉", "tilde": "~", "hat": "^",
}  # fmt: skip


def _atom(text):
    """Its letters in any order, since LaTeX and Word order their scripts differently."""
    return sympy.Symbol("".join(sorted(re.sub(r"[\s(){}_:∶'′]", "", text))))


def _letters(element):
    accents = {"\u0303": "~", "\u0302": "^"}
    marks = (accents.get(each.get(f"{MATH}val"), "") for each in element.iter(f"{MATH}chr"))
    return "".join([*(each.text for each in element.iter(f"{MATH}t")), *marks])


def read_back(math):
    """The two sides of an `oMath` element."""
    atoms = []

    def named(element):
        atoms.append(_atom(_letters(element)))
        return f"atom{len(atoms) - 1}"

    def row(parent):
        return " ".join(part(each) for each in parent if not each.tag.endswith("Pr"))

    def part(element):
        kind, text = element.tag.removeprefix(MATH), _letters(element)
        if kind == "f":
            return f"(({row(element[0])}) / ({row(element[1])}))"
        if kind == "d":
            return f"({row(element[1])})"
        if kind == "nary":
            return f"Sum({named(element[1])}, {row(element[3])})"
        if kind == "r" and re.fullmatch(r"[\d.]+", text):
            return f"Rational('{text}')"
        if kind == "r" and (text in ("min", "max") or re.fullmatch(r"[\s=+−×,]", text)):
            return text.strip().replace("−", "-").replace("×", "*")
        return named(element)

    # Two things side by side are multiplied, as in £1. A column's name and a row make one entry.
    source = re.sub(r"(atom\d+) \((atom\d+)\)", r"\1 * \2", row(math))
    source = re.sub(r"(?<=[\d)]) +(?=[(\w])", " * ", source)
    names = {**_NAMES, "Rational": sympy.Rational, **{f"atom{n}": a for n, a in enumerate(atoms)}}
    return tuple(eval(side, names) for side in source.split("="))


def _of_latex(latex):
    latex = re.sub(r"\\[,;]|\\text|\^", "", latex)
    return _atom(re.sub(r"\\([A-Za-z]+)", lambda found: _GREEK[found[1]], latex).replace("\\", ""))


def expected(term):
    match term:
        case t.Conversion(value):
            source, target = (_atom(unit_text(unit)) for unit in term.units)
            return sympy.Rational(value) * target / source
        case t.Amount(value):
            return sympy.Rational(value) * _atom(unit_text(term.unit))
        case t.Constant(value):
            return sympy.Rational(value)
        case t.Lookup(entry):
            return _atom(entry.column) * _of_latex(entry.index.symbol)
        case t.Min(left, right) | t.Max(left, right):
            return _NAMES[type(term).__name__.lower()](expected(left), expected(right))
        case t.Binary(left, right):
            return type(term).in_sympy(expected(left), expected(right))
        case t.Sum(body, index, where):
            rows = index.symbol + ("" if where == ALWAYS else show(where, LATEX))
            return _NAMES["Sum"](_of_latex(rows), expected(body))
    return _of_latex(show(term, LATEX))


def cases_of(term):
    if not isinstance(term, t.Cases):
        return [term]
    return [case for _, branch in term.branches for case in cases_of(branch)]
