"""GTH for large chains: rounds of sparse elimination shrink the chain, and the rest is solved dense.

Each round removes a set of states with no edge between them, all at once, by one sparse product.
"""

import numpy as np
from scipy import sparse

from regenpoint._batch import Array, Indices, Mask
from regenpoint._errors import OutOfReach
from regenpoint._methods.long_run.stationary import dense_gth

_MOST_DENSE_STATES = 6_000
_MOST_ENTRIES, _MOST_ENTRIES_IN_ALL_ROUNDS = 6_000_000, 50_000_000
# A round pays while states removed × states² passes these costs, per entry and per round.
_ENTRY_COST = 1_500
_ROUND_COST = 1e7


class TooDense(Exception):
    """Elimination would take too much time or memory."""


def stationary(size: int, source: Indices, target: Indices, flows: Array) -> Array:
    """The vector x with x Q = 0 that sums to 1."""
    moves = source != target
    matrix = sparse.csr_array((flows[moves], (source[moves], target[moves])), shape=(size, size))
    # With rows of like size, a tiny pivot means the same in any time unit.
    scale = abs(matrix).sum(axis=1)
    matrix.data /= np.repeat(scale, np.diff(matrix.indptr))
    rounds, handled = [], 0
    while True:
        pivots = matrix.sum(axis=1)
        leaving = independent_set(matrix, abs(pivots) >= dense_gth.LEAST_PIVOT)
        states, worth = matrix.shape[0], _ENTRY_COST * matrix.nnz + _ROUND_COST
        handled += matrix.nnz
        bypasses = np.diff(matrix.indptr)[leaving] @ np.bincount(matrix.indices, minlength=states)[leaving]
        affordable = max(matrix.nnz, bypasses) <= _MOST_ENTRIES and handled <= _MOST_ENTRIES_IN_ALL_ROUNDS
        if int(leaving.sum()) * states**2 < worth or not affordable:
            break
        kept_rows = matrix[~leaving]
        multipliers = kept_rows[:, leaving]
        multipliers.data /= pivots[leaving][multipliers.indices]
        matrix = without_diagonal(kept_rows[:, ~leaving] + multipliers @ matrix[leaving][:, ~leaving])
        rounds.append((leaving, multipliers))
    if states > _MOST_DENSE_STATES:
        raise TooDense
    weights = _dense_stationary(matrix)
    for leaving, multipliers in reversed(rounds):
        wider = np.empty(len(leaving), dtype=weights.dtype)
        wider[~leaving], wider[leaving] = weights, weights @ multipliers
        weights = wider / abs(wider).max()
    weights /= scale
    return np.asarray(weights / weights.sum())


def independent_set(matrix: sparse.csr_array, allowed: Mask) -> Mask:
    """States that are cheap to eliminate, no two of them neighbours."""
    size = matrix.shape[0]
    out_degree = np.diff(matrix.indptr)
    cost = out_degree * np.bincount(matrix.indices, minlength=size).astype(float)
    # Ties are broken by a scrambled order: by index, a line of states would lose one a round.
    rank = cost + np.arange(size) * 0.6180339887498949 % 1
    source, target = np.repeat(np.arange(size), out_degree), matrix.indices
    chosen = np.zeros(size, dtype=bool)
    free = allowed & (cost <= max(2 * np.median(cost), 4))
    for _ in range(4):
        both_free = free[source] & free[target]
        source, target = source[both_free], target[both_free]
        best = free.copy()
        best[np.where(rank[source] > rank[target], source, target)] = False
        chosen |= best
        free &= ~best
        free[target[best[source]]] = free[source[best[target]]] = False
    return chosen


def without_diagonal(matrix: sparse.csr_array) -> sparse.csr_array:
    matrix.data[matrix.indices == np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))] = 0
    matrix.eliminate_zeros()
    return matrix


def _dense_stationary(matrix: sparse.csr_array) -> Array:
    order = np.arange(matrix.shape[0])
    for _ in range(3):
        try:
            return dense_gth.stationary(matrix[order][:, order].toarray())[np.argsort(order)]
        except dense_gth.Trapped as trap:
            order[[trap.state, -1]] = order[[-1, trap.state]]
    raise OutOfReach(
        "The model has two groups of states between which the chance of passing is below 1e-280, too small "
        "for a number. Model the groups apart."
    )
