"""Tables, chart frames and workbook styles, which every feature's reports are built from."""
