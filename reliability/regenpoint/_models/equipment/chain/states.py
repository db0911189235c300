"""The states of a fleet: how many units of each group have failed, and how many of those a crew has."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, overload

import numpy as np

from regenpoint._batch import Array, Floats, Indices, Mask
from regenpoint._errors import OutOfReach
from regenpoint._limits import MAX_EQUIPMENT_STATES
from regenpoint._models.equipment.fleet import Fleet

_MOST_CREWS_COUNTED = 200


class Shape(NamedTuple):
    """All that the states depend on. The tuples have an entry for each group."""

    units: tuple[int, ...]
    spare: tuple[int, ...]
    """How many units can fail before the plant does."""
    full: tuple[int, ...]
    crews: int
    failures_while_stopped: bool

    @classmethod
    def of(cls, fleet: Fleet) -> "Shape":
        units, spare, full = zip(*((g.units, g.units - g.needed, g.full) for g in fleet.groups), strict=True)
        shape = cls(units, spare, full, fleet.crews, fleet.failures_while_stopped)
        return shape._replace(crews=min(fleet.crews, shape.most_failed(range(len(units)))))

    def most_failed(self, groups: Sequence[int]) -> int:
        """How many units of these groups can be out at once."""
        if self.failures_while_stopped:
            return sum(self.units[group] for group in groups)
        return sum(self.spare[group] for group in groups) + 1


@dataclass(frozen=True, eq=False)
class States(Sequence[str]):
    """Arrays of (slots, states); as a sequence, the names. State 0 has every unit working.

    A group has a slot of its own, unless its first failure stops all failures. Those groups, which
    are most of a long list, can only be out one at a time, and share the last slot.
    """

    group_names: Sequence[str]
    slot_of_group: Indices
    group: Array
    failed: Array
    in_repair: Array
    _names: dict[int, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return int(self.failed.shape[1])

    @overload
    def __getitem__(self, state: int) -> str: ...
    @overload
    def __getitem__(self, state: slice) -> list[str]: ...
    def __getitem__(self, state: int | slice) -> str | list[str]:
        if isinstance(state, slice):
            return [self[each] for each in range(len(self))[state]]
        if state not in self._names:
            self._names[state] = self._name(state)
        return self._names[state]

    def _name(self, state: int) -> str:
        slots = zip(*(each[:, state].tolist() for each in (self.group, self.failed, self.in_repair)), strict=True)
        parts = [
            f"{self.group_names[group]}: {failed} out" + (f" ({failed - taken} waiting)" if failed > taken else "")
            for group, failed, taken in sorted(slot for slot in slots if slot[1])
        ]
        return "; ".join(parts) or "all working"

    def next_in_line(self) -> Array:
        """In each state, the highest row with a unit that waits; the number of groups if none does."""
        return np.asarray(np.where(self.failed > self.in_repair, self.group, len(self.group_names)).min(axis=0))


def states_of(shape: Shape, group_names: Sequence[str]) -> States:
    _refuse_too_many(shape)
    spare = np.array(shape.spare)
    alone = (spare > 0) | shape.failures_while_stopped
    slot_of_group = np.where(alone, np.cumsum(alone) - 1, alone.sum())
    # Slot by slot, each state so far branches into the ways in which it can go on.
    group = failed = np.zeros((0, 1), dtype=np.int32)
    stopped = np.zeros(1, dtype=bool)
    for slot in range(slot_of_group.max() + 1):
        members = np.flatnonzero(slot_of_group == slot)
        if shape.failures_while_stopped:
            parent, way = _branches(np.full(len(stopped), shape.units[slot]))
        else:
            parent, way = _branches(spare[members[0]] + np.where(stopped, 0, len(members)))
        past_spare = way - spare[members[0]]
        stopped = stopped[parent] | (past_spare > 0)
        shared = len(members) > 1
        group = _extended(group, parent, members[np.clip(past_spare - 1, 0, len(members) - 1)])
        failed = _extended(failed, parent, np.minimum(way, 1) if shared else way)
    origin, in_repair = _crew_placings(failed, shape.crews)
    states = States(group_names, slot_of_group, group[:, origin], failed[:, origin], in_repair)
    if shape.failures_while_stopped:
        return states
    kept = _reachable(states, spare)
    return States(group_names, slot_of_group, states.group[:, kept], states.failed[:, kept], in_repair[:, kept])


def _branches(last: Indices) -> tuple[Indices, Indices]:
    """Each position, once with each number from 0 to its `last`."""
    counts = last + 1
    parent = np.repeat(np.arange(len(counts)), counts)
    return parent, np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]


def _extended(slots: Array, parent: Indices, values: Indices) -> Array:
    return np.vstack([slots.take(parent, axis=1), values], dtype=np.int32)


def _crew_placings(failed: Array, crews: int) -> tuple[Indices, Array]:
    """Every way to put crews on failed units with none idle while a unit waits, and the column that each is for."""
    later = failed.sum(axis=0)
    origin, free = np.arange(len(later)), np.minimum(later, crews)
    if later.max() <= crews:
        return origin, failed
    in_repair = np.zeros((0, len(origin)), dtype=np.int32)
    for counts in failed:
        later -= counts
        least = np.maximum(free - later[origin], 0)
        parent, extra = _branches(np.minimum(counts[origin], free) - least)
        in_repair = _extended(in_repair, parent, least[parent] + extra)
        origin, free = origin[parent], free[parent] - in_repair[-1]
    return origin, in_repair


def _reachable(states: States, spare: Indices) -> Mask:
    """The unit that stops the plant fails last. So if others wait and it does not, a crew that had
    finished some other unit must have preferred it."""
    margin = spare[states.group] - states.failed
    served = (margin < 0) & (states.in_repair == states.failed)
    next_in_line = states.next_in_line()
    preferred = (served & (states.group < next_in_line)).any(axis=0) & (margin > 0).any(axis=0)
    return np.asarray(~served.any(axis=0) | (next_in_line == len(spare)) | preferred)


def state_count(fleet: Fleet) -> float:
    """Of the whole chain, or a bound near it, found without building it. It may be infinite."""
    return _count(Shape.of(fleet))[0]


def _count(shape: Shape) -> tuple[float, str]:
    if shape.failures_while_stopped:
        count = math.prod(units + 1.0 for units in shape.units)
    else:
        count = math.prod(spare + 1.0 for spare in shape.spare) * (1 + sum(1 / (spare + 1) for spare in shape.spare))
    qualifier = ""
    if shape.crews < shape.most_failed(range(len(shape.units))):
        if count <= MAX_EQUIPMENT_STATES or (shape.crews <= _MOST_CREWS_COUNTED and count < 1e100):
            count, qualifier = _count_with_crews(shape), "" if shape.failures_while_stopped else "up to "
        else:
            qualifier = "more than "
    return count, qualifier


def _refuse_too_many(shape: Shape) -> None:
    count, qualifier = _count(shape)
    if count > MAX_EQUIPMENT_STATES + 0.5:
        shown = f"{count:,.0f}" if count < 1e14 else f"{count:.2g}"
        raise OutOfReach(
            f"The equipment list has {qualifier + shown if count < 1e300 else 'more than 1e+300'} states, and the "
            f"limit for an exact solution is {MAX_EQUIPMENT_STATES:,}. Use REL_SIMULATE, or put like units in one row."
        )


def _count_with_crews(shape: Shape) -> float:
    """States with a crew idle, where no unit waits, plus those with every crew at work.

    Both come from polynomials whose coefficient k counts the states with k crews at work.
    """

    def by_crews(waiting: bool) -> Floats:
        length = shape.crews + 1
        running, stopped = np.ones(1), np.zeros(1)
        for units, spare in zip(shape.units, shape.spare, strict=True):
            most = units if shape.failures_while_stopped else spare
            taken = np.arange(min(most + 2, length), dtype=float)
            within = most + 1 - taken if waiting else 1.0 * (taken <= most)
            stopping = (waiting | (taken > most)) * float(not shape.failures_while_stopped)
            stopped = (np.convolve(stopped, within) + np.convolve(running, stopping))[:length]
            running = np.convolve(running, within)[:length]
        return running + stopped

    return float(by_crews(waiting=False)[:-1].sum() + by_crews(waiting=True)[-1])
