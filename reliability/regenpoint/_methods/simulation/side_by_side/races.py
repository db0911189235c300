"""A state diagram as tables: which clocks race in each state, and what each transition does to them."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats, Indices, Mask
from regenpoint._errors import ModelError
from regenpoint._limits import MAX_SIMULATED_CLOCKS
from regenpoint._methods.long_run.clocks import changes_time
from regenpoint._methods.long_run.regeneration import tie
from regenpoint._methods.simulation.side_by_side.replications import TIE
from regenpoint._models.diagrams.process import Process, parameters_of
from regenpoint._models.diagrams.state_space import Status
from regenpoint._models.distributions.families import Distribution, Exponential, Fixed

STAY = -1
"""Stands for a transition in a state with no way out: a lane there marks time."""


class Races(NamedTuple):
    """The states reached from the start, which is state 0. Slot 0 of a state holds all its exponential
    clocks as one, and each other clock has a slot. Moves are in order of state and slot.
    """

    states: Indices
    """The number of each state in the model."""
    times: list[Distribution]
    time: Indices
    """(states, slots): index into `times`, or -1."""
    transition: Indices
    """For each move, the transition of the model, or STAY."""
    source: Indices
    slot: Indices
    target: Indices
    weight: Floats
    """The rate in slot 0, and the branch probability elsewhere."""
    fails: Mask
    """Until failure: the moves into a failed state. They lead to the start instead."""
    kept: Indices
    """(moves, slots): for each clock of the target, its slot in the source if it keeps its age. Else 0."""

    @property
    def race(self) -> Indices:
        """For each move, its state and slot as one number."""
        return np.asarray(self.source * self.time.shape[1] + self.slot)


@dataclass(slots=True)
class _Clock:
    time: Distribution
    rate: int
    name: int
    transitions: list[int] = field(default_factory=list)


def races_of(process: Process, until_failure: bool) -> Races:
    space = process.space
    source, target, name = space.source.tolist(), space.target.tolist(), space.clock.tolist()
    ends = ((space.status == Status.FAILED) & until_failure).tolist()
    clocks = _clocks_by_state(process, ends)
    slot_of = {(state, clock.name): slot for state, race in clocks.items() for slot, clock in enumerate(race)}
    slots = max(map(len, clocks.values()), default=1)
    if slots * (len(source) + space.size) > MAX_SIMULATED_CLOCKS:
        raise ModelError(
            f"The model is too large to simulate: it has {len(source):,} transitions, and {slots - 1:,} "
            "non-exponential clocks in one state. Merge rows into the branches of one Clock."
        )

    def inherited(transition: int) -> list[tuple[int, _Clock]]:
        """The clocks of the target, with their slots, unless they are nameless or have just fired."""
        race = clocks.get(target[transition], ())
        return [(slot, clock) for slot, clock in enumerate(race) if clock.name not in (-1, name[transition])]

    live = np.flatnonzero(process.weights[:, 0]).tolist()
    aged = {(target[t], c.name) for t in live for _, c in inherited(t) if (source[t], c.name) in slot_of}
    exponential = {(source[t], name[t]): t for t in live if (source[t], name[t]) not in slot_of}
    states, number = [space.start], {space.start: 0}
    moves: list[tuple[int, int, int, int]] = []
    carries: list[tuple[int, int, int]] = []
    for state in states:
        if state not in clocks:
            moves.append((STAY, number[state], 0, number[state]))
            continue
        for slot in _able_to_win(process, clocks[state], [(state, clock.name) in aged for clock in clocks[state]]):
            for transition in clocks[state][slot].transitions:
                for new_slot, clock in inherited(transition):
                    if (state, clock.name) in exponential:
                        raise changes_time(space, transition, exponential[state, clock.name])
                    if old_slot := slot_of.get((state, clock.name)):
                        if not _alike(clocks[state][old_slot].time, clock.time):
                            raise changes_time(space, transition, clocks[state][old_slot].transitions[0])
                        carries.append((len(moves), new_slot, old_slot))
                entered = space.start if ends[target[transition]] else target[transition]
                if number.setdefault(entered, len(states)) == len(states):
                    states.append(entered)
                moves.append((transition, number[state], slot, number[entered]))

    rates: dict[int, int] = {}
    time = np.full((len(states), slots), -1)
    for row, state in zip(time, states, strict=True):
        for slot, clock in enumerate(clocks.get(state, [])[1:], start=1):
            row[slot] = rates.setdefault(clock.rate, len(rates))
    kept = np.zeros((len(moves), slots), dtype=np.intp)
    for move, new_slot, old_slot in carries:
        kept[move, new_slot] = old_slot
    fired, left, in_slot, entered_state = np.array(moves, dtype=np.intp).T.copy()
    return Races(
        states=np.array(states),
        times=[process.times[rate] for rate in rates],
        time=time,
        transition=fired,
        source=left,
        slot=in_slot,
        target=entered_state,
        weight=np.append(process.weights[:, 0], 1.0)[fired],
        fails=np.append(np.array(ends)[space.target], False)[fired],
        kept=kept,
    )


def _clocks_by_state(process: Process, ends: list[bool]) -> dict[int, list[_Clock]]:
    """The clocks of each state that can be left, by slot."""
    space = process.space
    clocks: dict[int, list[_Clock]] = defaultdict(lambda: [_Clock(Exponential(1.0), -1, -1)])
    named: dict[tuple[int, int], _Clock] = {}
    live = np.flatnonzero(process.weights[:, 0])
    columns = live, space.source[live], space.rate[live], space.clock[live]
    for transition, state, rate, name in np.column_stack(columns).tolist():
        if ends[state]:
            continue
        if rate not in process.times:
            clock = clocks[state][0]
        elif name >= 0 and (state, name) in named:
            clock = named[state, name]
        else:
            clock = named[state, name] = _Clock(process.times[rate], rate, name)
            clocks[state].append(clock)
        clock.transitions.append(transition)
    return dict(clocks)


def _able_to_win(process: Process, race: list[_Clock], aged: list[bool]) -> list[int]:
    """The slots that can ring first. A fresh clock cannot if another is sure to ring before it."""
    supports = [clock.time.support() for clock in race]
    latest = min(high for _, high in supports)
    due = [slot for slot, clock in enumerate(race) if isinstance(clock.time, Fixed) and _near(clock.time.value, latest)]
    if any(low < high <= latest for low, high in supports):
        due = []
    if len(due) > 1 and not any(aged):
        raise tie(process.space, race[due[0]].transitions[0], race[due[1]].transitions[0], latest)
    return [slot for slot, (low, _) in enumerate(supports) if low < latest or aged[slot] or slot in due]


def _near(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=TIE)


def _alike(a: Distribution, b: Distribution) -> bool:
    return a is b or (type(a) is type(b) and all(map(_near, parameters_of(a), parameters_of(b))))
