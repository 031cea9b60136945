"""Maps, which say where a workbook of any layout keeps each figure."""
