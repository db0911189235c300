"""what_if.xlsx: one plant beside the options for improving it."""
