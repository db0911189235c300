"""Bringing the tables of a grid, as people type them, to one form. What has no one meaning is refused."""
