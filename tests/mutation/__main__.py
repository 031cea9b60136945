import argparse
import random
import sys
from collections import Counter
from multiprocessing import Pool

import pcdm
from pcdm.api.proving.proofs import claims
from tests.proofs.remembered import sharing_proofs

from .checks import CHECKS, first_catch
from .mutants import all_mutants
from .survivors import EXPLAINED

OUTCOMES = ("assembly", *CHECKS, "equivalent", "survived")


def judge(number):
    return first_catch(all_mutants()[number])


def main(words, sample):
    """Runs every mutant, or those whose names hold one of the words, or a sample of those."""
    mutants = all_mutants()
    chosen = [n for n, m in enumerate(mutants) if not words or any(w in m.name for w in words)]
    if sample:
        chosen = sorted(random.Random(0).sample(chosen, sample))
    print(f"{len(chosen)} of {len(mutants)} mutants")
    counts, unexplained = Counter(), []
    for model in (pcdm.Model(), pcdm.Model("dcp395", cdcm=True)):
        with sharing_proofs():  # the workers then prove only what a mutant has changed
            for claim in claims(model):
                pcdm.prove(claim, model)
    with Pool(maxtasksperchild=10) as pool:  # fresh workers, since each mutant's models are cached
        for number, (outcome, detail) in zip(chosen, pool.imap(judge, chosen), strict=True):
            mutant = mutants[number]
            counts[mutant.kind, outcome] += 1
            counts["all", outcome] += 1
            print(f"{outcome:16} {mutant.name} [{EXPLAINED.get(mutant.name, detail)}]", flush=True)
            if outcome == "survived" and mutant.name not in EXPLAINED:
                unexplained.append(mutant.name)

    print("\n| Mutation | Mutants | " + " | ".join(OUTCOMES) + " |")
    for kind in sorted({kind for kind, _ in counts}, key=lambda kind: (kind == "all", kind)):
        row = [counts[kind, outcome] for outcome in OUTCOMES]
        print(f"| {kind} | {sum(row)} | " + " | ".join(map(str, row)) + " |")
    live = len(chosen) - counts["all", "assembly"] - counts["all", "equivalent"]
    caught = 0
    for check in CHECKS:
        caught += counts["all", check]
        print(f"caught up to {check}: {caught} of {live} ({caught / max(live, 1):.1%})")
    print(f"survivors without a stated reason: {len(unexplained)}", *unexplained, sep="\n")
    return bool(unexplained)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=main.__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--sample", type=int, metavar="COUNT")
    sys.exit(main(**vars(parser.parse_args())))
