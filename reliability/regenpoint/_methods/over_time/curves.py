"""R(t), a measure at t, and a measure summed from 0 to t.

A fault of the model or the measure is raised. A time that is refused is NaN in the Curve, with its reason.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from regenpoint._batch import Diverged, Floats, Indices, Number, quiet
from regenpoint._errors import ModelError, TooSlow
from regenpoint._limits import MAX_CURVE_TIMES, Deadline
from regenpoint._methods.long_run.regeneration import regeneration_of
from regenpoint._methods.over_time.markov import markov_curves
from regenpoint._methods.over_time.renewal import renewal_curves
from regenpoint._methods.over_time.transient_problem import Answers, TransientProblem
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import MTSF, OUTAGES, Reward, Status
from regenpoint._models.expressions.terms import Scope
from regenpoint._models.measures import Measure

_Finish: TypeAlias = Callable[[Floats, Sequence[Floats]], Number]
"""From some times and the value of each reward at them, the values of the curve."""


class Curve(NamedTuple):
    values: Floats
    """One for each time; NaN where it is refused."""
    faults: dict[int, ModelError]
    """The reason for each NaN, by position."""


@quiet
def reliability(process: Process, times: Floats) -> Curve:
    """The chance that no `failed` state has been entered up to and including each time."""
    space = process.space
    failed = space.status == Status.FAILED
    if failed[space.start] or not failed[space.target[process.weights[:, 0] > 0]].any():
        return _curve(process, times, [], lambda times, _: float(not failed[space.start]))
    return _curve(process, times, [Reward.share(~failed)], lambda times, found: found[0], until_failure=True)


@quiet
def at(process: Process, scope: Scope, measure: Measure, times: Floats) -> Curve:
    """The measure with each share read as a chance at that time, and each count as a rate."""
    rewards, value = _parts(process, scope, measure)
    return _curve(process, times, rewards, lambda times, found: value(found))


@quiet
def total(process: Process, scope: Scope, measure: Measure, times: Floats) -> Curve:
    """The expected sum of the measure from 0 to each time. In discrete time: over the steps before it."""
    rewards, value = _parts(process, scope, measure)
    if not measure.is_linear:
        raise ModelError(
            "The measure cannot be summed over time, since it multiplies, divides or takes a function of other "
            "measures. Use REL_TOTAL on each of those, and combine the totals in the sheet."
        )

    def summed(times: Floats, found: Sequence[Floats]) -> Number:
        # A fixed time of 0 fires at once, so a total need not be 0 at time 0.
        spans = np.where(times > 1e-290, times, 1.0)
        return spans * value([each / spans for each in found]) + (times - spans) * value([0.0] * len(found))

    return _curve(process, times, rewards, summed, summed=True)


def _parts(
    process: Process, scope: Scope, measure: Measure
) -> tuple[list[Reward], Callable[[Sequence[Number]], Number]]:
    """The reward of each quantity in the measure, and the measure for values of those."""
    if MTSF in measure.quantities or OUTAGES in measure.quantities:
        raise ModelError(
            "mtsf, mut and mdt are means over the system's whole life, so they have no value at a time or up to "
            "one. Use REL_MEASURE for them, or ask for REL_RELIABILITY, availability or failure_frequency."
        )

    def value(found: Sequence[Number]) -> Number:
        return measure.value(scope, dict(zip(measure.quantities, found, strict=True)).__getitem__)

    return [process.space.reward(each) for each in measure.quantities], value


def _curve(
    process: Process,
    times: Floats,
    rewards: Sequence[Reward],
    finish: _Finish,
    until_failure: bool = False,
    summed: bool = False,
) -> Curve:
    if len(times) > MAX_CURVE_TIMES:
        raise ModelError(f"There are {len(times):,} times, and the limit is {MAX_CURVE_TIMES:,}. Ask for fewer.")
    faults = _faults_of(times, process.space.discrete)
    valid = np.delete(np.arange(len(times)), list(faults))
    distinct, place = np.unique((np.round(times) if process.space.discrete else times)[valid], return_inverse=True)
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
        for done, found in _answers(process, distinct, rewards, until_failure, summed):
            if len(done):
                most = np.where([each.complement is None for each in rewards], np.inf, done[:, None] if summed else 1.0)
                rows, finite = np.searchsorted(distinct, done), np.isfinite(found).all(axis=1)
                reasons |= {
                    row: _infinite(distinct[row]) for row in rows[np.isinf(found).any(axis=1) & (not summed)].tolist()
                }
                if finite.any():
                    settle(rows[finite], np.clip(found, 0, most)[finite])
    except TooSlow as fault:
        too_slow = fault
    values = np.full(len(times), np.nan)
    values[valid] = np.where(np.isfinite(results), results + 0.0, np.nan)[place]
    for position, row in zip(valid.tolist(), place.tolist(), strict=True):
        if math.isnan(values[position]):
            faults[position] = reasons.get(row) or too_slow or _out_of_reach(distinct[row])
    return Curve(values, faults)


def _answers(process: Process, times: Floats, rewards: Sequence[Reward], until_failure: bool, summed: bool) -> Answers:
    if not rewards:
        yield times, np.zeros((len(times), 0))
        return
    regeneration = regeneration_of(process, until_failure)
    problem = TransientProblem(process, regeneration, rewards, until_failure, summed, Deadline())
    yield from (renewal_curves if regeneration.periods else markov_curves).solve(problem, times)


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
