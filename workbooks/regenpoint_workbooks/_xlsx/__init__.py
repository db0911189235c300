"""Reading an .xlsx file: its parts, cells, names and formulas. Nothing here computes."""
