"""Finds the figures in cells or trees: datasets, published tables and scenarios."""
