"""Evaluating measures of a case: at one point, or at many."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from enum import Enum, auto
from functools import partial
from operator import methodcaller
from typing import TypeVar

import numpy as np

from regenpoint._batch import Array, Diverged, Number, quiet
from regenpoint._choosing.methods import answer_or_estimate, exact_methods, first_answer
from regenpoint._choosing.over_time import follow_over_time, is_discrete
from regenpoint._errors import ModelError, OutOfReach, TooSlow, attempt
from regenpoint._input.expression import Quantity
from regenpoint._limits import Deadline
from regenpoint._methods.method import Method
from regenpoint._methods.pointwise import is_same
from regenpoint._methods.simulation.estimator import Estimator
from regenpoint._methods.whole_chain import WholeChain
from regenpoint._models.case import Case
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import UNAVAILABLE
from regenpoint._models.equipment.fleet import Fleet
from regenpoint._models.measures import Measure

_Answer = TypeVar("_Answer")
_POINTS_AT_ONCE = 8_192
_SOLUTIONS_KEPT = 2
_FEW_STATES, _MANY_STATES = 200, 2_000


class Cost(Enum):
    """Of one more point. It follows from the model alone and never from a clock, so that searches repeat."""

    QUICK = auto()
    """A small Markov chain."""
    MODERATE = auto()
    """General times, or many pieces."""
    SLOW = auto()
    """A large chain, proof tests, or a curve over time for each point."""
    ESTIMATED = auto()


class Solution:
    """A case with its numbers put in. Each method runs when a measure first needs it."""

    __slots__ = ("_found", "case", "chain", "methods", "plant", "scope")

    def __init__(self, case: Case, varied: Mapping[str, Number] | None = None) -> None:
        self.case = case
        self.scope, self.plant = case.evaluated(varied)
        self.chain = WholeChain(self.plant)
        self.methods = exact_methods(self.plant, self.chain)
        self._found: dict[Quantity, Number] = {}

    def value(self, measure: Measure) -> Number:
        """Exactly where that can be had, quantity by quantity."""
        if not (measure.over_time or self.case.settings):
            return measure.value(self.scope, self._exact)
        follow = partial(follow_over_time, self.plant, self.case, self.scope)
        if not self.case.wants_estimates():
            return measure.value(self.scope, self._exact, follow)
        unknown = [each for each in measure.quantities if not self._is_exact(each)]

        def with_estimates(estimates: Mapping[Quantity, Number]) -> Number:
            return measure.value(self.scope, {**self._found, **estimates}.__getitem__, follow)

        return with_estimates(Estimator(self.plant, self.case).values(unknown, with_estimates) if unknown else {})

    def first_answer(self, ask: Callable[[Method], _Answer]) -> _Answer:
        """That of the first exact method that has one, or else an estimate if the case wants them."""
        return answer_or_estimate(self.methods, self.plant, self.case, ask)

    def description(self) -> str:
        """The size of the model, and the method that answers its long-run measures."""
        return self.first_answer(lambda method: f"{method.size():,} states, {method.description()}.")

    def cost(self, measure: Measure) -> Cost:
        process = self.plant if isinstance(self.plant, Process) else None
        with suppress(OutOfReach):
            process = self.chain.process() if self.methods[0] is self.chain else process
        size = process.space.size if process else math.inf
        is_small_markov = process is not None and not process.times and size <= _FEW_STATES
        if self.case.wants_estimates() and not is_small_markov:
            unavailability = (UNAVAILABLE,) * bool(measure.over_time)
            if not all(map(self._is_exact, measure.quantities + unavailability)):
                return Cost.ESTIMATED
        if is_small_markov and not (measure.over_time and is_discrete(self.plant)):
            return Cost.QUICK
        has_tests = isinstance(self.plant, Fleet) and self.plant.tests
        if measure.over_time or has_tests or self.first_answer(lambda method: method.size()) > _MANY_STATES:
            return Cost.SLOW
        return Cost.MODERATE

    def share_work(self, others: Iterable["Solution"]) -> None:
        """A price does not touch the plant, so what has been found for the same plant need not be found again."""
        for other in others:
            if is_same(self.plant, other.plant):
                self.chain, self.methods, self._found = other.chain, other.methods, other._found
                return

    def _exact(self, quantity: Quantity) -> Number:
        found = self._found.get(quantity)
        if found is None:
            found = self._found[quantity] = first_answer(self.methods, methodcaller("value", quantity))
        return found

    def _is_exact(self, quantity: Quantity) -> bool:
        try:
            self._exact(quantity)
        except OutOfReach:
            return False
        return True


_recent: deque[tuple[Case, Solution]] = deque(maxlen=_SOLUTIONS_KEPT)


def solution_of(case: Case) -> Solution:
    """The last few are kept, since a sheet asks for many measures of one case."""
    for solved, solution in tuple(_recent):  # A copy, since another thread may add one.
        if solved.parameters is case.parameters and solved.numbers == case.numbers and solved.settings == case.settings:
            return solution
    solution = Solution(case)
    _recent.appendleft((case, solution))
    return solution


@quiet
def value_of(case: Case, measure: Measure, varied: Mapping[str, float] | None = None) -> float:
    return float((Solution(case, varied) if varied else solution_of(case)).value(measure))


@quiet
def all_measures(case: Case) -> dict[str, float | ModelError]:
    """By key. A fault of the whole model is raised, and that of one measure stands in its place."""
    solution, measures = solution_of(case), case.definition.measures
    solution.value(measures.named("unavailability"))
    found = {key: attempt(partial(solution.value, measures.named(key))) for key in measures.spellings}
    return {key: value if isinstance(value, ModelError) else float(value) for key, value in found.items()}


@quiet
def values_at(
    case: Case, measures: Sequence[Measure], varied: Mapping[str, Array], deadline: Deadline | None = None
) -> Array:
    """(measures, points) for equally long arrays of parameter values. NaN where there is no value."""
    deadline = deadline or Deadline()
    points = len(next(iter(varied.values()))) if varied else 1
    values = np.full(
        (len(measures), points),
        np.nan,
        dtype=np.result_type(float, *{each.dtype for each in varied.values()}),
    )
    waiting = [np.arange(begin, min(begin + _POINTS_AT_ONCE, points)) for begin in range(0, points, _POINTS_AT_ONCE)]
    while waiting:
        deadline.check()
        batch = waiting.pop()
        try:
            part = varied if len(batch) == points else {key: each[batch] for key, each in varied.items()}
            solution = Solution(case, part)
            solution.share_work(solved for other, solved in tuple(_recent) if other.definition is case.definition)
            for row, measure in zip(values, measures, strict=True):
                if not isinstance(found := attempt(partial(solution.value, measure)), ModelError):
                    row[batch] = found
        except TooSlow:
            raise
        except ModelError:
            continue
        except Diverged as split:
            order = np.argsort(split.labels.ravel(), kind="stable")
            labels = split.labels.ravel()[order]
            waiting += np.split(batch[order], np.flatnonzero(labels[1:] != labels[:-1]) + 1)
    return values
