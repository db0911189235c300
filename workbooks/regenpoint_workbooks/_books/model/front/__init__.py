"""The front sheet of a model's workbook: its inputs, its results, and whether they can be trusted."""
