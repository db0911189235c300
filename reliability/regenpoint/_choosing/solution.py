"""Evaluating measures of a case: at one point, or at many."""

from collections import deque
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from regenpoint._batch import Array, Diverged, Number, quiet
from regenpoint._errors import ModelError, attempt
from regenpoint._input.expression import Quantity
from regenpoint._limits import Deadline
from regenpoint._methods.long_run.embedded_chain import LongRun, long_run, mtsf
from regenpoint._models.case import Case
from regenpoint._models.diagrams.state_space import MTSF
from regenpoint._models.measures import Measure

_POINTS_AT_ONCE = 8_192
_SOLUTIONS_KEPT = 2


class Solution:
    """A case with its numbers put in. Each solver runs when a measure first needs it."""

    __slots__ = ("_long_run", "_mtsf", "process", "scope")

    def __init__(self, case: Case, varied: Mapping[str, Number] | None = None) -> None:
        self.scope, self.process = case.evaluated(varied)
        self._long_run: LongRun | None = None
        self._mtsf: Number = None

    def long_run(self) -> LongRun:
        if self._long_run is None:
            self._long_run = long_run(self.process)
        return self._long_run

    def value(self, measure: Measure) -> Number:
        return measure.value(self.scope, self._quantity)

    def _quantity(self, quantity: Quantity) -> Number:
        if quantity is not MTSF:
            reward = self.process.space.reward(quantity)
            return self.long_run().value(reward)
        if self._mtsf is None:
            self._mtsf = mtsf(self.process)
        return self._mtsf


_recent: deque[tuple[Case, Solution]] = deque(maxlen=_SOLUTIONS_KEPT)


def solution_of(case: Case) -> Solution:
    """The last few are kept, since a sheet asks for many measures of one case."""
    for solved, solution in tuple(_recent):  # A copy, since another thread may add one.
        if solved.parameters is case.parameters and solved.numbers == case.numbers:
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
    solution.long_run()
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
            for row, measure in zip(values, measures, strict=True):
                try:
                    row[batch] = solution.value(measure)
                except ModelError:
                    continue
        except ModelError:
            continue
        except Diverged as split:
            order = np.argsort(split.labels.ravel(), kind="stable")
            labels = split.labels.ravel()[order]
            waiting += np.split(batch[order], np.flatnonzero(labels[1:] != labels[:-1]) + 1)
    return values
