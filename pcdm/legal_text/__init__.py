"""Reads a copy of the legal text, and compares it with the specification."""
