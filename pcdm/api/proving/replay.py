"""`pcdm run --with-claim`: the figures that a claim adds, such as those of a second run."""

import re
from pathlib import Path

from pcdm_proofs import Claim
from pcdm_spec.notation.terms import quantities_in

from ...display.tables import Column, ReportTable
from ...errors import InputError
from ...wording import with_unit
from ..models import Model, Results
from ..user_code import defined_in
from . import proofs as proving


def claim_named(reference: str, model: Model) -> Claim:
    """Find one claim, given as NAME or as FILE.py:NAME."""
    own = re.fullmatch(r"(.+?\.py):(.*)", reference, re.DOTALL)
    known = defined_in(Path(own[1]), Claim) if own else proving.claims(model)
    claim, *others = proving.claims_named(known, [own[2] if own else reference])
    if others:
        raise InputError(f"--with-claim: {len(others) + 1} claims have that name. Choose one.")
    return claim


def figures_table(claim: Claim, results: Results) -> ReportTable:
    """Return the value of each figure that a claim names."""
    infos = (results.model.program.quantities[name] for name in quantities_in(claim.holds))
    rows = [
        [name, with_unit(results[name], info.unit) if name in results else "no value"]
        for info in infos
        for name in info.figures.values()
    ]
    return ReportTable(
        [Column("Figure"), Column("Value", "number")],
        rows,
        [f"The figures of {claim.name}: {claim.holds}"],
    )
