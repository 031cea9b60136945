"""Looks for the cells at fault, once a workbook is known to differ. No verdict rests on this."""
