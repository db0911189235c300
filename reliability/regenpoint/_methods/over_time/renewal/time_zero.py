"""Time 0 of a model with general times, at which fixed times of 0 may already have fired."""

from contextlib import suppress

import numpy as np

from regenpoint._batch import Indices
from regenpoint._errors import ModelError
from regenpoint._methods.long_run.closed_classes import graph, reached_from
from regenpoint._methods.method import Answers
from regenpoint._methods.over_time.renewal.delays import Unwieldy, jumps_at
from regenpoint._methods.over_time.renewal.filon import TooRough
from regenpoint._methods.over_time.renewal.transform import Equation, Transform
from regenpoint._methods.over_time.transient_problem import TransientProblem


def at_time_zero(equation: Equation) -> Answers:
    problem, zero = equation.problem, np.zeros(1)
    if not problem.asks_rates and not len(_instant_transitions(problem)):
        start = problem.process.space.start
        yield zero, np.array([[0.0 if problem.summed else each.values[start] for each in problem.rewards]])
        return
    with suppress(TooRough, Unwieldy):
        values, doubt = jumps_at(Transform(equation, 1.0), zero, 0.0)
        if (doubt <= 2e-7 * values + 1e-12).all():
            yield zero, np.where(values > doubt, values, 0.0)


def refuse_standstill(problem: TransientProblem) -> None:
    space, moves = problem.process.space, _instant_transitions(problem)
    if len(moves):
        states = np.unique(space.source[moves])
        position = problem.numbering(states)
        backwards = graph(len(states) + 1, position[space.target[moves]], position[space.source[moves]])
        if not reached_from(len(states), backwards).all():
            raise ModelError(
                "The model ends in a loop of fixed times of 0, so no time passes. Make one of them longer."
            )


def _instant_transitions(problem: TransientProblem) -> Indices:
    found = [np.zeros(0, dtype=np.intp)]
    for period in problem.regeneration.periods:
        clocks = [problem.process.times[time] for time in period.times]
        found += [firings for clock, firings in zip(clocks, period.firings, strict=True) if clock.support()[1] == 0]
    return np.concatenate(found)
