"""The workbook of one model, built in or a user's own."""
