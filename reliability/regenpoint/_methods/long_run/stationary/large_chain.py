"""A chain too large for a planned elimination, and the choice between elimination and iteration."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from regenpoint._batch import Array, Floats, Indices
from regenpoint._errors import OutOfReach
from regenpoint._methods.long_run.stationary import sparse_gth
from regenpoint._methods.long_run.stationary.iterative import Balance, Unproven
from regenpoint._methods.long_run.stationary.jump_chain import JumpChain

# Elimination goes first for few states, and where states × (most states at one distance)² is small.
_FEW_STATES, _NARROW = 1_000, 1.5e8
_INFINITESIMAL = 1e-15
_ROUNDING = 1e-15


class _Solved(NamedTuple):
    flows: Floats
    balance: Balance


class LargeChain:
    def __init__(self, size: int, source: Indices, target: Indices, start: int) -> None:
        self._size, self._source, self._target = size, source, target
        self._position, self._levels = _by_distance(size, source, target, start)
        self._narrow = size <= _FEW_STATES or size * int(np.diff(self._levels).max()) ** 2 <= _NARROW
        self._differentiated: _Solved | None = None

    def stationary(self, flows: Array) -> Array:
        """For one point. Each method stands in where the other gives up."""
        if self._size == 1:  # As under one timer, with very many ways to end.
            return np.ones(1, dtype=flows.dtype)
        for method in (self._eliminated, self._iterated) if self._narrow else (self._iterated, self._eliminated):
            with suppress(Unproven, sparse_gth.TooDense):
                return method(flows)
        raise OutOfReach(
            f"The model's {self._size:,} states are too densely linked for elimination, and iteration did not "
            "reach a proven accuracy. Merge states that behave alike, or look for a rate that is 0 or far smaller "
            "than the rest."
        )

    def _eliminated(self, flows: Array) -> Array:
        return sparse_gth.stationary(self._size, self._source, self._target, flows)

    def _iterated(self, flows: Array) -> Array:
        source, target = self._position[self._source], self._position[self._target]
        if not (moves := source != target).all():
            source, target, flows = source[moves], target[moves], flows[moves]
        if np.iscomplexobj(flows):
            weights = self._with_slopes(sparse.csr_array((flows, (target, source)), shape=(self._size,) * 2))
        else:
            weights = self._balance(source, target, flows).shares()
        return np.asarray(weights[self._position] / weights.sum())

    def _with_slopes(self, inflow: sparse.csr_array) -> Array:
        """Complex flows must be a derivative. A table of sensitivities asks for many at one point."""
        flows, steps = inflow.data.real.copy(), inflow.data.imag
        if not (abs(steps) < _INFINITESIMAL * flows).all():
            raise Unproven
        solved = self._differentiated
        if solved is None or not (abs(flows - solved.flows) <= _ROUNDING * flows).all():
            edges = inflow.tocoo()
            solved = self._differentiated = _Solved(flows, self._balance(edges.col, edges.row, flows))
        return np.asarray(solved.balance.shares() * (1 + 1j * solved.balance.slopes(steps / flows)))

    def _balance(self, source: Array, target: Array, flows: Floats) -> Balance:
        if not (flows.min() > 0 and np.isfinite(flows.sum())):
            raise Unproven
        return Balance(JumpChain(self._size, source, target, flows), self._levels)


def _by_distance(size: int, source: Indices, target: Indices, start: int) -> tuple[Array, Indices]:
    """Each state's place in a breadth-first search; and the first place at each distance, then the size."""
    links = sparse.csr_array((np.ones(len(source)), (source.astype(np.int32), target.astype(np.int32))), (size, size))
    order, parent = csgraph.breadth_first_order(links, start)
    position = np.empty(size, dtype=np.int32)
    position[order] = np.arange(size)
    children_before = np.r_[1, 1 + np.cumsum(np.bincount(position[parent[order[1:]]], minlength=size))]
    levels = [0]
    while levels[-1] < size:
        levels.append(int(children_before[levels[-1]]))
    return position, np.array(levels)
