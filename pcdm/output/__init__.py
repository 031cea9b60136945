"""Writes results and datasets as tables, files, workbooks and charts."""
