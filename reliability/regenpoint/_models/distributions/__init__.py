"""The distributions of times."""
