"""Finds datasets on each side of every cap and floor, and on the limit itself."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Context
from fractions import Fraction
from typing import TypeAlias

from pcdm_proofs.meaning.exact import Figures, is_met
from pcdm_proofs.meaning.interval import Interval
from pcdm_proofs.solving.one_unknown import solutions
from pcdm_spec.notation import Condition, equal
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.cautions import sides_of
from pcdm_spec.notation.expansion import Step
from pcdm_spec.notation.node import walk

from .probes import Probe, Prober, paragraph_of, slug

_Changes: TypeAlias = Mapping[str, Fraction]
_MET = "is exactly met"
_MOST_TRIED = 4  # inputs, for one condition
_DIGITS = Context(prec=15)  # as many as a float keeps


class EdgeFinder:
    """Searches for datasets that reach the caps and floors which no case has reached yet.

    `seen` has the figures of the cases so far, and the caller adds to it as they are made.
    """

    def __init__(self, prober: Prober, seen: Sequence[Figures]) -> None:
        self._spec, self._program, self._seen = prober.spec, prober.program, seen
        self._plain = Figures(self._spec.steps, {n: Fraction(v) for n, v in prober.plain.items()})
        needed = (step for name, step in self._spec.steps.items() if name in self._program.needed)
        self._steps = [(step, step.expression) for step in needed if step.expression is not None]

    def limits(self) -> Iterator[Probe]:
        """Yield probes on both sides of each cap and floor, and on one limit of each kind."""
        met = set[object]()
        for step, expression in self._steps:
            for limit in (part for part in walk(expression) if isinstance(part, t.Min | t.Max)):
                free, bound = sides_of(limit, self._spec.quantities)
                if isinstance(limit, t.Min):
                    kind, sides = "cap", {"acts": free > bound, "is clear": free < bound}
                else:
                    kind, sides = "floor", {"acts": free < bound, "is clear": free > bound}
                wanted = {
                    w: c for w, c in sides.items() if not any(is_met(c, f) for f in self._seen)
                }
                if (step.quantity.name, kind, bound) not in met:
                    wanted[_MET] = equal(free, bound)
                for words, condition in wanted.items():
                    sentence = f"The {kind} {words} in {step.title}."
                    for probe in _probe(
                        f"{kind} {words}", sentence, step, self._meeting(condition)
                    ):
                        yield probe
                        if words == _MET:
                            met.add((step.quantity.name, kind, bound))

    def _meeting(self, condition: Condition) -> Iterator[_Changes]:
        """Yield changes that meet a condition. Each solves it exactly for one input."""
        for name in self._behind(t.names_in(condition))[:_MOST_TRIED]:
            span = self._program.inputs[name].range
            found = solutions(self._plain, name, span, lambda judge: judge(condition, False))
            points = [_inside(each.interval, self._plain[name]) for each in found]
            if points:
                yield {name: min(points, key=lambda point: abs(point - self._plain[name]))}

    def _behind(self, figures: Sequence[str]) -> list[str]:
        """List the inputs behind some figures, in the order in which to try changing them.

        Inputs of any sign come first, and single figures come before those in a table.
        """
        upstream, inputs = self._spec.upstream(figures), self._program.inputs
        return sorted(
            (name for name in inputs if name in upstream and not inputs[name].presumed_from),
            key=lambda n: (inputs[n].low is not None, not self._plain[n], len(inputs[n].figures)),
        )


def _inside(interval: Interval, usual: Fraction) -> Fraction:
    """Choose a point well inside an interval, preferring zero if the interval holds it."""
    if interval.admits(Fraction(0)) and usual:
        return Fraction(0)
    if interval.is_bounded:
        return sum(interval.ends, Fraction(0)) / len(interval.ends)
    end = interval.ends[0] if interval.ends else usual
    step = abs(end - usual) or abs(end) or 1
    return end + step if interval.high is None else end - step


def _probe(kind: str, sentence: str, step: Step, ways: Iterator[_Changes]) -> Iterator[Probe]:
    """Yield one probe that makes the first of these `ways` of changing the inputs, if any."""
    decimals = (
        {name: _DIGITS.divide(each.numerator, each.denominator) for name, each in way.items()}
        for way in ways
    )
    if first := next(decimals, None):
        name, paragraphs = slug(f"{kind} {step.name}"), (paragraph_of(step.quantity),)
        yield Probe(name, sentence, paragraphs, first, may_fail=True, others=decimals)
