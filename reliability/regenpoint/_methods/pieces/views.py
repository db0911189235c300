"""A fleet's structure seen in one of three ways, with the laws of its pieces put into the plan.

| view   | a row's levels                                   |
| works  | FAILED, 1                                        |
| status | the same, and DOWN below them if it is serviced  |
| output | FAILED, then its output with each number working |
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np

from regenpoint._batch import Array, Diverged, Indices, Number, make_room
from regenpoint._methods.pieces.laws import Family, Law
from regenpoint._methods.pieces.structure.circuit import run, summed
from regenpoint._methods.pieces.structure.gates import (
    ALL_OR_NOTHING,
    DOWN,
    FAILED,
    Gate,
    Level,
    Levels,
    Structure,
    rising,
)
from regenpoint._methods.pieces.structure.plan import plan_of
from regenpoint._methods.pieces.structure.unrolling import drops_of, state_count
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.equipment.structure import FULL_OUTPUT

Aspect: TypeAlias = Literal["works", "status", "output"]
Laws: TypeAlias = Sequence[tuple[Family, Law]]

_CELLS_AT_ONCE = 2_000_000


def simplest(fleet: Fleet, aspect: Aspect) -> Aspect:
    """`works`, where that tells as much."""
    if aspect == "status":
        return aspect if fleet.services else "works"
    if aspect == "output" and all(group.needed == group.full for group in fleet.groups):
        least = (sorted([_plain(share).real for share in b.shares])[: b.needed] for b in fleet.blocks if b.shares)
        return "works" if all(sum(shares) >= FULL_OUTPUT for shares in least) else aspect
    return aspect


def structure_of(
    fleet: Fleet, pieces: tuple[tuple[int, ...], ...], aspect: Aspect, top: int | None = None
) -> Structure:
    """That of the plant, or of one node."""
    if aspect == "output":
        levels = [_outputs(group.needed, group.full) for group in fleet.groups]
        gates = [Gate(b.parts, b.needed, b.shares and tuple(map(_plain, b.shares))) for b in fleet.blocks]
    else:
        levels = [ALL_OR_NOTHING] * len(fleet.groups)
        gates = [
            Gate(b.parts, b.needed, (1.0,) * len(b.parts) if b.needed < len(b.parts) else None) for b in fleet.blocks
        ]
    for service in fleet.services if aspect == "status" else ():
        for row in service.rows:
            levels[row] = (DOWN, *ALL_OR_NOTHING)
    series = tuple(fleet.series()) if top is None else (top,)
    return Structure(tuple(levels), pieces, (*gates, Gate(series, len(series), None)))


class View:
    def __init__(self, structure: Structure) -> None:
        self.plan = plan_of(structure)

    def sizes(self, family: Family) -> list[int]:
        """How many levels each row of a member has."""
        return [len(levels) for levels in self.plan.domains[family.members[0]]]

    def ranks(self, family: Family) -> Indices:
        """(rows, the family's states)."""
        states, ranks = family.states, []
        columns = family.groups, self.plan.domains[family.members[0]], states.working, states.in_service
        for group, levels, working, in_service in zip(*columns, strict=True):
            is_serviced = levels[0] == DOWN
            rank = np.clip(working - group.needed + 1, 0, len(levels) - 1 - is_serviced) * (not group.is_held_out)
            ranks.append(rank + (group.units - in_service >= group.needed) if is_serviced else rank)
        return np.array(ranks)

    def slots(self, first_slot: Indices, family: Family, count: int) -> Indices:
        """(count, members)."""
        return np.asarray(np.arange(count)[:, None] + first_slot[family.members])

    def lumped(self, family: Family, chances: Array, ranks: Indices | None = None) -> Array:
        """The chances of the states of the plan's variable."""
        sizes = self.sizes(family)
        states = np.ravel_multi_index(tuple(self.ranks(family) if ranks is None else ranks), sizes)
        return summed(states, chances, state_count(self.plan.domains[family.members[0]]))

    def in_turn(self, laws: Laws, with_changes: bool = False) -> Iterator[tuple[slice, Laws, Array]]:
        """As many moments as memory allows, their laws, and the slots of the plan's chances, all worked out."""
        circuit = self.plan.chances
        moments, points = np.broadcast_shapes(*{law.chances.shape[2:] for _, law in laws})
        cells = circuit.size + (self.plan.changes.size if with_changes else 0)
        make_room(points, cells)
        step = max(_CELLS_AT_ONCE // (cells * points), 1)
        for begin in range(0, moments, step):
            cut = slice(begin, min(begin + step, moments))
            part = [
                (f, law if law.chances.shape[2] == 1 else Law(*(each[:, :, cut] for each in law))) for f, law in laws
            ]
            dtype = np.result_type(*{law.chances.dtype for _, law in part})
            slots = np.zeros((circuit.size, cut.stop - begin, points), dtype=dtype)
            slots[0] = 1
            for family, law in part:
                chances = self.lumped(family, law.chances)
                slots[self.slots(circuit.first_slot, family, len(chances))] = chances
            run(circuit.stages, slots, slots)
            yield cut, part, slots

    def chances(self, laws: Laws) -> Array:
        """(the plan's levels, moments, points)."""
        return np.concatenate([slots[self.plan.chances.results] for _, _, slots in self.in_turn(laws)], axis=1)

    def frequency(self, laws: Laws, lower: Level, higher: Level, is_rise: bool = False) -> Array:
        """(moments, points): how often the plant falls from one level to another, or rises between them."""
        circuit, found = self.plan.changes, []
        for _, part, chances in self.in_turn(laws, with_changes=True):
            weights = np.zeros(
                (circuit.size, *chances.shape[1:]), np.result_type(chances, *(law.flows.dtype for _, law in part))
            )
            for family, law in part:
                drops = self._drops(family, law.flows, is_rise)
                weights[self.slots(circuit.first_slot, family, len(drops))] = drops
            run(circuit.stages, weights, chances)
            high, low = (np.array(self.plan.levels)[ranks] for ranks in drops_of((self.plan.levels,)))
            found.append(weights[circuit.results[(high == higher) & (low == lower)]].sum(axis=0))
        return np.concatenate(found)

    def _drops(self, family: Family, flows: Array, is_rise: bool) -> Array:
        """The flow over each drop. A shock that fails several rows is followed as if it took them one by one."""
        ranks, sizes, states = self.ranks(family), self.sizes(family), family.states
        high, low = (ranks[:, end] for end in (states.source, states.target)[:: -1 if is_rise else 1])
        higher, lower = drops_of(self.plan.domains[family.members[0]])
        count = int(np.prod(sizes))
        order = np.argsort(codes := higher * count + lower)
        moves, drops = [], []
        for axis in range(len(sizes)):
            moves.append(np.flatnonzero(high[axis] > low[axis]))
            before = np.ravel_multi_index(tuple(high[:, moves[-1]]), sizes)
            high[axis] = low[axis]
            after = np.ravel_multi_index(tuple(high[:, moves[-1]]), sizes)
            drops.append(order[codes.searchsorted(before * count + after, sorter=order)])
        return summed(np.concatenate(drops), flows[np.concatenate(moves)], len(codes))


@lru_cache(maxsize=256)
def _outputs(needed: int, full: int) -> Levels:
    return rising([FAILED, *(working / full for working in range(needed, full + 1))])


def _plain(share: Number) -> Level:
    """The plan depends on the shares, so points with different ones run apart."""
    if type(share) is not np.ndarray:
        return share
    if (share != share[0]).any():
        raise Diverged(share)
    return complex(share[0]) if share[0].imag else float(share[0].real)
