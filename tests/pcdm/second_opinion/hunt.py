"""Pairs generated proposals with generated claims, and sets each verdict against exact runs.

`python -m tests.pcdm.second_opinion.hunt 5000` tries so many pairs, on every core.
"""

import gc
import random
import sys
import tempfile
from collections import Counter
from multiprocessing import Pool
from pathlib import Path

import pcdm
from pcdm.second_opinion.trials import Trials
from pcdm_spec.notation.units import unit_text
from tests.pcdm.proposals.files import amendment, rewrite

CLAIMS_EACH, SECONDS = 25, 0.3
SPEC = pcdm.Model().specification("totals")
FORMULAS = ("discount", "u", "p", "allocation", "revenue_not_to_share", "allocated_cost", "meav")
REWRITES = ("{0} * 90%", "min({0}, {0} * {1})", "abs({0})", "max({0}, 0)", "{0} + {0} * {1}")
CLAIMS = (
    "sum(after({0})) {1} sum({0})",
    "after(sum({0})) - sum({0}) {1} 0",
    "max(after({0})) {1} max({0})",
    "min(after({0})) {1} min({0})",
    "after({0}) {1} {0}",
    "any(after({0}) {1} {0})",
    "all({0} {1} 0) or not all(after({0}) {1} 0)",
    "any(after({0}) {1} 0) or not any({0} {1} 0)",
    "after({0}) {1} max({0})",
    "sum(abs(after({0}))) {1} sum(abs({0})) and {0} = {0}",
)


def changes(generator, number):
    """Of each kind in turn, and for rows in each table in turn. Gives the figures to ask about."""
    kinds = (new_row, new_row, removed_row, changed_row, new_input, new_default, fixed, rewritten)
    kind, tables = kinds[number % len(kinds)], list(SPEC.tables.values())
    turn = number // len(kinds) * 2 + (number % len(kinds) == 1)
    table = tables[(turn if kind is new_row else turn // 2) % len(tables)]
    made, about = kind(generator, table)
    if generator.random() < 0.3:
        made += rewritten(generator, table)[0]
    return made, about


def over(table):
    return [n for n, q in SPEC.quantities.items() if table.name in (i.table for i in q.over)]


def new_row(generator, table):
    cells = generator.choice(list(table.records.values()))
    return [{"table": table.name, "row": "New", "cells": dict(cells)}], over(table)


def removed_row(generator, table):
    label = generator.choice(table.labels)
    return [{"table": table.name, "row": label, "remove": True}], over(table)


def changed_row(generator, table):
    cells = dict(generator.choice(list(table.records.values())))
    label = generator.choice(table.labels)
    return [{"table": table.name, "row": label, "cells": cells}], over(table)


def new_input(generator, _):
    rows = generator.choice([{}, {"for_each": "level"}, {"for_each": "category"}])
    levy = {"input": "levy", "unit": "£m", "default": 2, "minimum": 0, **rows}
    added = rewrite("revenue_not_to_share", "revenue_not_to_share + sum(levy)")
    return [levy, added], ["levy", "revenue_not_to_share", "u"]


def new_default(generator, _):
    name = generator.choice(["network_length_split", "network_length_split[EHV]"])
    return [{"input": name, "default": "50%"}], ["network_length_split", "uncapped_discount"]


def fixed(generator, _):
    name = generator.choice(["losses", "total_cost", "units_distributed", "allowed_revenue"])
    formula = generator.choice([f"{name} * 2", f"5 {unit_text(SPEC.quantities[name].unit)}"])
    return [rewrite(name, formula.replace("5 £", "£5m"))], [name]


def rewritten(generator, _):
    name = generator.choice(FORMULAS)
    figure = generator.choice([name, generator.choice(SPEC.steps_of(name)).name])
    formula = generator.choice(REWRITES).format(name, "share")
    share = [rewrite("share", "50%")] if "share" in formula.split() or "share)" in formula else []
    return [*share, rewrite(figure, formula), rewrite(figure, f"{name} * 99%")], [name]


def outcomes(number, count=CLAIMS_EACH):
    """For one proposal, each claim with what became of it."""
    generator = random.Random(number)
    made, about = changes(generator, number)
    with tempfile.TemporaryDirectory() as folder:
        models = [pcdm.Model(), pcdm.Model(amendments=[amendment(Path(folder, "a.toml"), *made)])]
    try:
        models[1].specification("totals")
    except pcdm.InputError:
        return [("proposal refused", made, "")]
    found = []
    for _ in range(count):
        generator.shuffle(models)  # the second model may have fewer rows, as well as more
        name = generator.choice([*about, *about, "discount"])
        claim = generator.choice(CLAIMS).format(name, generator.choice(["=", "=", "<=", ">="]))
        found.append(
            (outcome(claim, *models, about_a_dataset=generator.random() < 0.3), made, claim)
        )
    return found


def outcome(claim, model, to, *, about_a_dataset):
    more = {"dataset": pcdm.example(), "vary": ["losses=5%"]} if about_a_dataset else {}
    try:
        proof = pcdm.prove(claim, model=model, to=to, seconds=SECONDS, **more)
    except pcdm.InputError:
        return "claim refused"
    if proof.is_internal_error:
        return "DISAGREEMENT"
    if proof.status == "refuted" and "irrational" not in proof.explanation:
        replay = Trials([model, to], proof.counterexample, free={}).opinion(claim)
        return "refuted" if replay.against else "DISAGREEMENT"
    return "proved, but untried" if "cross-checked" in " ".join(proof.notes) else proof.status


def main(wanted):
    gc.set_threshold(200_000)
    counts = Counter()
    with Pool(maxtasksperchild=10) as pool:
        for found in pool.imap_unordered(outcomes, range(wanted)):
            counts.update(status for status, _, _ in found)
            for each in (
                each for each in found if each[0] in ("DISAGREEMENT", "proved, but untried")
            ):
                print(*each, flush=True)
            if sum(n for status, n in counts.items() if "refused" not in status) >= wanted:
                break
    print(dict(counts))
    return bool(counts["DISAGREEMENT"])


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1])))
