"""Large chains whose stationary vectors are known without solving anything."""

import math
from typing import NamedTuple

import numpy as np


class Known(NamedTuple):
    source: np.ndarray
    target: np.ndarray
    rates: np.ndarray
    shares: np.ndarray


def spread(random, decades, count):
    return 10 ** random.uniform(-decades, 0, count)


def independent(parts):
    """Birth-death chains side by side, each given as (rates up, rates down). The shares are products."""
    size = math.prod(len(up) + 1 for up, _ in parts)
    states, stride, edges, logs = np.arange(size), 1, [], np.zeros(size)
    for up, down in parts:
        up, down = np.asarray(up), np.asarray(down)
        level = states // stride % (len(up) + 1)
        low = states[level < len(up)]
        edges += [(low, low + stride, up[level[low]]), (low + stride, low, down[level[low]])]
        # Summed outwards from the likeliest level, so that rounding grows only where the shares vanish.
        steps = np.log(up / down)
        mode = np.r_[0, steps.cumsum()].argmax()
        logs += np.r_[-steps[:mode][::-1].cumsum()[::-1], 0, steps[mode:].cumsum()][level]
        stride *= len(up) + 1
    return Known(*map(np.concatenate, zip(*edges, strict=True)), np.exp(logs) / np.exp(logs).sum())


def circulation(cycles, flows, shares):
    """Flow that runs in cycles is balanced, so flow / share are rates with these shares. Cycles are array rows."""
    source = np.concatenate([each.ravel() for each in cycles])
    target = np.concatenate([np.roll(each, -1, axis=1).ravel() for each in cycles])
    flow = np.concatenate([np.repeat(values, each.shape[1]) for each, values in zip(cycles, flows, strict=True)])
    return Known(source, target, flow / shares[source], shares / shares.sum())


def lattice(*sides):
    """Cycles to and fro along each edge, and one way round some squares."""
    states = np.arange(math.prod(sides)).reshape(sides)
    along = [np.moveaxis(states, axis, 0) for axis in range(len(sides))]
    cycles = [np.column_stack([each[:-1].ravel(), each[1:].ravel()]) for each in along]
    if len(sides) > 1:
        corners = states[:-1, :-1], states[1:, :-1], states[1:, 1:], states[:-1, 1:]
        cycles.append(np.column_stack([each.ravel()[::11] for each in corners]))
    return cycles


def rings(*sides):
    """The product space of parts that each pass through their phases in turn."""
    states = np.arange(math.prod(sides)).reshape(sides)
    return [np.moveaxis(states, axis, -1).reshape(-1, side) for axis, side in enumerate(sides)]


def tangle(size, random):
    """A ring, and one-way triangles between states taken at random: 4.3 edges a state."""
    return [np.arange(size)[None], random.integers(0, size, (int(1.1 * size), 3))]


def stiff(cycles, random):
    """Rates that span eight orders of magnitude."""
    size = 1 + max(each.max() for each in cycles)
    return circulation(cycles, [spread(random, 4, len(each)) for each in cycles], spread(random, 4, size))


def plant(cycles, random):
    """A stiff model grid, with its MTSF and unavailability. A failure ends a walk that starts in state 0."""
    failed = 1 + max(each.max() for each in cycles)
    walk = np.r_[0, random.integers(1, failed, 3), failed]
    chain = stiff([*cycles, walk[None]], random)
    grid = [["State", "Status"], *([f"s{state}", "up"] for state in range(failed)), [f"s{failed}", "failed"]]
    grid.append(["From", "To", "Rate"])
    grid += [[f"s{i}", f"s{j}", rate] for i, j, rate in zip(*(each.tolist() for each in chain[:3]), strict=True)]
    return grid, chain.shares[:-1].sum() / (chain.shares[-1] * chain.rates[-1]), chain.shares[-1]


STRUCTURES = {
    "line": lambda random: lattice(3_500),
    "flat lattice": lambda random: lattice(59, 59),
    "solid lattice": lambda random: lattice(15, 15, 16),
    "product space": lambda random: rings(7, 8, 8, 8),
    "random graph": lambda random: tangle(3_500, random),
}
