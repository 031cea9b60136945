"""Proves that a workbook's formulas are the method's, or finds the cells that are not."""
