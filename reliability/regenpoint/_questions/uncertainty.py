"""Carrying ranges of parameters through to a measure, by seeded quasi-random sampling."""

from collections.abc import Mapping

import numpy as np

from regenpoint._batch import Floats, quiet
from regenpoint._choosing.methods import rougher
from regenpoint._choosing.solution import Cost, solution_of, value_of, values_at
from regenpoint._errors import ModelError, attempt
from regenpoint._models.case import Case
from regenpoint._models.measures import Measure
from regenpoint._questions.ranges import Range


@quiet
def sample_measure(case: Case, measure: Measure, ranges: Mapping[str, Range]) -> Floats:
    """The measure at scrambled Sobol' points. The parameters vary independently."""
    from scipy.stats import qmc  # Slow to import, and few workbooks need it.

    if not ranges:
        raise ModelError("The ranges are empty. Give a row of Parameter, Low, High for each uncertain parameter.")
    solution = solution_of(case)
    states, cost = solution.first_answer(lambda method: method.size()), attempt(lambda: solution.cost(measure))
    power = 8 if cost is Cost.SLOW or states > 1_000 else 12 if states <= 100 else 10
    if cost is Cost.ESTIMATED:
        # The errors of the points average out, so each may be rougher.
        power, case = 7, rougher(case)
    sobol = qmc.Sobol(len(ranges), seed=case.seed())
    chances = np.clip(sobol.random_base2(power).T, 2.0**-40, 1 - 2.0**-40)
    varied = {key: ranges[key].quantiles(row) for key, row in zip(sorted(ranges), chances, strict=True)}
    values: Floats = values_at(case, [measure], varied)[0]
    invalid = np.flatnonzero(np.isnan(values))
    if len(invalid):
        # Leaving them out would bias every statistic.
        point = {key: float(row[invalid[0]]) for key, row in varied.items()}
        where = ", ".join(f"{case.parameters.spellings[key]} = {value:.4g}" for key, value in point.items())
        try:
            value_of(case, measure, point)
        except ModelError as fault:
            where += f": {fault}"
        raise ModelError(
            f"{len(invalid):,} of {len(values):,} samples have no value, so narrow the ranges. For example at {where}"
        )
    return values
