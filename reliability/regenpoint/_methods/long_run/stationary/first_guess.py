"""Where the iteration starts, for a chain whose states are numbered by their distance from the start."""

import numpy as np

from regenpoint._batch import Floats, Indices
from regenpoint._methods.long_run.stationary.jump_chain import HEAVIEST, TRICKLE, JumpChain


def first_guess(chain: JumpChain, levels: Indices) -> Floats:
    """The better of two. `levels` holds the first state at each distance, and then the size."""
    supply = np.full(chain.size, TRICKLE)
    supply[0] = HEAVIEST
    guesses = chain.smoothed(chain.swept(supply), 1), chain.smoothed(_balanced(chain, levels), 1)
    better = min(guesses, key=lambda visits: abs(np.log((chain.inflow @ visits + TRICKLE) / visits)).mean())
    return chain.smoothed(better, 2)


def _balanced(chain: JumpChain, levels: Indices) -> Floats:
    """Each state sends as much towards the start as it gets from there. A reversible chain does just that."""
    level = np.repeat(np.arange(len(levels) - 1, dtype=np.int32), np.diff(levels))
    rise = level[chain.target] - level[chain.source]
    back = np.bincount(chain.source, chain.inflow.data * (rise < 0), chain.size)
    back[back < 1 / HEAVIEST] = 1
    outward, rows = chain.inflow.data * (rise > 0), chain.inflow.indptr
    # Each level has a scale of its own, since the start may be far rarer than a float can tell.
    visits, growth = np.ones(chain.size), np.ones(len(levels) - 1)
    for index, (begin, end) in enumerate(zip(levels[1:-1].tolist(), levels[2:].tolist(), strict=True), 1):
        edges = slice(rows[begin], rows[end])
        received = np.add.reduceat(outward[edges] * visits[chain.source[edges]], rows[begin:end] - rows[begin])
        received = received / back[begin:end] + 1e-300
        growth[index] = received.max()
        visits[begin:end] = received / growth[index]
    logs = np.log(visits) + np.cumsum(np.log(growth))[level]
    return np.asarray(np.exp(logs - logs.max() + np.log(HEAVIEST)))
