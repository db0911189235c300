"""A chain with proof tests over time: test by test from the start, and then by whole periods, if it has one."""

from collections.abc import Callable

import numpy as np

from regenpoint._batch import Array, Floats, Indices, holds
from regenpoint._methods.method import Answers
from regenpoint._methods.phases.calendar import SAME_TIME, Corner, Due, Timetable
from regenpoint._methods.phases.stretch import Stretch, Walk

_CELLS_AT_ONCE = 100_000


def located(timetable: Timetable, times: Array, slack: Array) -> tuple[Indices, Array]:
    """The phase of each of the (points, rows) times, and how long it has lasted. A test within `slack` is past."""
    moments = np.broadcast_to(timetable.moments.T, (max(len(times), timetable.moments.shape[1]), len(timetable.due)))
    late = np.broadcast_to((times + slack).real, (len(moments), times.shape[1]))
    if timetable.moments.shape[1] == 1:
        phases = moments[0].real.searchsorted(late, side="right")
    else:
        phases = np.array([own.searchsorted(each, side="right") for own, each in zip(moments.real, late, strict=True)])
    phases = np.maximum(phases - 1, 0)
    return phases, times - np.take_along_axis(moments, phases, axis=1)


class Follower:
    """Times are (points, rows), and values (points, rows, quantities).

    `earnings` is (points, states, quantities) per unit of time, and `counts` gives (states, quantities) for tests
    that fall together. Without it, values are those at each time; with it, totals. `cycle` repeats after `opening`.
    `lacks` is 1 minus the earnings, for those that are shares: near 1, they and their derivatives come from it.
    """

    def __init__(
        self,
        opening: Stretch,
        cycle: Stretch | None,
        earnings: Array,
        counts: Callable[[Due], Array] | None = None,
        lacks: Array | None = None,
    ) -> None:
        self._opening, self._cycle = opening, cycle
        self._earnings, self._counts, self._lacks = earnings, counts, lacks
        self._evolution = opening.evolution
        self._walk = opening.walk(np.eye(1, self._evolution.size)[None])
        self._earned = self._running_totals(opening, self._walk)

    def answers(self, times: Floats) -> Answers:
        """For sorted times and one point."""
        early, at_once = self._is_early(times[None])[0], max(_CELLS_AT_ONCE // self._evolution.size, 1)
        for part in times[early], times[~early]:
            for begin in range(0, len(part), at_once):
                yield part[begin : begin + at_once], self.at(part[None, begin : begin + at_once])[0]

    def _is_early(self, times: Array) -> Array:
        return np.asarray(
            (times.real * (1 + SAME_TIME) < self._opening.timetable.end.real[:, None]) | (not self._cycle)
        )

    def at(self, times: Array, one_sided: bool = False) -> Array:
        """They must be all early, or none. Unless it is one-sided, a derivative must not part one from a test."""
        slack, rows = SAME_TIME * times.real, np.zeros(times.shape[1], dtype=np.intp)
        if holds(self._is_early(times)[:, 0]) or self._cycle is None:
            return self._within(self._opening, self._walk, self._earned, rows, times, slack, one_sided)
        cycle, period = self._cycle, self._cycle.timetable.end[:, None]
        since = times - self._opening.timetable.end[:, None]
        turns = np.floor((since.real + np.minimum(slack, period.real / 2)) / period.real)
        holds((turns == turns[:1]).all(axis=1))
        distinct, rows = np.unique(turns[0], return_inverse=True)
        heads, passed = cycle.repeated(np.repeat(self._walk.tails, len(distinct), axis=1), distinct)
        walk = cycle.walk(heads)
        found = self._within(
            cycle, walk, self._running_totals(cycle, walk), rows, since - turns * period, slack, one_sided
        )
        if self._counts is None:
            return found
        return np.asarray(self._earned[:, -1] + self._running_totals(cycle, cycle.walk(passed))[:, -1, rows] + found)

    def _running_totals(self, stretch: Stretch, walk: Walk) -> Array:
        """(points, phases + 1, rows, quantities): up to each phase, with its tests, and then up to the end."""
        if self._counts is None:
            return np.zeros(0)
        between = stretch.stays(walk) @ self._earnings[:, None]
        at_tests = np.stack([walk.before[:, at] @ self._counts(due) for at, due in enumerate(stretch.timetable.due)], 1)
        none = np.zeros_like(between[:, :1])
        return np.cumsum(np.hstack([none, between]) + np.hstack([at_tests, none]), axis=1)

    def _within(
        self, stretch: Stretch, walk: Walk, earned: Array, rows: Indices, times: Array, slack: Array, one_sided: bool
    ) -> Array:
        phases, lasted = located(stretch.timetable, times, slack)
        parted = (lasted.real <= slack) & (slack > 0) & (abs(lasted.imag) > 1e-9 * abs(times.imag))
        if not one_sided and holds(parted.any(axis=1)):
            raise Corner
        lasted = lasted - np.minimum(lasted.real, 0)
        picked = np.arange(self._evolution.points)[:, None], phases, rows
        if self._counts is None:
            chances = self._evolution.after(walk.after[picked], lasted)
            lacking = np.ones(1) if self._lacks is None else chances @ self._lacks
            return np.where(lacking.real < 0.5, 1 - lacking, chances @ self._earnings)
        return np.asarray(earned[picked] + self._evolution.through(walk.after[picked], lasted)[1] @ self._earnings)
