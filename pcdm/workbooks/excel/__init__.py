"""Reads a workbook's formulas, and works them out by Excel's rules. Nothing is executed."""
