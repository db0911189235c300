"""The exact methods written out as a fixed list of steps, which any spreadsheet can follow.

The engine is run once on `Symbol`s in place of numbers. Each operation becomes a step, and each decision that the
engine takes becomes a check, since the steps are right only while it would be taken the same way. Only the integrals
over general times are worked out here anew, because the engine's own choose their size as they go.
"""
