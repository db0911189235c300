"""A small chain with proof tests on one calendar, whose period may stretch but keeps its pattern.

The chances over one period make a matrix, the product of each phase's tests and exp(Q t). GTH gives its stationary
vector, and the time in each state follows along one period from that.
"""

import math
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from regenpoint._batch import Array, Number, holds
from regenpoint._errors import OutOfReach
from regenpoint._input.expression import Quantity
from regenpoint._methods.long_run.closed_classes import ClosedClasses
from regenpoint._methods.long_run.embedded_chain import LongRun, may_never_fail
from regenpoint._methods.long_run.kernel import sum_by
from regenpoint._methods.method import Method
from regenpoint._methods.phases.calendar import SAME_TIME, Due, calendars_of
from regenpoint._methods.phases.earnings import counted_by_tests
from regenpoint._methods.phases.stretch import found_by
from regenpoint._methods.written_out.chain_writer import ChainWriter, name_elimination
from regenpoint._methods.written_out.doubling import ladder, reach_of
from regenpoint._methods.written_out.symbol import Symbol, is_same, named
from regenpoint._models.diagrams.state_space import Status
from regenpoint._models.equipment.chain.space import FleetSpace, process_of
from regenpoint._models.equipment.fleet import Fleet

_MOST_STATES, _MOST_PHASES = 20, 60
# Each doubling doubles the rounding too.
_FEWEST_DOUBLINGS, _MOST_DOUBLINGS, _MARGIN = 8, 20, 30
_REFUSAL = (
    f"With proof tests, only a plant of up to {_MOST_STATES} states and exponential times can be written out as cells, "
    f"and its tests must repeat within {_MOST_PHASES}."
)


class ChainBetweenTests(Method):
    def __init__(self, fleet: Fleet, writer: ChainWriter, until_failure: bool = False) -> None:
        self._fleet, self._writer = fleet, writer
        self._process = process = process_of(fleet, until_failure)
        assert isinstance(process.space, FleetSpace)
        self._space = space = process.space
        if process.times or space.size > _MOST_STATES:
            raise OutOfReach(_REFUSAL)
        writer.name_rates(process)
        weights = process.weights.astype(object)
        leaving = sum_by(space.source, weights, space.size)[:, 0]
        rates = sum_by(space.source * space.size + space.target, weights, space.size**2).reshape(space.size, -1)
        self._generator = rates - np.diag(leaving)
        self._fastest = named(reduce(np.maximum, leaving), "Fastest rate of leaving a state")

    def value(self, quantity: Quantity) -> Number:
        shares, met = self._long_run
        at_tests = sum(chances.dot(counted_by_tests(self._space, quantity, due)) for due, chances in met)
        return LongRun(self._process, shares, shares, None).value(self._space.reward(quantity)) + at_tests

    def mtsf(self) -> Number:
        """The plant starts as new, which tests at time 0 do not change. So the first period is like any other."""
        space, is_alive = self._space, self._space.status != Status.FAILED
        if not all(holds(test.first <= test.interval) for test in self._fleet.tests):
            raise OutOfReach("MTSF cannot be written out as cells where the first proof test comes late.")
        classes, flows = self._embedded(is_alive)
        if classes.count > 1 or not classes.reached[-1]:
            raise may_never_fail(space, classes)
        name_elimination(classes.passage, flows, [space.names[state] for state in classes.passage.states])
        visits, (edges, origins, _) = classes.passage.stationary(flows, space.size), classes.arrivals
        return self._walk(visits.T)[0][0, is_alive].sum() / (visits[origins] * flows[edges]).sum()

    @cached_property
    def _long_run(self) -> tuple[Array, list[tuple[Due, Array]]]:
        """The share of time in each state, and how often the tests of each phase meet each."""
        space = self._space
        classes, flows = self._embedded(np.ones(space.size, dtype=bool))
        if classes.label[space.start] < 0:
            raise OutOfReach("With proof tests, a plant that is never as new again cannot be written out as cells.")
        name_elimination(part := classes.classes[0], flows, [space.names[state] for state in part.states])
        stays, met, _ = self._walk(part.stationary(flows, space.size).T)
        period = sum(length for _, length in self._phases)
        self._writer.solved(self._process, shares := stays.T / period)
        return shares, [(due, chances[0] / period) for due, chances in met]

    def _embedded(self, is_kept: Array) -> tuple[ClosedClasses, Array]:
        """The chain from one period to the next. The states that are not kept are one more, the last."""
        size = self._space.size
        matrix = self._walk(np.eye(size, dtype=object), with_stays=False)[2]
        source, target = np.nonzero([[not is_same(each, 0) for each in row] for row in matrix] & is_kept[:, None])
        ends, live = np.where(is_kept[target], target, size), np.ones(len(source), dtype=bool)
        return ClosedClasses(size + 1, source, ends, live, self._space.start), matrix[source, target, None]

    def _walk(self, chances: Array, with_stays: bool = True) -> tuple[Array, list[tuple[Due, Array]], Array]:
        """Over one period from these rows: the time in each state, the chances before each test, and at the end."""
        unit, stays, met = np.eye(self._space.size, dtype=object), 0 * chances, []
        for due, length in self._phases:
            met.append((due, chances))
            chances = chances.dot(unit[found_by(self._space.diagram, due)])
            needed = math.log2(max(_MARGIN * _today(self._fastest * length) / reach_of(0), 1))
            rungs = min(max(math.ceil(needed), _FEWEST_DOUBLINGS), _MOST_DOUBLINGS)
            self._writer.periods.demand(self._fastest * length, reach_of(rungs))
            *_, (_, spent, leap) = ladder(self._generator, chances * with_stays, length, rungs)
            stays, chances = stays + spent, chances.dot(leap)
        return stays, met, chances

    @cached_property
    def _phases(self) -> list[tuple[Due, Number]]:
        """The tests that begin each, and its length."""
        tests, base = self._fleet.tests, self._fleet.tests[0].interval
        today = [replace(each, interval=_today(each.interval), first=_today(each.first)) for each in tests]
        calendar, *others = calendars_of(today)
        if others or len(calendar.timetable.due) > _MOST_PHASES:
            raise OutOfReach(_REFUSAL)
        for time in (time for test in tests for time in (test.interval, test.first)):
            holds(is_same(time, base) or abs(time - _today(time) / _today(base) * base) <= SAME_TIME * base)
        shares = (float(f"{length / _today(base):.13g}") for length in calendar.timetable.lengths[:, 0])
        return [(due, share * base) for due, share in zip(calendar.timetable.due, shares, strict=True)]


def _today(number: Number) -> float:
    return float(number.value if isinstance(number, Symbol) else number)
