"""The mutants that no check catches, and why none can."""

EXPLAINED = {}
