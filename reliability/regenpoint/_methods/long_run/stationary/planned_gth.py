"""GTH for small chains: the order and the fill are worked out once, and each solve replays them.

A step is a few operations on single flows. Those are floats for one point and arrays for a batch,
so a sparse chain costs only its own arithmetic, where dense LAPACK would pay for every zero.
"""

import heapq
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Array, Indices, Number

_MOST_STATES = 1_500
_MOST_UPDATES = 30_000


class _Inflow(NamedTuple):
    state: int
    slot: int
    updates: list[tuple[int, int]]
    """For each way on: the slot of the bypass, and that of the outflow that feeds it."""


class _Step(NamedTuple):
    state: int
    outflows: list[int]
    inflows: list[_Inflow]


@dataclass(frozen=True)
class Plan:
    size: int
    slots: int
    """One for each edge, then one for each bypass that elimination creates."""
    merges: list[tuple[int, int]]
    steps: list[_Step]

    def run(self, flows: Array) -> Array:
        """Stationary weights relative to that of the state kept to the last; not finite on overflow."""
        single = flows.shape[1] == 1
        slots: list[Number] = flows.ravel().tolist() if single else list(flows)
        try:
            weights = self.replay(slots, 1.0 if single else np.ones(flows.shape[1]))
        except ZeroDivisionError:
            return np.full((self.size, 1), np.inf)
        return np.array(weights).reshape(self.size, -1)

    def replay(self, slots: list[Number], one: Number) -> list[Number]:
        """The weights, from the flow of each edge. Each inflow's slot is left with its ratio to the pivot."""
        slots += [0.0] * (self.slots - len(slots))
        for kept, repeat in self.merges:
            slots[kept] = slots[kept] + slots[repeat]
        for _, outflows, inflows in self.steps:
            pivot = slots[outflows[0]]
            for outflow in outflows[1:]:
                pivot = pivot + slots[outflow]
            for _, inflow, updates in inflows:
                ratio = slots[inflow] = slots[inflow] / pivot
                for bypass, outflow in updates:
                    slots[bypass] = slots[bypass] + ratio * slots[outflow]
        weights = [one] * self.size
        for state, _, inflows in reversed(self.steps):
            weight: Number = 0.0
            for origin, inflow, _ in inflows:
                weight = weight + weights[origin] * slots[inflow]
            weights[state] = weight
        return weights


def plan(size: int, source: Indices, target: Indices, last: int) -> Plan | None:
    """Eliminate the state with the fewest bypasses first (Markowitz). None if the chain is too big."""
    if size > _MOST_STATES or len(source) > _MOST_UPDATES:
        return None
    out: list[dict[int, int]] = [{} for _ in range(size)]
    into: list[dict[int, int]] = [{} for _ in range(size)]
    merges = []
    for slot, (i, j) in enumerate(zip(source.tolist(), target.tolist(), strict=True)):
        if j in out[i]:
            merges.append((out[i][j], slot))
        elif i != j:
            out[i][j] = into[j][i] = slot
    slots, work, steps = len(source), 0, []
    waiting = set(range(size)) - {last}
    queue = sorted((len(out[state]) * len(into[state]), state) for state in waiting)
    while waiting:
        cost, state = heapq.heappop(queue)
        if state not in waiting or cost != len(out[state]) * len(into[state]):
            continue
        work += cost
        if work > _MOST_UPDATES:
            return None
        waiting.remove(state)
        inflows = []
        for i, inflow in into[state].items():
            del out[i][state]
            for j in out[state].keys() - out[i].keys() - {i}:
                out[i][j] = into[j][i] = slots
                slots += 1
            inflows.append(_Inflow(i, inflow, [(out[i][j], slot) for j, slot in out[state].items() if j != i]))
        for j in out[state]:
            del into[j][state]
        steps.append(_Step(state, list(out[state].values()), inflows))
        for neighbour in into[state].keys() | out[state].keys():
            heapq.heappush(queue, (len(out[neighbour]) * len(into[neighbour]), neighbour))
    return Plan(size, slots, merges, steps)
