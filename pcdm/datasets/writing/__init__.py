"""Writes a dataset, or a blank template, in the project's own layout."""
