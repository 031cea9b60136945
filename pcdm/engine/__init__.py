"""Chooses a model, compiles and caches it, and runs it on one dataset or on arrays."""
