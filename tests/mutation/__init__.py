"""Mutates the specification to show that the checks can fail. Run `python -m tests.mutation`."""
