"""The checks that a mutant faces, in order. Each gives what caught it, or None."""

from functools import cache

import pcdm
from pcdm.api.proving.proofs import starting_point
from pcdm.engine.compiling.compiler import compile_program
from pcdm_proofs.claims import claims_for
from pcdm_proofs.deciding.prover import decide
from pcdm_spec import specification
from pcdm_spec.notation import SpecificationError
from tests import sources
from tests.proofs.remembered import sharing_proofs
from tests.reference import differences, model_for
from tests.support import READINGS, case_names, read_case
from tests.worked import WORKED

SECONDS = 2


def first_catch(mutant, kinds=None):
    """The first of these kinds of check to catch the mutant and its name, or ("survived", "")."""
    try:
        if is_equivalent(mutant):
            return "equivalent", "it expands to the same formulas"
        for kind in kinds or CHECKS:
            if caught := CHECKS[kind](mutant):
                return kind, caught
    except SpecificationError as error:
        return "assembly", str(error)
    return "survived", ""


def is_equivalent(mutant):
    original = specification(**mutant.setting)
    mutated = mutant.applied_to(original).steps
    return {n: s.expression for n, s in original.steps.items()} == {
        n: s.expression for n, s in mutated.items()
    }


def by_proofs(mutant):
    """A claim that only loses its proof counts, since `pcdm prove` fails on it."""

    def variants(read, capex):
        setting = mutant.setting | {
            "read": {**mutant.setting.get("read", {}), **read},
            "capex": capex,
        }
        return mutant.applied_to(specification(**setting))

    for claim in claims_for(variants):
        with sharing_proofs():
            verdict = decide(claim, variants, starting_point(), seconds=SECONDS)
        if not verdict.as_expected:
            return f"{claim.name} is {verdict.status}"
    return None


@cache
def _case(name):
    path, expected = read_case(name)
    return pcdm.load(path), expected


@cache
def _compiled(mutant, model, capex):
    program = compile_program(mutant.applied_to(model.specification(capex)))
    return pcdm.CompiledModel(model.method, model.reading, model.options, (), "", program)


def by_reference_cases(mutant):
    for name in case_names():
        dataset, expected = _case(name)
        for reading in READINGS:
            model = model_for(expected, reading)
            try:
                results = _compiled(mutant, model, "totals").evaluate(dataset)
                if max(differences(results, expected, reading).values()) > 1e-12:
                    return name
            except pcdm.InputError:
                return name
    return None


def by_worked_examples(mutant):
    for name, case in WORKED.items():
        try:
            compiled = _compiled(mutant, pcdm.Model(read=case.read), "full")
            if case.found(compiled.evaluate(case.dataset, exact=True)) != case.expected:
                return name
        except pcdm.InputError:
            return name
    return None


def by_legal_text(mutant):
    text = sources.legal(sources.BEST)
    differences = text.check(text.path, mutant.applied_to(specification())).differences
    return differences[0] if differences else None


CHECKS = {
    "proofs": by_proofs,
    "reference cases": by_reference_cases,
    "worked examples": by_worked_examples,
    "legal text": by_legal_text,
}
