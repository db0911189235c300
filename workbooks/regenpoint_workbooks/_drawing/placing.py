"""Placing states on a lattice, so that arrows are short, seldom cross, and do not run through a state.

Simulated annealing from a layout by distance from the start. All costs are integers, so every machine agrees.
"""

import math
import random
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

_CROSSING, _THROUGH, _LENGTH, _BACKWARD, _SPREAD = 50, 110, 4, 4, 3
_MOVES, _MOVES_PER_STATE, _HEAT = 3000, 60, 110
_LARGEST_GRAPH_TO_STIR = 24


def placed(count: int, arrows: Sequence[tuple[int, int]], start: int, columns: int) -> list[tuple[int, int]]:
    """The column and row of each state, from 0 and with no row left empty."""
    edges = np.array(sorted({(min(pair), max(pair)) for pair in arrows if pair[0] != pair[1]}), int).reshape(-1, 2)
    graph = csr_array((np.ones(len(edges)), tuple(edges.T.astype(np.int32))), shape=(count, count))
    depth = np.minimum(csgraph.shortest_path(graph, directed=False, indices=start), count).astype(int)
    rows = max(3, math.ceil(1.8 * count / columns))
    slots = np.array([(column, row) for column in range(columns) for row in range(rows)])
    generator = random.Random(0)
    first = np.empty(count, int)
    first[np.argsort(depth, kind="stable")] = np.arange(count) * len(slots) // count
    layouts = []
    for _ in range(max(1, min(count // 2, _MOVES // (_MOVES_PER_STATE * count)))):
        layout = _Layout(slots, first.copy(), edges, depth)
        layout.anneal(generator, _MOVES_PER_STATE if count <= _LARGEST_GRAPH_TO_STIR else 25)
        layouts.append(layout)
    points = slots[min(layouts, key=_Layout.cost).slot]
    used = sorted(set(points[:, 1].tolist()))
    return [(column - int(points[:, 0].min()), used.index(row)) for column, row in points.tolist()]


class _Layout:
    def __init__(
        self, slots: NDArray[np.intp], slot: NDArray[np.intp], edges: NDArray[np.intp], depth: NDArray[np.intp]
    ) -> None:
        self.slots, self.slot, self.edges, self.depth = slots, slot, edges, depth
        self.neighbours = [edges[:, ::-1][edges == state] for state in range(len(slot))]
        self.other_edges = [edges[(edges != state).all(axis=1)] for state in range(len(slot))]
        self.off_centre = abs(2 * slots[:, 1] - slots[:, 1].max())

    def anneal(self, generator: random.Random, sweeps: int) -> None:
        for sweep in range(sweeps):
            heat = _HEAT * max(sweeps - 3 - sweep, 0) // sweeps
            for state in range(len(self.slot)):
                noise = np.frombuffer(generator.randbytes(len(self.slots)), np.uint8).astype(int) * heat // 64
                self.slot[state] = np.argmin(self._costs(state) + noise)

    def cost(self) -> int:
        return sum(int(self._costs(state)[slot]) for state, slot in enumerate(self.slot))

    def _costs(self, state: int) -> NDArray[np.intp]:
        """Of each slot for one state, while the others stay."""
        points, neighbours = self.slots[self.slot], self.neighbours[state]
        here, ends = self.slots[:, None, None], points[neighbours][None, :, None]
        tails, heads = (points[side] for side in self.other_edges[state].T)
        crossings = (_side(here, ends, tails) * _side(here, ends, heads) < 0) & (
            _side(tails, heads, here) * _side(tails, heads, ends) < 0
        )
        through = _passes(here, ends, np.delete(points, state, axis=0)).sum(axis=(1, 2))
        through += _passes(tails, heads, here).sum(axis=(1, 2))
        reach = (ends - here)[:, :, 0]
        backward = reach[..., 0] * np.sign(self.depth[neighbours] - self.depth[state]) <= 0
        costs: NDArray[np.intp] = (
            _CROSSING * crossings.sum(axis=(1, 2))
            + _THROUGH * through
            + _LENGTH * (reach**2).sum(axis=(1, 2))
            + _BACKWARD * backward.sum(axis=1)
            + _SPREAD * self.off_centre
        )
        costs[np.delete(self.slot, state)] = 1 << 30
        return costs


def _side(tail: NDArray[np.intp], head: NDArray[np.intp], point: NDArray[np.intp]) -> NDArray[np.intp]:
    along, off = head - tail, point - tail
    return along[..., 0] * off[..., 1] - along[..., 1] * off[..., 0]


def _passes(tail: NDArray[np.intp], head: NDArray[np.intp], point: NDArray[np.intp]) -> NDArray[np.intp]:
    """Whether a straight arrow comes within 0.4 of a lattice step of a point between its ends."""
    along = head - tail
    length, ahead = (along**2).sum(axis=-1), (along * (point - tail)).sum(axis=-1)
    return np.asarray((6 * _side(tail, head, point) ** 2 < length) & (ahead > 0) & (ahead < length))
