"""Finds a dataset's figures in cells or trees: in our own layout, or in Method M's."""
