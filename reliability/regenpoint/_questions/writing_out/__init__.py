"""A case as a fixed list of steps: which method is written out, with which rule for its integrals."""
