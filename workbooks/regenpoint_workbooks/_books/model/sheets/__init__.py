"""The sheets of a model's workbook."""
