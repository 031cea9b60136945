"""`pcdm prove`: puts claims about a `Model` to the prover, and reports its verdicts."""
