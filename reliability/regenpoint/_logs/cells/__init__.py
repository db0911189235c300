"""What one cell or row of a log means: a date, a duration, a label or a footer."""
