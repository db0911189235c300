"""Expressions made ready to evaluate, and the parameters that they use."""
