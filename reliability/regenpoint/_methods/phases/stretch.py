"""A chain along a timetable. Each test moves its chances at once, and between tests they evolve."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from regenpoint._batch import Array, Floats, Indices, make_room
from regenpoint._methods.phases.calendar import Due, Timetable
from regenpoint._methods.phases.evolution import Evolution
from regenpoint._models.equipment.chain.states import Diagram

_MOST_CELLS = 30_000_000
_MOST_DENSE = 64
_KEY_DIGITS = 13


class Activity:
    """The time in each state, and how often the tests that fall together meet each: (points, rows, states)."""

    def __init__(self) -> None:
        self.stays: Array = np.zeros(1)
        self.met: dict[Due, Array] = defaultdict(lambda: np.zeros(1))

    def add(self, due: Due, met: Array, stays: Array) -> None:
        self.met[due] = self.met[due] + met
        self.stays = self.stays + stays


class Walk(NamedTuple):
    before: Array
    """(points, phases, rows, states): the chances just before each phase's tests."""
    after: Array
    tails: Array
    """(points, rows, states): those at the end."""


def found_by(diagram: Diagram, due: Due) -> Indices:
    """Where these tests take each state. Found row by row, units get parts and crews as if found at once."""
    target = np.arange(len(diagram.states))
    for hidden, reveal in diagram.reveals.items():
        if hidden.position in due:
            target = reveal[target]
    return target


def _matrix_of(target: Indices) -> Any:
    """Column i has a 1 in the row of its target."""
    size = len(target)
    if size <= _MOST_DENSE:
        return np.eye(size)[:, target]
    return sparse.csc_array((np.ones(size), target, np.arange(size + 1)), shape=(size, size))


class Stretch:
    def __init__(self, diagram: Diagram, evolution: Evolution, timetable: Timetable) -> None:
        self.evolution, self.timetable = evolution, timetable
        self.longest = float(timetable.lengths.real.max())
        size = evolution.size
        make_room(evolution.points, len(timetable.due) * size)
        self._tests = {due: _matrix_of(found_by(diagram, due)) for due in set(timetable.due)}
        self._squares: dict[int, Array] = {}

    def tested(self, chances: Array, due: Due) -> Array:
        flat = chances.reshape(-1, chances.shape[-1])
        return np.asarray((self._tests[due] @ flat.T).T.reshape(chances.shape))

    def walk(self, heads: Array) -> Walk:
        evolution, (_, lengths, due) = self.evolution, self.timetable
        rows = heads.shape[1]
        by_matrices = self._matrices_seconds + len(due) * evolution.product_seconds(rows)
        directly = len(due) * evolution.seconds(rows, self.longest)
        evolution.afford(min(by_matrices, directly) + evolution.seconds(rows * len(due), self.longest), self.longest)
        if len(due) * rows * evolution.size > _MOST_CELLS:
            raise evolution.too_much()
        matrices = self._matrices if by_matrices < directly or self._squares else None
        chances, before, after = np.broadcast_to(heads, (evolution.points, rows, evolution.size)), [], []
        for phase, tests in enumerate(due):
            before.append(chances)
            after.append(chances := self.tested(chances, tests))
            chances = chances @ matrices[phase] if matrices else evolution.after(chances, lengths[phase, :, None])
        return Walk(np.stack(before, axis=1), np.stack(after, axis=1), chances)

    def stays(self, walk: Walk) -> Array:
        """(points, phases, rows, states): the mean time in each state."""
        points, phases, rows, size = walk.after.shape
        times = np.repeat(self.timetable.lengths.T, rows, axis=1)
        return self.evolution.through(walk.after.reshape(points, -1, size), times)[1].reshape(
            points, phases, rows, size
        )

    def record(self, walk: Walk, activity: Activity) -> Activity:
        stays = self.stays(walk)
        for phase, due in enumerate(self.timetable.due):
            activity.add(due, walk.before[:, phase], stays[:, phase])
        return activity

    @property
    def matrix_seconds(self) -> float:
        evolution = self.evolution
        return self._matrices_seconds + len(self.timetable.due) * evolution.product_seconds(evolution.size)

    def squares(self) -> Iterator[Array]:
        """The matrices of the whole stretch taken 1, 2, 4... times."""
        evolution = self.evolution
        if not self._squares:
            evolution.afford(self.matrix_seconds, self.longest)
            matrix = np.eye(evolution.size)[None]
            for due, phase in zip(self.timetable.due, self._matrices, strict=True):
                matrix = self.tested(matrix, due) @ phase
            self._squares[0] = matrix
        for level in count():
            if level not in self._squares:
                evolution.afford(level * evolution.product_seconds(evolution.size), 0)
                make_room(evolution.points, level * evolution.size**2 // 8)
                self._squares[level] = evolution.squared(self._squares[level - 1], self.timetable.end * 2.0**level)
            yield self._squares[level]

    def repeated(self, heads: Array, counts: Floats) -> tuple[Array, Array]:
        """p Mⁿ for each row's count n, and the sum of p Mⁱ over i < n, where M is the matrix of the stretch."""
        takers, squares = [], self.squares()
        while counts.any():
            counts, odd = np.divmod(counts, 2)
            takes = odd[:, None] > 0
            takers.append(heads * takes)
            heads = np.where(takes, heads @ next(squares), heads)
        passed = takers.pop() if takers else np.zeros_like(heads)
        while takers:
            passed = takers.pop() + passed + passed @ self._squares[len(takers)]
        return heads, passed

    @cached_property
    def _distinct(self) -> tuple[Indices, Indices]:
        """A phase of each length, and which of those each phase is like."""
        lengths = self.timetable.lengths
        parts = [part / (abs(part).sum(axis=0) + 1e-300) for part in (lengths.real, lengths.imag)]
        _, first, like = np.unique(np.hstack(parts).round(_KEY_DIGITS), axis=0, return_index=True, return_inverse=True)
        return first, like.ravel()

    @cached_property
    def _matrices_seconds(self) -> float:
        rows = len(self._distinct[0]) * self.evolution.size
        fits = self.evolution.can_leap and rows * self.evolution.size <= _MOST_CELLS
        return self.evolution.seconds(rows, self.longest) if fits else np.inf

    @cached_property
    def _matrices(self) -> list[Array]:
        """exp(Q t) for each phase. Small ones are made many at a time."""
        (first, like), size, made = self._distinct, self.evolution.size, []
        make_room(self.evolution.points, len(first) * size * size)
        for some in np.array_split(first, min(len(first), 1 + len(first) * size * size // 100_000)):
            times = np.repeat(self.timetable.lengths[some].T, size, axis=1)
            made += np.split(
                self.evolution.after(np.tile(np.eye(size), (len(some), 1))[None], times), len(some), axis=1
            )
        return [made[each] for each in like]
