"""95% limits for a measure, from the evidence on its quantities."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from regenpoint._batch import Floats
from regenpoint._errors import ModelError
from regenpoint._methods.simulation.statistics.evidence import Evidence

_ROUNDING = 1e-12
_POINTS = 17
# Support is how many lanes carry the variance: a third of them if their errors are normal, 1 if one outweighs all.
_ENOUGH_SUPPORT, _AMPLE_SUPPORT = 8.0, 60.0
# Doubt is how far unseen events might move the value, in half-widths.
_MOST_DOUBT, _SLIGHT_DOUBT = 1.0, 0.25
_MOST_SLACK = 0.01


class Estimate(NamedTuple):
    """A simulated value and its 95% confidence limits."""

    value: float
    low: float
    high: float


class Verdict(NamedTuple):
    estimate: Estimate
    is_enough: bool
    """Whether the limits can be trusted."""
    is_ample: bool
    """Whether they can be trusted even if the run stops because of them."""


NOTHING_SEEN = Verdict(Estimate(math.nan, math.nan, math.nan), False, False)


def judge(measure: Callable[[Floats], float], evidence: Evidence) -> Verdict:
    """The quantities are moved in the direction that matters most to the measure, as far as a Student
    interval with a correction for skewness allows, and the limits are the measure's extremes on the way.
    """
    values, errors = evidence.values, evidence.errors
    try:
        value = measure(values)
    except ModelError:
        if evidence.blank.any():
            return NOTHING_SEEN
        raise
    noise = _ROUNDING * abs(value)
    try:
        shift = measure(values + evidence.shifts) - value
        terms = _linearised(measure, values, errors)
        deviation = math.hypot(*terms)
        if deviation <= noise:
            # Every lane agrees, as with fixed times. Only what none of them met can move the value.
            slack = noise * bool(evidence.events) + 2 * abs(shift)
            sure = not evidence.blank.any() and slack <= _MOST_SLACK * abs(value)
            return Verdict(Estimate(value, value - slack, value + slack), sure, sure)
        terms /= deviation
        support = 1 / float((terms**4).sum())
        reach = special.stdtrit(min(len(terms) - 1, 3 * support), 0.975)
        lean = (terms**3).sum() * (2 * reach**2 + 1) / 6
        line = lean + np.linspace(-reach, reach, _POINTS)
        reached = [value, *(measure(values + errors @ terms * step) for step in line)]
    except ModelError:
        return NOTHING_SEEN
    low, high = min(reached), max(reached)
    doubt = abs(shift) / ((high - low) / 2 + noise)
    is_enough = support >= _ENOUGH_SUPPORT and doubt <= _MOST_DOUBT
    is_ample = is_enough and support >= min(_AMPLE_SUPPORT, len(terms) / 6) and doubt <= _SLIGHT_DOUBT
    return Verdict(Estimate(value, low + min(shift, 0), high + max(shift, 0)), is_enough, is_ample)


def _linearised(measure: Callable[[Floats], float], values: Floats, errors: Floats) -> Floats:
    """Each lane's part in the error of the measure.

    Where a min or max makes the measure flat, wider steps show whether a corner is near.
    """
    deviations = np.hypot.reduce(abs(errors), axis=1)
    terms = np.zeros(errors.shape[1])
    for width in (0.01, 3.0):
        for index in np.flatnonzero(deviations > _ROUNDING * abs(values)):
            step = np.zeros(len(values))
            step[index] = width * deviations[index]
            terms += (measure(values + step) - measure(values - step)) / 2 * (errors[index] / step[index])
        if terms.any():
            break
    return terms
