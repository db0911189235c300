"""Laying out and drawing diagrams."""
