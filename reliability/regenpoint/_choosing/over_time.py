"""A measure at many times, from whichever method gives its quantities.

A fault of the model or the measure is raised. A time that is refused is NaN in the Curve, with its reason.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Diverged, Floats, Indices, Number
from regenpoint._errors import ModelError, TooSlow
from regenpoint._limits import MAX_CURVE_TIMES
from regenpoint._methods.method import Answers


class Curve(NamedTuple):
    values: Floats
    """One for each time; NaN where it is refused."""
    faults: dict[int, ModelError]
    """The reason for each NaN, by position."""


def curve(
    answers: Callable[[Floats], Answers],
    finish: Callable[[Floats, Sequence[Floats]], Number],
    times: Floats,
    discrete: bool,
    summed: bool,
) -> Curve:
    """`finish` makes the curve's values from some times and each quantity at them."""
    if len(times) > MAX_CURVE_TIMES:
        raise ModelError(f"There are {len(times):,} times, and the limit is {MAX_CURVE_TIMES:,}. Ask for fewer.")
    faults = _faults_of(times, discrete)
    valid = np.delete(np.arange(len(times)), list(faults))
    distinct, place = np.unique((np.round(times) if discrete else times)[valid], return_inverse=True)
    results = np.full(len(distinct), np.nan)
    reasons: dict[int, ModelError] = {}

    def settle(rows: Indices, found: Floats) -> None:
        try:
            results[rows] = finish(distinct[rows], list(found.T))
        except Diverged as split:
            for label in np.unique(split.labels):
                settle(rows[split.labels == label], found[split.labels == label])
        except ModelError as fault:
            reasons.update({row: ModelError(f"At time {distinct[row]:.15g}: {fault}") for row in rows.tolist()})

    too_slow = None
    try:
        for done, found in answers(distinct):
            rows, finite = np.searchsorted(distinct, done), np.isfinite(found).all(axis=1)
            reasons |= {
                row: _infinite(distinct[row]) for row in rows[np.isinf(found).any(axis=1) & (not summed)].tolist()
            }
            if finite.any():
                settle(rows[finite], found[finite])
    except TooSlow as fault:
        too_slow = fault
    values = np.full(len(times), np.nan)
    values[valid] = np.where(np.isfinite(results), results + 0.0, np.nan)[place]
    for position, row in zip(valid.tolist(), place.tolist(), strict=True):
        if math.isnan(values[position]):
            faults[position] = reasons.get(row) or too_slow or _out_of_reach(distinct[row])
    return Curve(values, faults)


def _faults_of(times: Floats, discrete: bool) -> dict[int, ModelError]:
    faults = {}
    for position in np.flatnonzero(discrete & (abs(times - np.round(times)) > 1e-9)).tolist():
        cause = "but the model is in discrete time. Give a whole number of steps."
        faults[position] = ModelError(f"The time is {times[position]:.15g}, {cause}")
    for position in np.flatnonzero(~((times >= 0) & (times < np.inf))).tolist():
        cause = "Times count from the start, so give a number of 0 or more."
        faults[position] = ModelError(f"The time is {times[position]:.15g}. {cause}")
    return faults


def _infinite(time: float) -> ModelError:
    return ModelError(
        f"At time {time:.15g} the rate of a count is infinite, since a time with a shape below 1 begins just "
        "then. Ask for another time, or use REL_TOTAL."
    )


def _out_of_reach(time: float) -> ModelError:
    return ModelError(
        f"At time {time:.15g} the value cannot be computed to full accuracy within the limit on work. Ask for an "
        "earlier time, use REL_MEASURE for the long run, or simplify the model: fewer states, fewer fixed times, "
        "and fixed(value) for a time that hardly varies."
    )
