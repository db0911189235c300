"""The diagram of any fleet, by a breadth-first search from the start that takes many states at each step."""

from collections import deque
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Array, Indices, Mask
from regenpoint._limits import MAX_EQUIPMENT_STATES
from regenpoint._models.diagrams.state_space import Status
from regenpoint._models.equipment.chain.counting import TooLarge, least_states, too_many
from regenpoint._models.equipment.chain.general_times import GeneralTimes
from regenpoint._models.equipment.chain.rules import Move, Rules
from regenpoint._models.equipment.chain.shape import Shape
from regenpoint._models.equipment.chain.states import Diagram, Tally
from regenpoint._models.equipment.chain.timers import Chance, Timer, timers_of
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.equipment.structure import outcome, output

_COUNTS_AT_ONCE = 2_000_000
# The work allowed: the counts in the targets of all transitions, where a step or a kind of move is worth many.
_MOST_COUNTS, _COUNTS_PER_STEP, _COUNTS_PER_MOVE, _LEAST_COLUMNS = 200_000_000, 60_000, 6_000, 32
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class _Found(NamedTuple):
    move: Move
    source: Indices
    """Among the states of one step."""


def searched(fleet: Fleet, shape: Shape, general: Collection[int]) -> Diagram:
    """`general` are the timers that are not exponential."""
    timers, rules = timers_of(fleet), Rules(fleet, shape)
    watch = GeneralTimes(fleet, shape, [timers[index] for index in general])
    if (least := least_states(fleet, shape)) > MAX_EQUIPMENT_STATES:
        raise too_many(least, "at least ")
    index = _Index(rules.columns, sum(shape.units) + max((stock for _, stock in shape.shelves), default=0))
    every_cause: list[Timer | Tally] = [*timers, *rules.column_of]
    causes = {cause: at for at, cause in enumerate(every_cause)}
    chances: dict[Chance | None, int] = {None: 0}
    stops, parts, done = [], [], 0
    for counts in index.steps():
        states = rules.states(counts)
        stops.append(status := rules.stops(states))
        goes_on = (status != Status.FAILED) | (not shape.until_failure)
        exposed = goes_on & ((status == Status.UP) | shape.failures_while_stopped)
        found = []
        for move in rules.moves(states, exposed):
            index.spend(_COUNTS_PER_MOVE)
            if len(source := np.flatnonzero(move.multiplicity * goes_on)):
                found.append(_Found(move, source))
        watch.check([each.move for each in found], states, goes_on, exposed, at_start=not done)
        for some in _batches(found, _COUNTS_AT_ONCE // rules.columns):
            after = _targets(counts, some)
            rules.settle(after)
            labels = [(causes[move.cause], chances.setdefault(move.chance, len(chances))) for move, _ in some]
            sources = np.concatenate([source for _, source in some]) + done
            multiplicity = np.concatenate([move.multiplicity[source] for move, source in some])
            label = np.repeat(labels, [len(source) for _, source in some], axis=0).T
            parts.append(np.vstack([sources, index.numbers(after), multiplicity, label], dtype=np.int32))
        done += len(counts)

    source, target, multiplicity, cause, chance = np.hstack([np.zeros((5, 0), np.int32), *parts])
    timed = cause < len(timers)
    reveals = {tally: np.arange(done) for tally in rules.column_of if tally.stage == "hidden"}
    for tally, targets in reveals.items():
        found_by = cause == causes[tally]
        targets[source[found_by]] = target[found_by]
    states, status = rules.states(np.concatenate(index.found)), np.concatenate(stops)
    working = rules.working(states)
    outputs = output(fleet, working, outcome(fleet, working).works)[:, 0].real
    status[(status == Status.UP) & (outputs < 1)] = Status.REDUCED
    source, target, cause, chance = (each[timed].astype(np.intp) for each in (source, target, cause, chance))
    weights = multiplicity[timed].astype(float)
    return Diagram(states, status, outputs, timers, source, target, cause, weights, chance, list(chances), reveals)


def _batches(found: Sequence[_Found], size: int) -> Iterator[Sequence[_Found]]:
    begin = taken = 0
    for end, each in enumerate(found, 1):
        taken += len(each.source)
        if taken >= size or end == len(found):
            yield found[begin:end]
            begin, taken = end, 0


def _targets(counts: Array, found: Sequence[_Found]) -> Array:
    after, begin = counts.take(np.concatenate([source for _, source in found]), axis=0), 0
    for move, source in found:
        for column, change in move.changes:
            after[begin : begin + len(source), column] += change if isinstance(change, int) else change[source]
        begin += len(source)
    return after


class _Index:
    """Numbers the states in the order in which they are found.

    They are told apart by a hash of 64 bits. Within the limit on states, the chance that two share one is below 1e-8.
    """

    def __init__(self, columns: int, largest: int) -> None:
        start = np.zeros((1, -(-columns // 8) * 8), dtype=np.min_scalar_type(-largest - 1))
        words = start.view(np.uint64).size
        self._factors = np.random.default_rng(0).integers(2**64, size=words, dtype=np.uint64) | np.uint64(1)
        self._hashes, self._numbers = self._hash(start), np.zeros(1, dtype=np.intp)
        self.found = [start]
        self._waiting = deque(self.found)
        self._work = 0

    def steps(self) -> Iterator[Array]:
        """Every state once, in order."""
        while self._waiting:
            self.spend(_COUNTS_PER_STEP)
            step = [self._waiting.popleft()]
            room = _COUNTS_AT_ONCE // step[0].shape[1] - len(step[0])
            while self._waiting and (room := room - len(self._waiting[0])) > 0:
                step.append(self._waiting.popleft())
            yield np.concatenate(step)

    def numbers(self, counts: Array) -> Indices:
        self.spend(len(counts) * max(counts.shape[1], _LEAST_COLUMNS))
        hashes, first, which = np.unique(self._hash(counts), return_index=True, return_inverse=True)
        place = self._hashes.searchsorted(hashes)
        nearest = np.minimum(place, len(self._hashes) - 1)
        numbers = self._numbers[nearest]
        new: Mask = self._hashes[nearest] != hashes
        if new.any():
            in_order = np.flatnonzero(new)[np.argsort(first[new])]
            numbers[in_order] = len(self._hashes) + np.arange(len(in_order))
            if len(self._hashes) + len(in_order) > MAX_EQUIPMENT_STATES:
                raise too_many(MAX_EQUIPMENT_STATES, "more than ")
            self._hashes = np.insert(self._hashes, place[new], hashes[new])
            self._numbers = np.insert(self._numbers, place[new], numbers[new])
            self.found.append(counts[first[in_order]])
            self._waiting.append(self.found[-1])
        return numbers[which]

    def spend(self, work: int) -> None:
        self._work += work
        if self._work > _MOST_COUNTS:
            raise TooLarge(
                "The equipment list has too many states, for so many rows or units, to be built as one chain. "
                "Put like units in one row, or treat a set of units as one."
            )

    def _hash(self, counts: Array) -> Array:
        words = counts.view(np.uint64) * self._factors
        words ^= words >> np.uint64(32)
        words *= _MIXER
        words ^= words >> np.uint64(29)
        return np.asarray(words @ self._factors)
