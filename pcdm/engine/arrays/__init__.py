"""Runs a compiled model on many scenarios at once."""
