"""Measures `pcdm conform`: each mutant answers the suite, as another program would."""

import argparse
import random
import sys
from collections import Counter
from functools import cache
from multiprocessing import Pool

import pcdm
from pcdm.conformance.cases import suite_for
from pcdm.conformance.certainty import TOLERANCE
from pcdm.conformance.probes import paragraph_of
from pcdm.conformance.replies import Reply
from pcdm.conformance.running import Answers
from pcdm.conformance.verdict import ConformanceVerdict
from pcdm.engine.compiling.compiler import compile_program
from pcdm.engine.evaluation.scalar import FLOATS, run
from pcdm_spec import specification
from pcdm_spec.notation import SpecificationError, Table
from pcdm_spec.notation.quantities import Proviso
from pcdm_spec.notation.tables import Row

from .mutants import all_mutants
from .survivors import EXPLAINED

REPORTS = ("discounts alone", "every figure")


@cache
def _suite(model):
    return suite_for(model, [pcdm.example(model=model, capex=form) for form in ("totals", "full")])


def verdicts(mutant, choices):
    """The verdict for each kind of report."""
    setting = {key: value for key, value in mutant.setting.items() if key != "capex"}
    suite = _suite(pcdm.Model(**choices | setting))
    programs = {
        capex: compile_program(mutant.applied_to(suite.model.specification(capex)))
        for capex in {case.capex for case in suite.cases}
    }
    alone, every = Answers(), Answers()
    for case in suite.cases:
        sound, program = suite.program(case), programs[case.capex]
        given = dict(zip(sound.figures, case.values, strict=True))
        values = run(program, [given.get(name, 0.0) for name in program.inputs], FLOATS)
        figures = {n: values[program.positions[n]] for n in given if n in program.figures}
        every.replies[case.name] = Reply(figures=figures)
        alone.replies[case.name] = Reply(figures={name: figures[name] for name in sound.results})
    return [ConformanceVerdict(suite, answers, TOLERANCE) for answers in (alone, every)]


def changes_a_result(mutant):
    """Whether any formula that a result depends on is written out differently."""
    original = specification(**{"cdcm": True} | mutant.setting)
    results = [s.name for f in original.formulas if f.result for s in original.steps_of(f.name)]
    before, after = (
        {name: spec.steps[name].expression for name in spec.upstream(results)}
        for spec in (original, mutant.applied_to(original))
    )
    return before != after


def right_paragraph(mutant, spec):
    changed = mutant.original
    if isinstance(changed, Row):
        return paragraph_of(spec.tables[changed.table])
    if isinstance(changed, Table):
        return paragraph_of(spec.tables[changed.name])
    return paragraph_of(
        spec.quantities[changed.formula if isinstance(changed, Proviso) else changed.name]
    )


def judge(number):
    """The outcome, the right paragraph, and the paragraphs named for each kind of report."""
    mutant = all_mutants()[number]
    try:
        if not changes_a_result(mutant):
            return "equivalent", "", []
        for choices in ({}, {"cdcm": True}, {"reading": "practice"}):
            found = verdicts(mutant, choices)
            if found[0].status == "differs":
                spec = found[0].suite.model.specification(mutant.setting.get("capex", "full"))
                return "fails", right_paragraph(mutant, spec), [each.paragraphs for each in found]
    except SpecificationError:
        return "does not assemble", "", []
    return "equivalent" if mutant.name in EXPLAINED else "conforms", "", []


def main(words, sample):
    """Runs every mutant, or those whose names hold one of the words, or a sample of those."""
    mutants = all_mutants()
    chosen = [n for n, m in enumerate(mutants) if not words or any(w in m.name for w in words)]
    if sample:
        chosen = sorted(random.Random(0).sample(chosen, sample))
    counts = Counter()
    with Pool(maxtasksperchild=50) as pool:
        for number, (outcome, right, named) in zip(chosen, pool.imap(judge, chosen), strict=True):
            print(f"{outcome:10} {mutants[number].name} [{right}] {named}", flush=True)
            counts[outcome] += 1
            for report, paragraphs in zip(REPORTS, named, strict=False):
                counts[f"first, from {report}"] += right in paragraphs[:1]
                counts[f"in the first two, from {report}"] += right in paragraphs[:2]
    print(*(f"{count:5} {what}" for what, count in counts.items()), sep="\n")
    return bool(counts["conforms"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=main.__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--sample", type=int, metavar="COUNT")
    sys.exit(main(**vars(parser.parse_args())))
