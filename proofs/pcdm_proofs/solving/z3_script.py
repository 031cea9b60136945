"""Puts an obligation to Z3."""

import time
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from pcdm_spec.notation import conditions as c
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.node import Node

from ..meaning.clock import time_left
from ..meaning.fold import Fold

_DIGITS = 30  # to which an irrational value is rounded
_GRACE_SECONDS = 0.5  # after which Z3 is stopped, since it can overrun its own limit
_INTERRUPT_SECONDS = 0.05  # between requests to stop, since Z3 can miss one


@dataclass(frozen=True)
class Obligation:
    """One small question: do these definitions and premises force this goal?

    A figure without a definition may take any real value that the premises allow. So a proof
    carries over to the whole method, while a failure may only mean that too little of the method
    was shown. Divisors in the definitions are taken to be non-zero, except in those of the
    `doubtful` figures. The premises and the goal are in normal form.
    """

    definitions: Mapping[str, t.Term]
    premises: Sequence[c.Condition]
    goal: c.Condition
    doubtful: Collection[str] = ()


class Script(Fold[str]):
    """SMT-LIB text that is satisfiable if the goal can be false.

    Variables are numbered as they are met, so obligations of the same shape give the same text.
    Z3's own division is never used, since it gives x / 0 a value. A quotient is a new variable q
    with q × divisor = dividend, which says nothing about q when the divisor is zero.
    """

    def __init__(self, obligation: Obligation) -> None:
        self.variables: dict[object, str] = {}
        self._lines: list[str] = []
        for name, term in obligation.definitions.items():
            self._assert(f"(= {self._variable(name)} {self.of(term)})")
            if name not in obligation.doubtful:
                self._assert(f"(and true {self._defined(term)})")
        for premise in obligation.premises:
            self._assert(self._condition(premise))
        self._assert(f"(not {self._condition(obligation.goal)})")
        declarations = (f"(declare-const {name} Real)" for name in self.variables.values())
        self.text = "\n".join([*declarations, *self._lines])

    def solve(self, seconds: float) -> tuple[str, dict[str, Fraction]]:
        """Return "unsat", "sat" or "unknown", and for "sat" the value of each figure."""
        import z3

        seconds = min(seconds, time_left())
        context = z3.Context()  # a fresh one, so that no earlier query can sway this one
        solver = z3.Solver(ctx=context)
        solver.set(timeout=max(1, round(seconds * 1000)), ctrl_c=False)
        solver.from_string(self.text)
        # Z3 would swallow Ctrl-C and answer "unknown". From another thread, Python gets it.
        with ThreadPoolExecutor(1) as pool:
            job = pool.submit(solver.check)
            deadline = time.monotonic() + seconds + _GRACE_SECONDS
            try:
                while not job.done() and time.monotonic() < deadline:
                    wait([job], _INTERRUPT_SECONDS)  # on Windows, Ctrl-C cannot end a wait
                answer = str(job.result()) if job.done() else "unknown"
            finally:
                while not job.done():
                    context.interrupt()
                    wait([job], _INTERRUPT_SECONDS)
        if answer != "sat":
            return answer, {}
        model = solver.model()
        return answer, {
            name: _fraction(model.eval(z3.Real(variable, context), model_completion=True))
            for name, variable in self.variables.items()
            if isinstance(name, str)
        }

    def figure(self, name: str) -> str:
        return self._variable(name)

    def number(self, value: Fraction) -> str:
        size = f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
        return f"(- {size})" if value < 0 else size

    def total(self, parts: Sequence[str]) -> str:
        return f"(+ 0.0 {' '.join(parts)})"

    def plus(self, left: str, right: str) -> str:
        return f"(+ {left} {right})"

    def minus(self, left: str, right: str) -> str:
        return f"(- {left} {right})"

    def times(self, left: str, right: str) -> str:
        return f"(* {left} {right})"

    def over(self, numerator: str, denominator: str, written: t.Over) -> str:
        if written not in self.variables:
            product = f"(* {self._variable(written)} {denominator})"
            self._assert(f"(or (= {denominator} 0.0) (= {product} {numerator}))")
        return self._variable(written)

    def lowest(self, left: str, right: str) -> str:
        return f"(ite (< {left} {right}) {left} {right})"

    def highest(self, left: str, right: str) -> str:
        return f"(ite (> {left} {right}) {left} {right})"

    def _assert(self, text: str) -> None:
        self._lines.append(f"(assert {text})")

    def _defined(self, node: Node) -> str:
        return " ".join(f"(distinct {self.of(divisor)} 0.0)" for divisor in t.divisors(node))

    def _variable(self, meaning: object) -> str:
        return self.variables.setdefault(meaning, f"x{len(self.variables)}")

    def _condition(self, condition: c.Condition) -> str:
        if isinstance(condition, c.Comparison):
            sign = "distinct" if condition.sign == "!=" else condition.sign
            left, right = self.of(condition.left), self.of(condition.right)
            return f"(and ({sign} {left} {right}) {self._defined(condition)})"
        head = "and true" if isinstance(condition, c.All) else "or false"
        return f"({head} {' '.join(map(self._condition, condition.args))})"


def _fraction(number: Any) -> Fraction:
    rational = number.approx(_DIGITS) if hasattr(number, "approx") else number
    return Fraction(rational.as_fraction())
