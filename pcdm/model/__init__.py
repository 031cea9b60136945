"""Compiles the specification and evaluates it."""
