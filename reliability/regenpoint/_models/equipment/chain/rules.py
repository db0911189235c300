"""What can happen to a fleet in each of many states at once.

A state is a row of counts: each equipment row's units in repair, those that wait for a crew (if crews are limited),
and the tallies. A move first changes some counts, and `settle` then hands out parts and crews.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Array, Indices, Mask
from regenpoint._models.diagrams.state_space import Status
from regenpoint._models.equipment.chain.shape import NOTICED, Fate, Shape
from regenpoint._models.equipment.chain.states import States, Tally
from regenpoint._models.equipment.chain.timers import Chance, Kind, Timer
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.equipment.structure import outcome

Changes = Sequence[tuple[int, Array | int]]
"""Columns, and what is added to each: one number, or one for each state."""


class Move(NamedTuple):
    cause: Timer | Tally
    """A timer, or the test that finds these hidden units."""
    multiplicity: Array
    """In each state, how many like units or orders can cause it."""
    changes: Changes
    chance: Chance | None = None


class Rules:
    def __init__(self, fleet: Fleet, shape: Shape) -> None:
        self._fleet, self._shape, rows = fleet, shape, len(shape.units)
        self._rows = rows
        self._shelf_of = {row: at for at, (members, _) in enumerate(shape.shelves) for row in members}
        self._queue = rows if fleet.has_crew_limit else 0
        """Where the columns begin to which units go that are ready for a crew."""
        tallies = [Tally("hidden", at, row) for at, members in enumerate(shape.tests) for row in members]
        tallies.sort(key=lambda tally: tally.row)
        tallies += [Tally("short", at, row) for row, at in self._shelf_of.items()]
        tallies += [Tally("service", at, row) for at, members in enumerate(shape.services) for row in members]
        tallies += [Tally("lost", 0, row) for row in range(rows) if shape.is_never_repaired[row]]
        tallies += [Tally("ordered", at) for at in range(len(shape.shelves))]
        self.column_of = {tally: self._queue + rows + at for at, tally in enumerate(tallies)}
        self.columns = self._queue + rows + len(tallies)

    def states(self, counts: Array) -> States:
        columns, rows = np.ascontiguousarray(counts[:, : self.columns].T), self._rows
        in_repair = columns[:rows]
        out = in_repair + columns[rows : 2 * rows] if self._queue else in_repair.copy()
        tallies = {tally: columns[column] for tally, column in self.column_of.items()}
        for tally, count in tallies.items():
            if tally.row >= 0:
                out[tally.row] += count
        return States(np.arange(rows), np.broadcast_to(np.arange(rows)[:, None], out.shape), out, in_repair, tallies)

    def working(self, states: States) -> list[Indices]:
        return [units - out for units, out in zip(self._shape.units, states.out, strict=True)]

    def stops(self, states: States) -> Indices:
        """Each state's status, but with `up` for `reduced`."""
        status = np.where(outcome(self._fleet, self.working(states)).plant_works, Status.UP, Status.FAILED)
        if self._shape.services:
            left = [units - states.total("service", row=row) for row, units in enumerate(self._shape.units)]
            plant_works = outcome(self._fleet, left).plant_works
            # A row that is held out may stop the plant by itself, and that is no service.
            if outcome(self._fleet, [np.array([units]) for units in self._shape.units]).plant_works.all():
                status[~plant_works] = Status.DOWN
        return status

    def moves(self, states: States, exposed: Mask) -> Iterator[Move]:
        """Units fail and age only in the `exposed` states."""
        shape = self._shape
        working = [count * exposed for count in self.working(states)]
        for row, count in enumerate(working):
            yield from self._failures(row, count)
            yield Move(Timer(Kind.REPAIR, row), states.in_repair[row], [(row, -1)])
        for at, (rows, fates) in enumerate(shape.causes):
            hits = np.any([working[row] for row in rows], axis=0)
            for fate in fates:
                hit = zip(rows, fate, strict=True)
                changes = [change for row, test in hit for change in self._failed(row, test, working[row])]
                yield Move(Timer(Kind.SHOCK, at), hits, changes, self._chance(rows, fate))
        for tally, count in states.tallies.items():
            column = self.column_of[tally]
            if tally.stage == "ordered":
                yield Move(Timer(Kind.LEAD_TIME, tally.position), count, [(column, -1)])
            elif tally.stage == "service":
                yield Move(Timer(Kind.INTERVAL, tally.position), working[tally.row], [(column, 1)])
                yield Move(Timer(Kind.DURATION, tally.position), count, [(column, -1)])
            elif tally.stage == "hidden":
                yield Move(tally, count, [(column, -count), *self._failed(tally.row, NOTICED, count)])

    def _failures(self, row: int, working: Indices) -> Iterator[Move]:
        shape, life = self._shape, Timer(Kind.LIFE, row)
        running = np.minimum(working, shape.full[row])
        standing = working - running
        for fate in shape.fates[row] if shape.fates else [(NOTICED,)]:
            one, chance = self._failed(row, fate[0], 1), self._chance((row,), fate)
            if shape.standby[row] != 0 and shape.full[row] < shape.units[row]:
                yield Move(Timer(Kind.STANDBY_LIFE, row), standing, one, chance)
            if not shape.may_not_start[row]:
                yield Move(life, running, one, chance)
                continue
            for failed_starts in range(int(standing.max()) + 1):
                changes = self._failed(row, fate[0], 1 + failed_starts)
                for then_starts, able in (True, standing > failed_starts), (False, standing == failed_starts):
                    yield Move(life, running * able, changes, Chance((row,), fate, failed_starts, then_starts))

    def _chance(self, rows: tuple[int, ...], fate: Fate) -> Chance | None:
        return Chance(rows, fate) if self._shape.tests else None

    def _failed(self, row: int, test: int, count: Array | int) -> Changes:
        if test != NOTICED:
            return [(self.column_of[Tally("hidden", test, row)], count)]
        if self._shape.is_never_repaired[row]:
            return [(self.column_of[Tally("lost", 0, row)], count)]
        if (shelf := self._shelf_of.get(row)) is not None:
            return [(self.column_of[each], count) for each in (Tally("short", shelf, row), Tally("ordered", shelf))]
        return [(self._queue + row, count)]

    def settle(self, counts: Array) -> None:
        """Parts, and then free crews, go to the highest rows that wait for them."""
        for at, (members, stock) in enumerate(self._shape.shelves):
            rows = np.sort(members)
            short = [self.column_of[Tally("short", at, row)] for row in rows.tolist()]
            on_shelf = counts[:, short].sum(axis=1) + stock - counts[:, self.column_of[Tally("ordered", at)]]
            served = _served(counts[:, short], on_shelf)
            counts[:, short] -= served
            counts[:, self._queue + rows] += served
        if self._queue:
            in_repair, waiting = counts[:, : self._rows], counts[:, self._rows : 2 * self._rows]
            free = self._shape.crews - in_repair.sum(axis=1)
            some = np.flatnonzero(free)
            served = _served(waiting[some], free[some])
            waiting[some] -= served
            in_repair[some] += served


def _served(waiting: Array, supply: Array) -> Array:
    ahead = waiting.cumsum(axis=1, dtype=np.int32) - waiting
    return np.asarray(np.clip(supply.astype(np.int32)[:, None] - ahead, 0, waiting), dtype=waiting.dtype)
