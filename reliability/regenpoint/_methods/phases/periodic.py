"""A chain on one calendar: the state in which each period ends as it began, and the time to the first failure."""

from itertools import islice

import numpy as np

from regenpoint._batch import Array, Mask
from regenpoint._limits import Deadline
from regenpoint._methods.phases.evolution import MOST_SECONDS, NEGLIGIBLE
from regenpoint._methods.phases.stretch import Stretch, Walk

_SETTLED = 1e-12
# Derivatives are steps of 2⁻¹³⁰ or more, and must stay infinitesimal over so many periods.
_MOST_SQUARINGS = 110
_MOST_FAILING_SQUARINGS = 400
_QUICK_SECONDS = 0.1
_LEAST_PERIODS = 6


def steady(cycle: Stretch, start: Array) -> Walk:
    """The limit of p Mⁿ: by squaring M, or where M costs too much, period by period.

    Each state's chance must settle relative to itself. So a slow drift cannot hide: what it fills still grows.
    """
    evolution, by_matrix, deadline = cycle.evolution, cycle.matrix_seconds, Deadline()
    if by_matrix > _QUICK_SECONDS:
        a_period = len(cycle.timetable.due) * evolution.seconds(1, cycle.longest)
        periods = int(min(by_matrix, MOST_SECONDS) / a_period)
        for _ in range(periods if periods >= _LEAST_PERIODS else 0):
            deadline.check()
            walk = cycle.walk(start)
            tails = walk.tails / walk.tails.sum(axis=2, keepdims=True)
            if has_settled(start, tails, _SETTLED):
                return walk
            start = tails
    for square in islice(cycle.squares(), _MOST_SQUARINGS):
        before, start = start, start @ square
        if has_settled(before, start, _SETTLED):
            return cycle.walk(start / start.sum(axis=2, keepdims=True))
    raise evolution.refusal("The plant takes more than 1e33 test periods to settle. Look for a rate far too small.")


def has_settled(before: Array, after: Array, tolerance: float) -> bool:
    return bool((abs(after - before) <= tolerance * abs(after) + NEGLIGIBLE).all())


def time_to_failure(cycle: Stretch, start: Array, alive: Mask) -> Array:
    """The time alive within one period, from Σ p Mⁿ. The sum is doubled in length until nothing is left alive."""
    heads = start * alive
    for square in islice(cycle.squares(), _MOST_FAILING_SQUARINGS):
        more = heads @ square * alive
        heads = heads + more
        if (abs(more).sum(axis=2) <= 1e-18 * abs(heads).sum(axis=2)).all():
            return np.asarray(cycle.stays(cycle.walk(heads)).sum(axis=(1, 2)) @ alive)
    raise cycle.evolution.refusal("MTSF is above 1e120 test periods. The plant all but never fails.")
