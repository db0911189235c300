"""Blocked GTH for a dense chain, with the bulk of the work in matrix products."""

import numpy as np

from regenpoint._batch import Array

LEAST_PIVOT = 1e-280
_BLOCK = 96
_RESCALE_ABOVE = 1e20


class Trapped(Exception):
    """The chance of leaving this state underflows, so it must be the one that is kept to the last."""

    def __init__(self, state: int) -> None:
        self.state = state


def stationary(flows: Array) -> Array:
    """Stationary weights, the largest near 1. Overwrites the square `flows`, and ignores its diagonal."""
    size = len(flows)
    begin, block = 0, _BLOCK
    while begin < size - 1:
        end = min(begin + block, size - 1)
        if _eliminate(flows, begin, end):
            begin, block = end, min(2 * block, _BLOCK)
        elif block == 1:
            raise Trapped(begin)
        else:
            block //= 2
    weights = np.ones(size, dtype=flows.dtype)
    for state in range(size - 2, -1, -1):
        weights[state] = weights[state + 1 :] @ flows[state + 1 :, state]
        if abs(weights[state]) > _RESCALE_ABOVE:
            weights[state:] /= abs(weights[state])
    return weights


def _eliminate(flows: Array, begin: int, end: int) -> bool:
    """Eliminate a block of states and leave their multipliers below the diagonal. False on overflow.

    The block is bordered by the sum of its flows to the rest, which the pivots need, and by identity
    matrices, which the elimination turns into the inverses of the two triangular factors.
    """
    width = end - begin
    panel = np.zeros((2 * width, 2 * width + 1), dtype=flows.dtype)
    panel[:width, :width] = flows[begin:end, begin:end]
    panel[:width, width] = flows[begin:end, end:].sum(axis=1)
    panel[:width, width + 1 :] = panel[width:, :width] = np.eye(width)
    for k in range(width):
        pivot = panel[k, k + 1 : width + 1].sum()
        if abs(pivot) < LEAST_PIVOT:
            raise Trapped(begin + k)
        rows, columns = slice(k + 1, width + k + 1), slice(k + 1, width + k + 2)
        panel[rows, k] /= pivot
        panel[rows, columns] += panel[rows, k, None] * panel[k, columns]
    if not np.isfinite(panel).all():
        return False
    flows[begin:end, begin:end] = panel[:width, :width]
    flows[end:, begin:end] = flows[end:, begin:end] @ panel[width:, :width]
    flows[end:, end:] += flows[end:, begin:end] @ (panel[:width, width + 1 :] @ flows[begin:end, end:])
    return True
