"""Proof tests on two calendars that have no common period.

The phase x of the shorter calendar at the start of the longer one then equidistributes (Weyl). So a long-run value
is the mean over x of that in one long period, given the tests before it. The plant soon forgets those, so a few
periods of them do. The integrand is smooth but where two tests coincide, so it is cut there, and the tanh-sinh rule
takes each part, with the thin layers that quick repairs leave at its ends.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from regenpoint._batch import Array, Diverged, Number, first
from regenpoint._errors import ModelError, OutOfReach
from regenpoint._methods.phases.calendar import SAME_TIME, modulo, sets_of
from regenpoint._methods.phases.periodic import has_settled
from regenpoint._methods.phases.stretch import Activity, Stretch
from regenpoint._methods.pointwise import batches_of
from regenpoint._models.equipment.fleet import Fleet, with_batches

_MEMORIES = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48)
_FORGOTTEN = 1e-10
_PROBES = np.array([0.13, 0.47, 0.79])
_REACH, _NODES_EACH_WAY = 3.0, 12
_DETUNING = 2.0**-30
_LARGEST_JUMP = 0.01


class Drift:
    """For one point. Each cycle must begin with a test."""

    def __init__(self, one: Stretch, other: Stretch) -> None:
        self._short, self._long = sorted((one, other), key=lambda cycle: first(cycle.timetable.end))
        self._evolution, self._period = one.evolution, self._short.timetable.end[0]
        self._found: dict[int, Activity] = {}

    def activity(self, level: int) -> Activity:
        """Per unit of time. Row 0 is by the rule with the step of this level, and row 1 by that with twice the step."""
        if level not in self._found:
            count = _NODES_EACH_WAY * 2**level
            steps = np.linspace(-_REACH, _REACH, 2 * count + 1)
            shares = 1 / (1 + np.exp(-np.pi * np.sinh(steps)))
            rules = np.cosh(steps) * shares * shares[::-1] * [np.ones(len(steps)), np.arange(len(steps)) % 2 == 0]
            lows, widths = self._parts()
            weights = (rules / rules.sum(axis=1, keepdims=True))[:, None] * widths[:, None] / self._period
            phases = (lows[:, None] + widths[:, None] * shares).ravel()
            self._found[level] = self._followed(phases, weights.reshape(2, -1), self._memory)
        return self._found[level]

    @cached_property
    def _memory(self) -> int:
        """How many long periods the plant remembers."""
        known, stays = 0, None
        for memory in _MEMORIES:
            longer = self._followed(_PROBES * self._period, np.eye(len(_PROBES)), memory).stays
            if stays is not None and has_settled(stays, longer, _FORGOTTEN):
                return known
            known, stays = memory, longer
        raise OutOfReach(
            "The intervals of the proof tests have no common period, and the plant remembers too many of them. "
            "Make them multiples of one another."
        )

    def _parts(self) -> tuple[Array, Array]:
        """Where each smooth part of the circle of phases begins, and its width."""
        long = self._long.timetable
        moments = np.append(long.moments + long.end * np.arange(-self._memory, 1), long.end)
        cuts = np.sort(modulo(self._short.timetable.moments - moments, self._period), axis=None)
        widths = np.diff(cuts, append=cuts[0] + self._period)
        kept = (widths.real > SAME_TIME * self._period.real) | (abs(widths.imag) > 1e-9 * abs(cuts.imag).max())
        return cuts[kept], widths[kept]

    def _followed(self, phases: Array, weights: Array, memory: int) -> Activity:
        """The weighted sums over one long period that begins at these phases, `memory` periods after a fresh start."""
        short, long, evolution, period = self._short, self._long.timetable, self._evolution, self._period
        steps = (memory + 3) * len(long.due) * (2 * len(short.timetable.due) + 1)
        evolution.afford(steps * evolution.seconds(len(phases), short.longest), short.longest)
        chances = np.zeros((1, len(phases), evolution.size))
        chances[..., 0] = 1
        phases, activity = modulo(phases - memory * long.end, period), Activity()
        for left in range(memory, -1, -1):
            counted = None if left else weights / long.end
            for length, due in zip(long.lengths, long.due, strict=True):
                if counted is not None:
                    activity.add(due, counted @ chances, np.zeros(1))
                ends = phases + length
                turns = np.floor(ends.real / period.real)
                rest = ends - turns * period
                chances = self._long.tested(chances, due)
                chances = self._within(chances, phases, np.where(turns > 0, period, ends), counted, activity)
                chances, passed = short.repeated(chances, np.maximum(turns - 1, 0))
                if counted is not None and (turns > 1).any():
                    short.record(short.walk(counted @ passed), activity)
                chances, phases = self._within(chances, 0 * rest, rest * (turns > 0), counted, activity), rest
        return activity

    def _within(self, chances: Array, begins: Array, ends: Array, weights: Array | None, activity: Activity) -> Array:
        """Each row from one phase of the short cycle to a later one."""
        moments, lengths, due = self._short.timetable
        for low, high, tests in zip(moments[:, 0], (moments + lengths)[:, 0], due, strict=True):
            rows = np.flatnonzero((begins.real < high.real) & (ends.real > low.real))
            meets = begins[rows].real <= low.real
            times = np.where(ends[rows].real < high.real, ends[rows], high) - np.where(meets, low, begins[rows])
            before = chances[:, rows]
            tested = np.where(meets[:, None], self._short.tested(before, tests), before)
            if weights is None:
                after = self._evolution.after(tested, times[None])
            else:
                after, stays = self._evolution.through(tested, times[None])
                activity.add(tests, (weights[:, rows] * meets) @ before, weights[:, rows] @ stays)
            chances = chances.astype(np.result_type(chances, after))
            chances[:, rows] = after
        return chances


def parts_intervals(fleet: Fleet) -> Number:
    """At each point, whether a derivative moves some interval against another on its calendar."""
    if not any(np.iscomplexobj(test.interval) for test in fleet.tests):
        return False
    paces = _paces(fleet)
    spreads = [np.ptp(paces[list(members)], axis=0) for members, _ in sets_of(fleet.tests)]
    return np.max(spreads, axis=0) > 1e-9 * abs(paces).max(axis=0)


def with_drift(fleet: Fleet, value: Callable[[Fleet], Number]) -> Number:
    """A long-run value, also where a derivative breaks the common period of some tests.

    Almost every nearby interval has no common period, so the values there lie on one smooth curve, and today's lies
    off it. If by little, that curve's slope is what a sweep shows, and is the derivative. Otherwise there is none.
    """
    parting = parts_intervals(fleet)
    if not np.any(parting):
        return value(fleet)
    if (points := max(map(len, batches_of(fleet)))) > 1:
        raise Diverged(np.where(parting, np.arange(points), -1))
    paces = _paces(fleet)[:, 0]
    factors = (1 + _DETUNING * paces / abs(paces).max()).tolist()
    tests = [replace(t, interval=t.interval * f, first=t.first * f) for t, f in zip(fleet.tests, factors, strict=True)]
    here, nearby = (
        value(with_batches(fleet, lambda batch: batch.real.item())),
        value(replace(fleet, tests=tuple(tests))),
    )
    # A share near 1 is judged by what it lacks.
    scale = abs(first(here)) if not 0.5 < first(here) <= 1 else 1 - first(here)
    if (jump := abs(first(nearby) - first(here))) > _LARGEST_JUMP * scale + 1e-9 * abs(first(here)):
        raise ModelError(
            f"The proof tests keep in step now. Any change in this interval alone lets them drift, and the value "
            f"jumps by {jump:.3g}. Define the intervals from one parameter, or compare values with REL_SWEEP."
        )
    return here + 1j * np.imag(nearby)


def _paces(fleet: Fleet) -> Array:
    """(tests, points): the relative step of each interval."""
    return np.array(np.broadcast_arrays(*(np.atleast_1d(t.interval.imag / t.interval.real) for t in fleet.tests)))
