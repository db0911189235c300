"""Cutting a process at its regeneration points, the moments when every clock starts afresh.

Between two such points lies either a stay in a state with exponential clocks only, or a period:
non-exponential clocks run, while exponential transitions may move the system under them.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import reduce
from itertools import combinations

import numpy as np
from scipy.sparse import csgraph

from regenpoint._batch import Indices, Mask, first, holds, nonzero_rows
from regenpoint._errors import ModelError, OutOfReach, quoted
from regenpoint._methods.long_run.clocks import Clocks, check_carries, describe, doubtful_carries, find_clocks
from regenpoint._methods.long_run.closed_classes import graph, grouped, reached_from
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import StateSpace, Status
from regenpoint._models.distributions.families import Fixed

# Periods this small with the same clock are solved as one, to share the quadrature.
_FEW_STATES = 10


@dataclass(frozen=True)
class Period:
    """States that run the same non-exponential clocks. With several clocks, there is no `inner`."""

    states: Indices
    entries: Indices
    """The positions in `states` at which the clocks can start afresh."""
    times: tuple[int, ...]
    """The rate of each clock, as a key of `Process.times`."""
    inner: Indices
    """The exponential transitions between different states that leave the clock running."""
    exits: Indices
    """The exponential transitions that end the period."""
    firings: tuple[Indices, ...]
    """For each clock, the transitions that it fires."""


@dataclass(frozen=True, eq=False)
class Regeneration:
    markov_states: Indices
    markov_transitions: Indices
    periods: list[Period]
    clocks: Clocks
    doubtful_carries: Indices


def live_transitions(process: Process) -> tuple[Mask | None, bytes]:
    """The transitions that can fire (None for all), and the same as a key."""
    if np.count_nonzero(process.weights) == process.weights.size:
        return None, b""
    live = nonzero_rows(process.weights)
    return live, live.tobytes()


def regeneration_of(process: Process, until_failure: bool = False) -> Regeneration:
    """The cut of the states reached from the start. Until failure, `failed` states are left out."""
    space, general = process.space, tuple(process.times)
    live, pattern = live_transitions(process)

    def plan() -> Regeneration:
        usable = np.ones(len(space.source), dtype=bool) if live is None else live
        running = space.status != Status.FAILED if until_failure else np.ones(space.size, dtype=bool)
        usable = usable & running[space.source]
        running &= reached_from(space.start, graph(space.size, space.source[usable], space.target[usable]))
        usable &= running[space.source]
        return cut(space, find_clocks(space, general, usable), usable, running)

    regeneration = space.planned(("regeneration", general, pattern, until_failure), plan)
    check_carries(process, regeneration.clocks, regeneration.doubtful_carries)
    for period in regeneration.periods:
        if len(period.times) > 1:
            _refuse_ties(process, period)
    return regeneration


def cut(space: StateSpace, clocks: Clocks, live: Mask, running: Mask) -> Regeneration:
    counts = np.bincount(clocks.state, minlength=space.size)
    _refuse_overlap(space, clocks, counts)
    is_carrier = np.zeros(len(live), dtype=bool)
    is_carrier[clocks.carrier] = True
    inner = is_carrier & (space.source != space.target)
    is_entry = np.zeros(space.size, dtype=bool)
    is_entry[space.target[live & ~is_carrier]] = is_entry[space.start] = True

    # Within a state, clocks are numbered in the order of their rates.
    order = np.lexsort((clocks.rate, clocks.state))
    number = np.empty(len(order), dtype=np.intp)
    number[order] = np.arange(len(order)) - np.searchsorted(clocks.state, clocks.state[order])
    label, times = _period_labels(space, inner, clocks.state[order], clocks.rate[order])

    periods = []
    transitions = np.flatnonzero(live)
    for each_times, states, leaving in zip(
        times,
        grouped(np.arange(space.size), label, len(times)),
        grouped(transitions, label[space.source[transitions]], len(times)),
        strict=True,
    ):
        fired = leaving[clocks.of_transition[leaving] >= 0]
        periods.append(
            Period(
                states=states,
                entries=np.flatnonzero(is_entry[states]),
                times=each_times,
                inner=leaving[inner[leaving]],
                exits=leaving[(clocks.of_transition[leaving] < 0) & ~is_carrier[leaving]],
                firings=tuple(grouped(fired, number[clocks.of_transition[fired]], len(each_times))),
            )
        )
    markov = running & (counts == 0)
    markov_transitions = np.flatnonzero(live & markov[space.source])
    return Regeneration(np.flatnonzero(markov), markov_transitions, periods, clocks, doubtful_carries(clocks))


def _period_labels(
    space: StateSpace, inner: Mask, clock_states: Indices, clock_rates: Indices
) -> tuple[Indices, list[tuple[int, ...]]]:
    """Each state's period (-1 for none), and each period's times."""
    _, component = csgraph.connected_components(
        graph(space.size, space.source[inner], space.target[inner]), connection="weak"
    )
    sizes = np.bincount(component)
    first_state = np.unique(component, return_index=True)[1]
    leads = first_state[component[clock_states]] == clock_states
    times_of = defaultdict(list)
    for each, rate in zip(component[clock_states[leads]].tolist(), clock_rates[leads].tolist(), strict=True):
        times_of[each].append(rate)
    by_times = defaultdict(list)
    for each, rates in times_of.items():
        by_times[tuple(rates)].append(each)
    label = np.full(len(sizes), -1)
    times: list[tuple[int, ...]] = []
    for each_times, components in by_times.items():
        few = sizes[components].sum() <= _FEW_STATES
        together = [each for each in components if few or sizes[each] == 1]
        for members in filter(None, [together, *([each] for each in components if not few and sizes[each] > 1)]):
            label[members] = len(times)
            times.append(each_times)
    return label[component], times


def _refuse_overlap(space: StateSpace, clocks: Clocks, counts: Indices) -> None:
    for kept in (clocks.carried_from, clocks.carried_to):
        for carry in np.flatnonzero(counts[clocks.state[kept]] > 1)[:1]:
            entry, carrier = kept[carry], int(clocks.carrier[carry])
            other = next(each for each in np.flatnonzero(clocks.state == clocks.state[entry]) if each != entry)
            raise OutOfReach(
                f"Non-exponential clocks overlap in the state {quoted(space.names[clocks.state[entry]])}: "
                f"{describe(space, clocks.transition[entry])} keeps its age across {space.place(carrier)}, and "
                f"{describe(space, clocks.transition[other])} runs beside it. The regenerative method follows one "
                "such clock at a time. For an exact answer, make one of them exponential."
            )


def _refuse_ties(process: Process, period: Period) -> None:
    """Two fixed times that would both be the first to ring leave the next state undecided."""
    times = [process.times[time] for time in period.times]
    earliest = reduce(np.minimum, (time.support()[1].real for time in times))
    fixed = [
        (int(firings[np.argmin(process.space.source[firings])]), time.value.real <= earliest * (1 + 1e-12))
        for firings, time in zip(period.firings, times, strict=True)
        if isinstance(time, Fixed)
    ]
    for (one, is_first), (other, is_first_too) in combinations(fixed, 2):
        if holds(is_first & is_first_too):
            raise tie(process.space, one, other, first(earliest))


def tie(space: StateSpace, one: int, other: int, time: float) -> ModelError:
    return ModelError(
        f"Two fixed times tie in the state {quoted(space.names[space.source[one]])}: {describe(space, one)} and "
        f"{describe(space, other)} both ring at {time:g}. Make them differ, or make them branches of one Clock."
    )
