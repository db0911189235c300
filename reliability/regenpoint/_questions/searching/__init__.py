"""Searches along one parameter: for a target, and for the best value."""
