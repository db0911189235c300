"""Factoring D - flows without subtraction (GTH), where D holds each state's flows plus its leak.

The leak may be 1e-22 of the flows, and would be lost in an ordinary diagonal. Several systems with the same edges
are factored at once, as the blocks of one sparse matrix.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from regenpoint._batch import Array, Indices, Mask
from regenpoint._methods.long_run.stationary.sparse_gth import independent_set, without_diagonal

_FEW_STATES = 40
_MOST_DENSE_STATES = 5_000
_MOST_ENTRIES = 3_000_000


class TooDense(Exception):
    """The factors would fill too much memory."""


class _Round(NamedTuple):
    gone: Mask
    pivots: Array
    inward: sparse.csr_array
    onward: sparse.csr_array


class Factors:
    def __init__(self, source: Indices, target: Indices, flows: Array, leaks: Array, few: int = _FEW_STATES) -> None:
        """From (systems, edges) flows and (systems, states) leaks. Sparse rounds go on down to `few` states."""
        systems, size = leaks.shape
        shifts = size * np.arange(systems)[:, None]
        edges = (shifts + source).ravel(), (shifts + target).ravel()
        matrix = without_diagonal(sparse.csr_array((flows.ravel(), edges), shape=(leaks.size, leaks.size)))
        leaks, self._rounds = leaks.ravel(), []
        while size > few and matrix.nnz < systems * min(_MOST_ENTRIES, size**2 / 25):
            # An entry that underflows in one system may be there in another.
            links = matrix.tocoo()
            links = sparse.csr_array((np.ones(links.nnz), (links.row % size, links.col % size)), shape=(size, size))
            gone = np.tile(independent_set(links, np.arange(size) > 0), systems)
            if np.count_nonzero(gone) * 200 < len(gone):
                break
            pivots = (matrix.sum(axis=1) + leaks)[gone]
            inward, onward = matrix[~gone][:, gone], sparse.diags_array(1 / pivots) @ matrix[gone][:, ~gone]
            matrix = without_diagonal(matrix[~gone][:, ~gone] + inward @ onward)
            leaks = leaks[~gone] + inward @ (leaks[gone] / pivots)
            self._rounds.append(_Round(gone, pivots, inward.T.tocsr(), onward.T.tocsr()))
            size = len(leaks) // systems
        if size > _MOST_DENSE_STATES:
            raise TooDense
        entries, dense = matrix.tocoo(), np.zeros((len(leaks), size), dtype=matrix.dtype)
        dense[entries.row, entries.col % size] = entries.data
        self._core = _inverse(dense.reshape(systems, size, size), leaks.reshape(systems, size, 1))

    @property
    def seconds_per_solve(self) -> float:
        return float(5e-10 * self._core.size + sum(4e-5 + 4e-9 * each.inward.nnz for each in self._rounds))

    def solve(self, vector: Array) -> Array:
        """The x with x (D - flows) = vector. Both run through the states of one system after another."""
        held = []
        for gone, _, _, onward in self._rounds:
            held.append(vector[gone])
            vector = vector[~gone] + onward @ held[-1]
        vector = (vector.reshape(len(self._core), 1, -1) @ self._core).ravel()
        for gone, pivots, inward, _ in reversed(self._rounds):
            wider = np.empty(len(gone), dtype=vector.dtype)
            wider[~gone], wider[gone] = vector, (held.pop() + inward @ vector) / pivots
            vector = wider
        return vector


def _inverse(flows: Array, leaks: Array) -> Array:
    """By halves, for (systems, states, states) flows, whose diagonal does not count."""
    if (size := flows.shape[1]) == 1:
        return 1 / leaks
    a, b = slice(size // 2), slice(size // 2, None)
    first = _inverse(flows[:, a, a], leaks[:, a] + flows[:, a, b].sum(axis=2, keepdims=True))
    onward, inward = first @ flows[:, a, b], flows[:, b, a] @ first
    second = _inverse(flows[:, b, b] + flows[:, b, a] @ onward, leaks[:, b] + inward @ leaks[:, a])
    whole = np.empty(flows.shape, dtype=second.dtype)
    whole[:, b, b], whole[:, a, b], whole[:, b, a] = second, onward @ second, second @ inward
    whole[:, a, a] = first + whole[:, a, b] @ inward
    return whole
