"""Histories of a plant: its tables for a kernel, and how long and how closely it must be watched."""
