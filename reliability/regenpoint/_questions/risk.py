"""How a measure varies by luck from one period to another, with every parameter known."""

import math

import numpy as np

from regenpoint._batch import Diverged, Floats, Indices, quiet
from regenpoint._errors import ModelError
from regenpoint._methods.simulation.studies.luck import means_over
from regenpoint._models.case import Case
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import MTSF, OUTAGES
from regenpoint._models.measures import Measure


@quiet
def risk(case: Case, measure: Measure, horizon: float) -> Floats:
    """The measure in each of many seeded histories, with each quantity replaced by its mean over the period."""
    scope, plant = case.evaluated()
    if MTSF in measure.quantities or OUTAGES in measure.quantities:
        raise ModelError(
            "mtsf, mut and mdt are means over the system's whole life, and a period may have no failure, so they have "
            "no value in one period. Ask for availability or failure_frequency, or use REL_RELIABILITY."
        )
    if not 0 < horizon < math.inf:
        raise ModelError(
            f"The horizon is {horizon:g}. Give the length of the period, above 0, such as 8760 for a year."
        )
    if isinstance(plant, Process) and plant.space.discrete and horizon % 1:
        raise ModelError(
            f"The horizon is {horizon:g}, but the model is in discrete time. Give a whole number of steps."
        )
    if not measure.quantities:
        return np.full(2, float(measure.value(scope, lambda quantity: 0.0)))
    means = means_over(plant, measure.quantities, horizon, case.seed())
    values = np.empty(means.shape[1])
    waiting: list[Indices] = [np.arange(len(values))]
    while waiting:
        part = waiting.pop()
        try:
            values[part] = measure.value(scope, dict(zip(measure.quantities, means[:, part], strict=True)).__getitem__)
        except Diverged as split:
            waiting += [part[split.labels == label] for label in np.unique(split.labels)]
        except ModelError as fault:
            if measure.over_time:
                raise
            raise ModelError(
                f"In {len(part):,} of {len(values):,} periods the measure has no value, as when it divides by a "
                f"count and nothing failed. Ask for its parts. {fault}"
            ) from None
    return values
