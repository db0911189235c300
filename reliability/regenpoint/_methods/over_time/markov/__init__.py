"""Markov chains over time."""
