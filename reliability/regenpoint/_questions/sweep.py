"""Batches whose invalid points are each told why."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from regenpoint._batch import Floats
from regenpoint._choosing.solution import value_of, values_at
from regenpoint._errors import ModelError, attempt
from regenpoint._limits import Deadline
from regenpoint._models.case import Case
from regenpoint._models.measures import Measure

_FULL_MESSAGES = 200


class Explainer:
    """Finds why points of a batch have no value, by solving each alone. Past the first few, it says less."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline
        self._left = _FULL_MESSAGES

    def __call__(self, case: Case, measure: Measure, varied: Mapping[str, Floats], index: int) -> ModelError:
        point = {key: float(values[index]) for key, values in varied.items()}
        where = ", ".join(f"{case.parameters.spellings[key]} = {value:.10g}" for key, value in point.items())
        self._left -= 1
        if self._left >= 0:
            self._deadline.check()
            if isinstance(fault := attempt(lambda: value_of(case, measure, point)), ModelError):
                return ModelError(f"At {where}: {fault}") if where else fault
        return ModelError(f"There is no value at {where or 'these inputs'}. REL_MEASURE with the same inputs says why.")


def solved_batch(
    case: Case, measure: Measure, varied: Mapping[str, Floats]
) -> tuple[Floats, Callable[[int], ModelError]]:
    """The values, and a function from the index of an invalid point to its fault."""
    deadline = Deadline()
    values: Floats = values_at(case, [measure], varied, deadline)[0]
    if len(values) and np.isnan(values).all():
        # If today's values fail in the same way, the fault is the model's and not the points'.
        today = attempt(lambda: value_of(case, measure))
        there = attempt(lambda: value_of(case, measure, {key: float(each[0]) for key, each in varied.items()}))
        if isinstance(today, ModelError) and str(today) == str(there):
            raise today
    return values, partial(Explainer(deadline), case, measure, varied)
