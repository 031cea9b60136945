"""Runs a compiled model on one dataset."""
