"""Puts an obligation to Z3."""

from concurrent.futures import ThreadPoolExecutor, wait
from fractions import Fraction
from typing import Any

from pcdm_spec.notation import conditions as c
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.node import Node

from .obligation import Obligation

_HEADS = {
    t.Plus: "+",
    t.Minus: "-",
    t.Times: "*",
    t.Total: "+ 0.0",
    c.All: "and true",
    c.AnyOf: "or false",
}


class Script:
    """SMT-LIB text that is satisfiable if the goal can be false.

    Variables are numbered as they are met, so obligations of the same shape give the same text.
    Z3's own division is never used, since it gives x / 0 a value. A quotient is a new variable q
    with q × divisor = dividend, which says nothing about q when the divisor is zero.
    """

    def __init__(self, obligation: Obligation) -> None:
        self.variables: dict[object, str] = {}
        self._lines: list[str] = []
        for name, term in obligation.definitions.items():
            self._assert(f"(= {self._variable(name)} {self._print(term)})")
            if name not in obligation.doubtful:
                self._assert(f"(and true {self._defined(term)})")
        for premise in obligation.premises:
            self._assert(self._print(premise))
        self._assert(f"(not {self._print(obligation.goal)})")
        declarations = (f"(declare-const {name} Real)" for name in self.variables.values())
        self.text = "\n".join([*declarations, *self._lines])

    def solve(self, seconds: float) -> tuple[str, dict[str, Fraction]]:
        """ "unsat", "sat" or "unknown", and for "sat" the value of each figure."""
        import z3

        context = z3.Context()  # a fresh one, so that no earlier query can sway this one
        solver = z3.Solver(ctx=context)
        solver.set(timeout=max(1, round(seconds * 1000)), ctrl_c=False)
        solver.from_string(self.text)
        # Z3 would swallow Ctrl-C and answer "unknown". From another thread, Python gets it.
        with ThreadPoolExecutor(1) as pool:
            job = pool.submit(solver.check)
            try:
                answer = str(job.result())
            finally:
                while not job.done():
                    context.interrupt()
                    wait([job], 0.05)
        if answer != "sat":
            return answer, {}
        model = solver.model()
        return answer, {
            name: _fraction(model.eval(z3.Real(variable, context), model_completion=True))
            for name, variable in self.variables.items()
            if isinstance(name, str)
        }

    def _assert(self, text: str) -> None:
        self._lines.append(f"(assert {text})")

    def _defined(self, node: Node) -> str:
        return " ".join(f"(distinct {self._print(divisor)} 0.0)" for divisor in t.divisors(node))

    def _variable(self, meaning: object) -> str:
        return self.variables.setdefault(meaning, f"x{len(self.variables)}")

    def _print(self, node: Node) -> str:
        match node:
            case t.Figure(name):
                return self._variable(name)
            case t.Constant(value):
                size = f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
                return f"(- {size})" if value < 0 else size
            case t.Over(left, right):
                if node not in self.variables:
                    top, bottom, q = self._print(left), self._print(right), self._variable(node)
                    self._assert(f"(or (= {bottom} 0.0) (= (* {q} {bottom}) {top}))")
                return self._variable(node)
            case t.Min(left, right) | t.Max(left, right):
                a, b = self._print(left), self._print(right)
                return f"(ite ({'<' if isinstance(node, t.Min) else '>'} {a} {b}) {a} {b})"
            case c.Comparison(sign, left, right):
                head = sign.replace("!=", "distinct")
                return (
                    f"(and ({head} {self._print(left)} {self._print(right)}) {self._defined(node)})"
                )
        return f"({_HEADS[type(node)]} {' '.join(map(self._print, node.args))})"


def _fraction(number: Any) -> Fraction:
    rational = number.approx(30) if hasattr(number, "approx") else number
    return Fraction(rational.as_fraction())
