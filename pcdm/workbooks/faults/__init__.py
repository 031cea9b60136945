"""Fault localisation: finds the cells to blame, once a workbook is known to differ.

This is a numerical search, so what it finds are leads. No verdict rests on it.
"""
