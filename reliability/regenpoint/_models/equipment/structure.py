"""What works, and what it puts out, for given numbers of working units. Arrays have an entry for each state."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Array, Indices, Mask
from regenpoint._models.equipment.fleet import Fleet

FULL_OUTPUT = 1 - 1e-9
"""Shares that sum to 1 but for rounding give full output."""


class Outcome(NamedTuple):
    works: list[Mask]
    """For each node."""
    plant_works: Mask


def outcome(fleet: Fleet, working: Sequence[Indices]) -> Outcome:
    """`working` has, for each row, how many of its units work."""
    works = [(count >= row.needed) & (not row.is_held_out) for row, count in zip(fleet.groups, working, strict=True)]
    for block in fleet.blocks:
        works.append(np.sum([works[part] for part in block.parts], axis=0) >= block.needed)
    return Outcome(works, reduce(np.logical_and, (works[node] for node in fleet.series())))


def output(fleet: Fleet, working: Sequence[Indices], works: Sequence[Mask]) -> Array:
    """(states, points): the plant's, as a share of full. Shares may be batches, and carry derivatives."""
    outputs: list[Array] = [
        (able * np.minimum(count, row.full) / row.full)[:, None]
        for row, count, able in zip(fleet.groups, working, works, strict=False)
    ]
    for block, able in zip(fleet.blocks, works[len(fleet.groups) :], strict=True):
        parts = [outputs[part] for part in block.parts]
        if block.shares is None:
            outputs.append(reduce(_least, parts))
        else:
            total = reduce(np.add, (share * part for share, part in zip(block.shares, parts, strict=True)))
            outputs.append(able[:, None] * np.where(total.real >= FULL_OUTPUT, 1.0, total))
    return reduce(_least, (outputs[node] for node in fleet.series()))


def _least(a: Array, b: Array) -> Array:
    return np.where(a.real <= b.real, a, b)
