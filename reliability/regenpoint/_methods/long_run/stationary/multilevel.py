"""Approximate solutions for a large chain: Gauss-Seidel sweeps, on ever coarser chains.

Sweeps soon balance neighbouring states, but hardly move weight between groups of states that are
weakly linked. So each such group, a basin, becomes one state of a coarser chain that does move it.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from regenpoint._batch import Array, Floats, Indices
from regenpoint._methods.long_run.stationary.jump_chain import JumpChain

# Sweeps balance a basin up to this many moves deep. A deeper one is cut into thin layers.
_DEEPEST, _LAYER = 20, 4
_LEAST_FLOW = 1e-300
_LARGEST_SHIFT = 1e30


class Hierarchy:
    """A chain and the coarser ones under it, built around a guess of its stationary visits.

    The visits of one state, the pin, are held fixed. It should be a state that is often visited.
    """

    def __init__(self, chain: JumpChain, guess: Array, pin: int, trickle: Array) -> None:
        self.chain, self.pin = chain, pin
        self._guess = self.visits = chain.swept(trickle, guess)
        """A better guess."""
        self.entries: int = chain.inflow.nnz + 10 * chain.size
        """A measure of the work in one `solve`."""
        flows = chain.inflow.data * self._guess[chain.source]
        count, self._basin = _basins(chain, flows)
        self._coarser = None
        if count > 1:
            coarse, coarse_pin = self._coarse_chain(count, flows), int(self._basin[pin])
            self._coarser = Hierarchy(coarse, coarse.leaving, coarse_pin, np.bincount(self._basin, trickle))
            self.entries += self._coarser.entries
            shifts = self._coarser.visits / coarse.leaving
            shifts = np.clip(shifts / shifts[coarse_pin], 1 / _LARGEST_SHIFT, _LARGEST_SHIFT)
            self.visits = chain.swept(trickle, self._guess * shifts[self._basin])

    def solve(self, supply: Array) -> Floats:
        """Roughly, visits whose net outflow is `supply` except at the pin, where they are 0. Overwrites `supply`."""
        supply[self.pin] = 0
        supply[self.pin] = -supply.sum()
        visits = self.chain.swept(supply)
        if self._coarser is not None:
            unmet = np.bincount(self._basin, supply - self.chain.net_outflow(visits))
            shifts = self._coarser.solve(unmet) / self._coarser.chain.leaving
            visits = self.chain.swept(supply, visits + self._guess * shifts[self._basin])
        visits -= self.visits * (visits[self.pin] / self.visits[self.pin])
        visits[self.pin] = 0
        return visits

    def _coarse_chain(self, count: int, flows: Floats) -> JumpChain:
        left, entered = self._basin[self.chain.source], self._basin[self.chain.target]
        crossing = np.flatnonzero(left != entered)
        left, entered, flows = left[crossing], entered[crossing], flows[crossing]
        # Whatever has gone wrong above, SuperLU must be given finite numbers.
        return JumpChain(count, left, entered, np.fmin(np.fmax(flows, _LEAST_FLOW), 1 / _LEAST_FLOW))


def _basins(chain: JumpChain, flows: Floats) -> tuple[int, Indices]:
    """Join each state to the one that it gets most of its flow from."""
    size, rows = chain.size, chain.inflow.indptr[:-1]
    best = np.flatnonzero(~(flows < np.maximum.reduceat(flows, rows)[chain.target]))
    partner = chain.source[best[np.searchsorted(best, rows)]]
    links = sparse.csr_array((np.ones(size), partner, np.arange(size + 1, dtype=partner.dtype)), shape=(size, size))
    count, basin = csgraph.connected_components(links, directed=False)
    roots = np.unique(basin, return_index=True)[1]
    depth, parent, _ = csgraph.dijkstra(
        links, directed=False, indices=roots, unweighted=True, min_only=True, return_predecessors=True
    )
    if depth.max() <= _DEEPEST:
        return count, basin
    head = np.where(depth % _LAYER == 0, np.arange(size), parent)
    for _ in range(_LAYER.bit_length()):
        head = head[head]
    heads, basin = np.unique(head, return_inverse=True)
    return len(heads), basin
