"""Reading an equipment list and its further tables, and putting numbers in."""
