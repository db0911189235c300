"""A what-if workbook of ordinary formulas, which needs no add-in."""
