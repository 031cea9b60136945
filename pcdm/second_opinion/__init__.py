"""Tries a proof or a bound on real runs, with none of the code that put the question."""
