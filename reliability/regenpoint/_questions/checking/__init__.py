"""Saying back what was understood of a model, and what is doubtful or wrong in it."""
