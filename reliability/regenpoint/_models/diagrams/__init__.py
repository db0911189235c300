"""State diagrams: their tables, their state space, and that with numbers put in."""
