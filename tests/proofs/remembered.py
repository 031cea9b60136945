"""Lets tests share proofs. Most claims are the same problem under most methods and mutants."""

import hashlib
from contextlib import contextmanager
from unittest import mock

from pcdm_proofs.claim import Verdict
from pcdm_proofs.deciding import prover
from pcdm_spec.notation.node import per_node
from tests.support import common_folder

_text = per_node(str)


@contextmanager
def sharing_proofs():
    """A proof stands for any problem with the same goals, assumptions, ranges and formulas."""
    decide, folder = prover.decide_problem, common_folder() / "proofs"
    folder.mkdir(exist_ok=True)

    def remembering(problem, start, seconds, *, checks_proofs):
        if problem.expected != "proved" or not checks_proofs:
            return decide(problem, start, seconds, checks_proofs=checks_proofs)
        path = folder / _digest(problem)
        if path.exists() and (reason := path.read_text("utf-8")):
            forms = (problem.capex,)
            return Verdict(problem.claim, "proved", "proved", forms, problem.coverage, reason)
        verdict = decide(problem, start, seconds)
        if verdict.status == "proved":
            path.write_text(verdict.reason)
        return verdict

    with mock.patch.object(prover, "decide_problem", remembering):
        yield


def _digest(problem):
    steps = problem.steps.values()
    formulas = [
        (step.name, _text(step.expression)) for step in steps if step.expression is not None
    ]
    conditions = [list(map(_text, each)) for each in (problem.goals, problem.assumptions)]
    whole = problem.claim.name, conditions, problem.spans, formulas
    return hashlib.sha256(repr(whole).encode()).hexdigest()
