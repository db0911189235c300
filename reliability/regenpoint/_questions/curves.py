"""R(t), a measure at t, and a measure summed from 0 to t, at many times.

A fault of the model or the measure is raised. A time that is refused is NaN in the Curve, with its reason.
"""

import math
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Diverged, Floats, Indices, quiet
from regenpoint._choosing.over_time import (
    answers_over_time,
    asked_of,
    beyond_accuracy,
    faults_of_times,
    infinite_rate,
    is_discrete,
    measure_from,
)
from regenpoint._errors import ModelError, TooSlow
from regenpoint._limits import MAX_CURVE_TIMES
from regenpoint._methods.method import CurveKind
from regenpoint._models.case import Case
from regenpoint._models.measures import Measure


class Curve(NamedTuple):
    values: Floats
    """One for each time; NaN where it is refused."""
    faults: dict[int, ModelError]
    """The reason for each NaN, by position."""


@quiet
def curve_of(case: Case, kind: CurveKind, measure: Measure | None, times: Floats) -> Curve:
    """Without a measure, R(t)."""
    scope, plant = case.evaluated()
    asked, discrete, summed = asked_of(kind, measure), is_discrete(plant), kind == "total"
    if len(times) > MAX_CURVE_TIMES:
        raise ModelError(f"There are {len(times):,} times, and the limit is {MAX_CURVE_TIMES:,}. Ask for fewer.")
    faults = faults_of_times(times, discrete)
    valid = np.delete(np.arange(len(times)), list(faults))
    distinct, place = np.unique((np.round(times) if discrete else times)[valid], return_inverse=True)
    results = np.full(len(distinct), np.nan)
    reasons: dict[int, ModelError] = {}

    def settle(rows: Indices, found: Floats) -> None:
        try:
            results[rows] = measure_from(asked, measure, scope, distinct[rows], list(found.T))
        except Diverged as split:
            for label in np.unique(split.labels):
                settle(rows[split.labels == label], found[split.labels == label])
        except ModelError as fault:
            reasons.update({row: ModelError(f"At time {distinct[row]:.15g}: {fault}") for row in rows.tolist()})

    too_slow = None
    try:
        for done, found in answers_over_time(plant, case, asked, distinct):
            rows, finite = np.searchsorted(distinct, done), np.isfinite(found).all(axis=1)
            reasons |= {
                row: infinite_rate(distinct[row]) for row in rows[np.isinf(found).any(axis=1) & (not summed)].tolist()
            }
            if finite.any():
                settle(rows[finite], found[finite])
    except TooSlow as fault:
        too_slow = fault
    values = np.full(len(times), np.nan)
    values[valid] = np.where(np.isfinite(results), results + 0.0, np.nan)[place]
    for position, row in zip(valid.tolist(), place.tolist(), strict=True):
        if math.isnan(values[position]):
            faults[position] = reasons.get(row) or too_slow or beyond_accuracy(distinct[row])
    return Curve(values, faults)
