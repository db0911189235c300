"""A fleet's chain with its calendar of proof tests, and what is solved of it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property, reduce

import numpy as np

from regenpoint._batch import Array, Number, at_most, holds, largest, nonzero_rows, shared
from regenpoint._errors import ModelError, OutOfReach, attempt, listing
from regenpoint._input.expression import Quantity
from regenpoint._methods.long_run.closed_classes import ClosedClasses
from regenpoint._methods.long_run.embedded_chain import LongRun, may_never_fail, per_point
from regenpoint._methods.method import OverTime
from regenpoint._methods.phases.calendar import (
    SAME_TIME,
    Calendar,
    Corner,
    Due,
    Timetable,
    calendars_of,
    count_before,
    sets_of,
    timetable_of,
)
from regenpoint._methods.phases.curves import Follower
from regenpoint._methods.phases.drift import Drift, parts_intervals
from regenpoint._methods.phases.earnings import counted_by_tests, earnings
from regenpoint._methods.phases.evolution import Evolution
from regenpoint._methods.phases.periodic import steady, time_to_failure
from regenpoint._methods.phases.stretch import Activity, Stretch, Walk
from regenpoint._methods.pointwise import batches_of
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import AVAILABLE, OUTPUT, Reward, Status
from regenpoint._models.equipment.chain.general_times import CURES
from regenpoint._models.equipment.chain.space import FleetSpace, process_of
from regenpoint._models.equipment.chain.timers import timer_values, timers_of
from regenpoint._models.equipment.fleet import Fleet

# Halving the step of the rule for drifting tests about squares its error.
_COARSE_TOLERANCE, _LEVELS = 1e-6, 5
_FEW_TESTS = 50


class ChainWithTests:
    """`points` is the size of a batch that does not show in the fleet. For `one_sided`, see `timetable_of`."""

    def __init__(self, fleet: Fleet, until_failure: bool, points: int = 1, one_sided: bool = False) -> None:
        self._fleet, self.process = fleet, _markov_process(fleet, until_failure)
        assert isinstance(self.process.space, FleetSpace)
        self.space = self.process.space
        self.points = max([points, *map(len, batches_of(fleet))])
        self._one_sided = one_sided
        self._start = np.eye(1, self.space.size)[None]
        self._settled: tuple[Stretch, Walk] | ModelError | None = None

    def long_run(self) -> LongRun:
        return self._converged(lambda activity: activity.stays @ (self.space.status >= Status.DOWN))[0]

    def long_run_value(self, quantity: Quantity) -> Number:
        reward = self.space.reward(quantity)

        def at_tests(activity: Activity) -> Array:
            return np.asarray(
                sum(met @ counted_by_tests(self.space, quantity, due) for due, met in activity.met.items())
            )

        def whole(activity: Activity) -> Array:
            lacking = reward.complement if quantity in (AVAILABLE, OUTPUT) else None
            values = reward if lacking is None else Reward(lacking)
            return np.asarray((activity.stays @ earnings(self.process, [values]))[..., 0] + at_tests(activity))

        run, activity = self._converged(whole)
        return run.value(reward) + per_point(at_tests(activity)[:, 0])

    def settled(self) -> tuple[Stretch, Walk]:
        """The period, and the chances along it in the long run. A refusal is kept too, since it may come late."""
        if self._settled is None:
            self._settled = attempt(self._settle)
        if isinstance(self._settled, ModelError):
            raise self._settled
        return self._settled

    def _settle(self) -> tuple[Stretch, Walk]:
        calendar = self._calendar()
        cycle, start = self._stretch(calendar.timetable), self._start
        # Only where something never ends can the first tests decide where the plant stays for good.
        if not self.process.weights.real.all() or self.space.diagram.states.total("lost").any():
            start = self._stretch(self._opening(calendar)).walk(start).tails
        return cycle, steady(cycle, start)

    def mtsf(self) -> Number:
        space, alive = self.space, self.space.status != Status.FAILED
        if not alive[space.start]:
            return 0.0
        self._refuse_endless_life()
        calendar = self._calendar()
        opening = self._stretch(self._opening(calendar))
        walk = opening.walk(self._start)
        later = time_to_failure(self._stretch(calendar.timetable), walk.tails, alive)
        return per_point(opening.stays(walk).sum(axis=(1, 2)) @ alive + later)

    def follower(self, asked: OverTime, horizon: Number, times: int) -> Follower:
        """For so many times, up to the horizon."""
        space = self.space
        rewards = [space.reward(each) for each in asked.quantities] or [Reward.share(space.status != Status.FAILED)]
        stretches = self.stretches(horizon, times, asked.discount)
        if asked.kind != "total":
            unknown = np.full(space.size, np.nan)
            lacks = [Reward(unknown if each.complement is None else each.complement) for each in rewards]
            return Follower(*stretches, earnings(self.process, rewards), lacks=earnings(self.process, lacks))

        @cache
        def counts(due: Due) -> Array:
            return np.column_stack([counted_by_tests(self.space, each, due) for each in asked.quantities])

        return Follower(*stretches, earnings(self.process, rewards), counts)

    def stretches(self, horizon: Number, times: int, discount: Number = 0.0) -> tuple[Stretch, Stretch | None]:
        """One from the start, and the period that then repeats, if that saves work."""
        diagram, tests = self.space.diagram, self._fleet.tests
        evolution = Evolution(self.process, self.points, discount) if np.any(discount) else self._evolution
        end, cycle, rows = horizon.real * (1 + 4 * SAME_TIME) + 1e-300, None, float(times)
        if holds(sum(count_before(test, end) for test in tests) > _FEW_TESTS) and evolution.can_leap:
            with suppress(OutOfReach, Corner):
                calendar = self._calendar()
                opening = self._opening(calendar)
                if holds(opening.end.real + calendar.period.real < end):
                    cycle = Stretch(diagram, evolution, calendar.timetable)
                    rows += 3 * len(calendar.moments) * min(times, largest(end / calendar.period.real))
        if cycle is None:
            opening = timetable_of(dict(enumerate(tests)), end, self._one_sided)
        longest = largest(opening.lengths.real)
        evolution.afford(evolution.seconds(rows, longest) + (cycle.matrix_seconds if cycle else 0), longest)
        return Stretch(diagram, evolution, opening), cycle

    @cached_property
    def _evolution(self) -> Evolution:
        return Evolution(self.process, self.points)

    def _stretch(self, timetable: Timetable) -> Stretch:
        return Stretch(self.space.diagram, self._evolution, timetable)

    def _calendar(self) -> Calendar:
        if len(sets_of(self._fleet.tests)) > 1:
            raise self._no_period("the time to the first failure needs")
        if holds(parts_intervals(self._fleet)):
            raise OutOfReach(
                "A change in this interval alone would leave the proof tests without the common period that the "
                "measure needs. Define the intervals from one parameter, or compare values with REL_SWEEP."
            )
        return calendars_of(self._fleet.tests)[0]

    def _no_period(self, needed_for: str) -> OutOfReach:
        names = listing([test.name for test in self._fleet.tests])
        return OutOfReach(
            f"The intervals of the proof tests {names} have no common period, which {needed_for}. "
            "Make them multiples of one another."
        )

    def _opening(self, calendar: Calendar) -> Timetable:
        """The whole periods until every test has begun."""
        missed = reduce(np.maximum, (test.first.real - test.interval.real for test in self._fleet.tests))
        periods = shared(np.maximum(np.floor(missed / calendar.period.real + SAME_TIME), 0)) + 1
        return timetable_of(dict(enumerate(self._fleet.tests)), periods * calendar.period)

    def _converged(self, measure: Callable[[Activity], Array]) -> tuple[LongRun, Activity]:
        """Where tests drift, the integral over their phases is refined until the measure holds."""
        if len(sets_of(self._fleet.tests)) == 1:
            activity = self._periodic_activity
        else:
            for activity in map(self._drift.activity, range(_LEVELS)):
                fine, coarse = measure(activity)[0]
                if abs(fine - coarse) <= _COARSE_TOLERANCE * abs(fine):
                    break
            else:
                raise self._no_period("this measure needs for its full accuracy")
        shares = activity.stays[:, 0].T
        return LongRun(self.process, shares, shares, None), activity

    @cached_property
    def _periodic_activity(self) -> Activity:
        cycle, walk = self.settled()
        per_time = 1 / cycle.timetable.end[:, None, None, None]
        return cycle.record(walk._replace(before=walk.before * per_time, after=walk.after * per_time), Activity())

    @cached_property
    def _drift(self) -> Drift:
        tests, sets = list(self._fleet.tests), sets_of(self._fleet.tests)
        if len(sets) > 2:
            raise self._no_period("leaves more than two calendars to drift")
        at_most(self.points, 1)
        for members, _ in sets:
            origin = tests[members[0]].first
            for at in members:
                tests[at] = replace(tests[at], first=tests[at].first - origin)
        return Drift(*(self._stretch(calendar.timetable) for calendar in calendars_of(tests)))

    def _refuse_endless_life(self) -> None:
        space, size = self.space, self.space.size
        live, reveals = nonzero_rows(self.process.weights), list(space.diagram.reveals.values())
        source = np.concatenate([space.source[live], *[np.arange(size)] * len(reveals)])
        target = np.concatenate([space.target[live], *reveals])
        target[space.status[target] == Status.FAILED] = size
        classes = ClosedClasses(size + 1, source, target, np.ones(len(source), dtype=bool), space.start)
        if classes.count > 1 or not classes.reached[-1]:
            raise may_never_fail(space, classes)


def _markov_process(fleet: Fleet, until_failure: bool) -> Process:
    """A time that is not exponential does no harm if it begins only after the first failure."""
    general = list(timer_values(fleet)[1])
    if not general:
        return process_of(fleet, until_failure)
    if until_failure:
        with suppress(OutOfReach):
            if not np.isin((process := process_of(fleet, until_failure)).space.rate, general).any():
                return process
    timer = timers_of(fleet)[general[0]]
    raise OutOfReach(
        f"{timer.owner(fleet).place}: the {timer.name(fleet)} is not exponential, so its age would count beside the "
        f"calendar of proof tests. For an exact answer, {CURES[timer.kind]}."
    )
