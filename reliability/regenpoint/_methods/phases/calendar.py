"""When proof tests fall, and which of them share a period."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple, TypeAlias

import numpy as np

from regenpoint._batch import Array, Diverged, Number, holds, make_room, shared
from regenpoint._errors import ModelError, OutOfReach, listing
from regenpoint._models.equipment.fleet import ProofTest

Due: TypeAlias = tuple[int, ...]
"""The tests that fall at one moment, by position."""

MOST_TESTS = 20_000
SAME_TIME = 1e-12
"""Times that differ by less than this share are one."""
_SAME_RATIO = 1e-13
# Intervals in the ratio p : q are correlated by 1 / pq. The second bound stands in if the period is too long.
_MOST_PQ = (10**9, 10**6)


class Corner(ModelError):
    """A derivative parts two things that fall at one moment."""


class Timetable(NamedTuple):
    """Phases from time 0, each of which begins with the tests that are due. Arrays are (phases, points)."""

    moments: Array
    lengths: Array
    due: list[Due]

    @property
    def end(self) -> Array:
        return np.asarray(self.moments[-1] + self.lengths[-1])


class Calendar(NamedTuple):
    """Tests with a common period, and that period as it repeats once all of them have begun."""

    tests: tuple[int, ...]
    period: Array
    timetable: Timetable

    @property
    def moments(self) -> Array:
        """0, and the times within the period at which a test falls."""
        return self.timetable.moments


def calendars_of(tests: Sequence[ProofTest]) -> list[Calendar]:
    """In the long run, tests on different calendars drift through every phase of each other."""
    calendars = []
    for members, repeats in sets_of(tests):
        period = tests[members[0]].interval * repeats
        begun = {at: replace(tests[at], first=modulo(tests[at].first, tests[at].interval)) for at in members}
        calendars.append(Calendar(members, np.atleast_1d(period), timetable_of(begun, period)))
    return calendars


def sets_of(tests: Sequence[ProofTest]) -> tuple[tuple[Due, int], ...]:
    """The tests of each calendar, and how many times the first of them falls in its period."""
    ratios = np.array(
        np.broadcast_arrays(*(np.atleast_1d(test.interval.real / tests[0].interval.real) for test in tests))
    )
    if not (abs(ratios - ratios[:, :1]) <= _SAME_RATIO / 10 * ratios).all():
        raise Diverged(np.unique(ratios, axis=1, return_inverse=True)[1])
    if (found := _sets(tuple(ratios[:, 0].tolist()))) is None:
        raise OutOfReach(
            f"The intervals of the proof tests {listing([test.name for test in tests])} take more than "
            f"{MOST_TESTS:,} tests to repeat. Make them multiples of one another."
        )
    return found


@lru_cache(maxsize=64)
def _sets(intervals: tuple[float, ...]) -> tuple[tuple[Due, int], ...] | None:
    distinct = sorted(set(intervals))
    ratios = [(a, b, ratio) for a, b in combinations(distinct, 2) if (ratio := _fraction(b / a))]
    for most in _MOST_PQ:
        # Each interval, as a multiple of the one that stands for its set.
        place = {interval: (interval, Fraction(1)) for interval in distinct}
        for a, b, ratio in ratios:
            if ratio.numerator * ratio.denominator <= most and place[a][0] != place[b][0]:
                joining, factor = place[b][0], place[a][1] * ratio / place[b][1]
                place |= {each: (place[a][0], size * factor) for each, (base, size) in place.items() if base == joining}
        found = []
        for base in dict.fromkeys(place[interval][0] for interval in intervals):
            sizes = {at: place[interval][1] for at, interval in enumerate(intervals) if place[interval][0] == base}
            period = math.lcm(*(size.numerator for size in sizes.values()))  # One of the sizes is 1.
            found.append((tuple(sizes), [int(period / size) for size in sizes.values()]))
        if all(sum(repeats) <= MOST_TESTS for _, repeats in found):
            return tuple((members, repeats[0]) for members, repeats in found)
    return None


def _fraction(ratio: float) -> Fraction | None:
    if ratio > _MOST_PQ[0]:
        return None
    nearest = Fraction(ratio).limit_denominator(math.isqrt(_MOST_PQ[0]))
    return nearest if abs(float(nearest) - ratio) <= _SAME_RATIO * ratio else None


def modulo(time: Number, period: Number) -> Number:
    """A time that is a whole number of periods but for rounding gives 0."""
    rest = time - period * np.floor(time.real / period.real * (1 + np.sign(time.real) * SAME_TIME))
    return rest - rest.real * ((rest.real < SAME_TIME * period.real) | (rest.real >= period.real))


def count_before(test: ProofTest, end: Number) -> Number:
    return np.maximum(np.ceil((end.real * (1 - SAME_TIME) - test.first.real) / test.interval.real), 0)


def timetable_of(tests: dict[int, ProofTest], end: Number, one_sided: bool = False) -> Timetable:
    """Up to `end`, without the tests that fall just then. Their order must be the same at every point.

    For a one-sided derivative at one point, tests that it parts come in the order in which it puts them.
    """
    counts = [shared(count_before(test, end)) for test in tests.values()]
    if sum(counts) > MOST_TESTS:
        raise OutOfReach(
            f"There are {sum(counts):.3g} proof tests to follow one by one, and the limit is {MOST_TESTS:,}. "
            "Ask for an earlier time, give an earlier First, or make the intervals multiples of one another."
        )
    points = max(np.size(end), *(np.size(test.first + test.interval) for test in tests.values()))
    make_room(points, int(sum(counts)))
    series = [
        test.first + np.arange(n)[:, None] * test.interval for test, n in zip(tests.values(), counts, strict=True)
    ]
    times = np.vstack([np.broadcast_to(each, (len(each), points)) for each in series])
    order = np.argsort(times[:, 0].real, kind="stable")
    times, which = times[order], np.repeat(list(tests), np.array(counts, dtype=int))[order]
    gaps, slack = np.diff(times, axis=0), SAME_TIME * np.real(end)
    sides = np.sign(gaps.real) * (abs(gaps.real) > slack)
    holds((sides == sides[:, :1]).all(axis=0))
    together, least = sides[:, 0] == 0, 1e-9 * abs(times.imag).max(axis=0, initial=0)
    if holds((abs(gaps[together].imag) > least).any(axis=0)):
        if not one_sided:
            raise Corner(
                "It would part proof tests that fall together, where the measure turns sharply. "
                "Compare its values with REL_SWEEP."
            )
        order = np.lexsort((times[:, 0].imag, np.r_[0, np.cumsum(~together)]))
        times, which = times[order], which[order]
        together &= np.diff(times[:, 0].imag) <= least
    begins = np.flatnonzero(np.r_[True, ~together])[: len(times)]
    moments, due = times[begins], [tuple(sorted(each.tolist())) for each in np.split(which, begins)[1:]]
    if not due or moments[0].any():
        moments, due = np.vstack([np.zeros(points), moments]), [(), *due]
    return Timetable(moments, np.diff(np.vstack([moments, np.broadcast_to(end, points)]), axis=0), due)
