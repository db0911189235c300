"""The event loops, compiled by numba. They take tables of numbers, and are imported only when one must run."""
