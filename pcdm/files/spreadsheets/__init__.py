"""Opens .xlsx, .xlsm, .xls, .ods and CSV files, and gives their cells."""
