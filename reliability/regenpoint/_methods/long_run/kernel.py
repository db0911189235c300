"""The regenerative kernel: from each regeneration point, where the next one is and where time goes."""

from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from regenpoint._batch import Array, Indices, holds, make_room, shared
from regenpoint._errors import OutOfReach
from regenpoint._limits import Deadline
from regenpoint._methods.long_run.clocks import describe
from regenpoint._methods.long_run.quadrature import race_rule
from regenpoint._methods.long_run.regeneration import Period, Regeneration
from regenpoint._methods.long_run.subordinated import TooManyStates, too_many_states, weighted_sums
from regenpoint._methods.long_run.writer import writer_of
from regenpoint._models.diagrams.process import Process, as_columns
from regenpoint._models.diagrams.state_space import StateSpace

# The error at twice the step. Halving the step squares it.
_COARSE_TOLERANCE = 1e-7
_MASS_TOLERANCE = 1e-9
_NEGLIGIBLE = 1e-120
# A chance this small counts as none: nearer the end of the float range it would have no digits.
_UNDERFLOW = 1e-250
_LEVELS = 6
_MOST_FLOWS = 5_000_000


class Layout:
    """Where the numbers of a kernel stand.

    A cell is an expectation for one origin: the time in a state, or the chance that a clock rings
    there, before the next regeneration point. Its slot says which: a state, or size + a clock entry.
    A flow is a cell times a transition's weight: the chance that the transition ends the period.
    A Markov state has one cell of 1, which scales its row by its total rate and changes no ratio.
    """

    def __init__(self, space: StateSpace, regeneration: Regeneration) -> None:
        clocks, markov = regeneration.clocks, regeneration.markov_states
        self.slots = space.size + len(clocks.state)
        self.slot_of_transition = np.where(clocks.of_transition < 0, space.source, space.size + clocks.of_transition)
        origins, slots, cell_count = [markov], [markov], len(markov)
        transitions = [regeneration.markov_transitions]
        flow_cells = [np.searchsorted(markov, space.source[transitions[0]])]
        if sum(len(each.entries) * _ways_out(each) for each in regeneration.periods if len(each.inner)) > _MOST_FLOWS:
            raise too_many_states(space.size)
        work = [1 + len(each.entries) * len(each.inner) for each in regeneration.periods]
        self.shares: list[float] = np.divide(work, sum(work)).tolist()
        """Each period's part in the work."""
        for period in regeneration.periods:
            size = len(period.states)
            # Without inner transitions each state is its own origin, and one row of cells does for all.
            origin = np.repeat(period.states[period.entries], size) if len(period.inner) else period.states
            rows = len(origin) // size
            for row, ending in enumerate([period.exits, *period.firings]):
                position = np.searchsorted(period.states, space.source[ending])
                slot = period.states.copy()
                if row:
                    slot[position] = self.slot_of_transition[ending]
                origins.append(origin)
                slots.append(np.tile(slot, rows))
                transitions.append(np.tile(ending, rows))
                flow_cells.append(cell_count + (size * np.arange(rows)[:, None] + position).ravel())
                cell_count += len(origin)
        self.cell_origin: Indices = np.concatenate(origins)
        self.cell_slot: Indices = np.concatenate(slots)
        self.stays: Indices = np.flatnonzero(self.cell_slot < space.size)
        self.flow_cell: Indices = np.concatenate(flow_cells)
        self.flow_transition: Indices = np.concatenate(transitions)


def _ways_out(period: Period) -> int:
    return len(period.exits) + sum(map(len, period.firings))


@dataclass(slots=True)
class Kernel:
    layout: Layout
    cells: Array
    flows: Array
    durations: Array
    """(states, points): the mean time from each origin to the next regeneration point."""

    def totals(self, visits: Array) -> Array:
        """For visits to each origin: the time in each state, then the rings of each clock entry."""
        layout = self.layout
        return sum_by(layout.cell_slot, visits[layout.cell_origin] * self.cells, layout.slots)


def kernel_of(process: Process, regeneration: Regeneration) -> Kernel:
    space = process.space
    layout = space.planned(regeneration, lambda: Layout(space, regeneration))
    make_room(process.points, len(layout.flow_cell) + len(layout.cell_slot))
    markov = np.ones((len(regeneration.markov_states), process.points), dtype=process.weights.dtype)
    if writer := writer_of(process):
        solved = [writer.period_cells(process, period) for period in regeneration.periods]
    else:
        solved = list(map(partial(_period_cells, process, Deadline()), regeneration.periods, layout.shares))
    cells = np.concatenate([markov, *solved])
    flows = cells[layout.flow_cell] * process.weights[layout.flow_transition]
    if not writer:
        flows[abs(flows) < _UNDERFLOW] = 0
    durations = sum_by(layout.cell_origin[layout.stays], cells[layout.stays], space.size)
    return Kernel(layout, cells, flows, durations)


def sum_by(labels: Indices, values: Array, count: int) -> Array:
    totals = np.zeros((count, values.shape[1]), dtype=values.dtype)
    np.add.at(totals, labels, values)
    return totals


def moves_of(process: Process, period: Period) -> tuple[Indices, Indices, Array]:
    """The sources, targets and rates of the inner transitions, then of the exits, whose target is past the states."""
    space, moves = process.space, np.concatenate([period.inner, period.exits])
    target = np.searchsorted(period.states, space.target[moves])
    target[len(period.inner) :] = len(period.states)
    return np.searchsorted(period.states, space.source[moves]), target, process.weights[moves]


def _period_cells(process: Process, deadline: Deadline, period: Period, share: float) -> Array:
    """(cells, points): the stays, then the rings of each clock. The rule is refined until it has converged."""
    space, size = process.space, len(period.states)
    clocks = [as_columns(process.times[time]) for time in period.times]
    source, target, rates = moves_of(process, period)
    leaving = sum_by(source, rates, size)
    exit_rates = sum_by(source[len(period.inner) :], rates[len(period.inner) :].real, size).T[:, None]
    if process.points > 1:
        # Points share their nodes and their squarings, so one extreme point would slow all the rest.
        longest = reduce(np.minimum, (each.log_reach(50) for each in clocks))
        stiffness = np.log(leaving.real.max(axis=0)) + np.ravel(longest)
        shared(np.maximum(stiffness, 0) // 10)
    for level in range(_LEVELS):
        times, weights = race_rule(clocks, float(leaving.real.max()), level)
        if len(period.inner):
            try:
                sums = weighted_sums(size, source, target, rates, period.entries, times, weights, share, deadline)
            except TooManyStates:
                raise too_many_states(space.size) from None
        else:
            make_room(process.points, size * times.shape[1])
            sums = weights @ np.exp(-times[:, :, None] * leaving.T[:, None, :])
        values, errors = sums.reshape(process.points, 2, -1).swapaxes(0, 1)
        converged = (abs(errors) <= _COARSE_TOLERANCE * abs(values) + _NEGLIGIBLE).all(axis=1)
        # A rule that misses a peak altogether would look converged, but the period must end somehow.
        cells = values.real.reshape(process.points, 1 + len(clocks), -1, size)
        endings = cells[:, 0] * exit_rates + cells[:, 1:].sum(axis=1)
        totals = endings.sum(axis=2) if len(period.inner) else endings[:, 0]
        if holds(converged & (abs(totals - 1) < _MASS_TOLERANCE).all(axis=1)):
            return np.asarray(values.T)
    raise OutOfReach(
        f"The integrals for {describe(space, period.firings[0][0])} did not reach full accuracy. "
        "Give it a less extreme distribution."
    )
