"""Distributions fitted to times."""
