"""Whether the lanes have forgotten their start, so that their averages are those of the long run."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import special

from regenpoint._batch import Floats, Indices
from regenpoint._methods.simulation.side_by_side.ratios import Ratios, ratios_of
from regenpoint._methods.simulation.side_by_side.replications import Replications

# A settled run fails each test about this often. It then goes on.
_FALSE_ALARM = 1e-3
_OLD_LANES = 0.02
_ROUNDING = 1e-12


class Reading(NamedTuple):
    """The lanes, each as it was at a step of its own."""

    totals: Floats
    places: Indices
    ages: Floats


def settled_ratios(run: Replications, readings: Sequence[Reading], length: float) -> Ratios | None:
    """From readings at an eighth, a quarter, half and all of `length` steps: the ratios after the first
    quarter, if the lanes had already settled after an eighth.
    """
    eighth, quarter, _, whole = readings
    if np.mean(whole.ages > length / 8) > _OLD_LANES or _have_moved(eighth.places, whole.places):
        return None
    ratios = ratios_of(run, whole.totals - quarter.totals)
    # Squares of values such as 1e-200 would leave the range of a float.
    unit = np.where(ratios.values, ratios.values, 1.0)
    early, middle, late = (ratios_of(run, b.totals - a.totals).over(unit) for a, b in pairwise(readings))
    return None if _drifts(early, late) or _persists(middle, late) else ratios


def _have_moved(early: Indices, late: Indices) -> bool:
    """A chi-squared test that the lanes are spread over the places as they were."""
    size = 1 + max(early.max(), late.max())
    then, now = np.bincount(early, minlength=size), np.bincount(late, minlength=size)
    either = np.flatnonzero(then + now)
    return bool(special.chdtrc(len(either), ((then - now)[either] ** 2 / (then + now)[either]).sum()) < _FALSE_ALARM)


def _drifts(early: Ratios, late: Ratios) -> bool:
    alarm = -special.stdtrit(late.within.shape[1] - 1, _FALSE_ALARM / 2 / len(late.values))
    early_variance, late_variance = (early.within**2).sum(axis=1), (late.within**2).sum(axis=1)
    # A rare event is easily missing from the early window, which is a quarter as long as the late one.
    spread = np.sqrt(np.maximum(early_variance, 4 * late_variance) + late_variance)
    return bool((abs(late.values - early.values) > alarm * spread + _ROUNDING * abs(late.values)).any())


def _persists(middle: Ratios, late: Ratios) -> bool:
    """Whether a lane that is above the average in one window tends to be so in the next.

    A memory of m steps makes their correlation about 1.4 m / length, however few lanes it holds.
    """
    products = middle.within * late.within
    spread = np.sqrt((middle.within**2).mean(axis=1) * (late.within**2).sum(axis=1))
    alarm = -special.ndtri(_FALSE_ALARM / len(spread))
    # Two rare events may meet in one lane by chance.
    shared = products.sum(axis=1) - products.max(axis=1)
    return bool((shared > alarm * spread + (_ROUNDING * late.values) ** 2).any())
