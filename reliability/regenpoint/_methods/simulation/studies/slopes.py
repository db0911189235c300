"""Derivatives of estimates, from runs a tenth to either side that have the same luck.

Most of the noise of a pair is common to both runs, so they can be far shorter than the run that gave the level. For
a loss q, dq = q (ln q₊ - ln q₋) / (s₊ - s₋), which takes q itself from the long run.
"""

import math
from functools import partial

import numpy as np

from regenpoint._batch import Floats
from regenpoint._errors import ModelError, attempt
from regenpoint._limits import MAX_SIMULATED_EVENTS
from regenpoint._methods.pointwise import batches_of
from regenpoint._methods.simulation.statistics.evidence import Evidence
from regenpoint._methods.simulation.studies.averages import doubt
from regenpoint._methods.simulation.studies.budget import Budget
from regenpoint._methods.simulation.studies.sides import Stepped
from regenpoint._methods.simulation.studies.values import Values
from regenpoint._models.diagrams.process import Process
from regenpoint._models.equipment.fleet import Fleet

# Shares of MAX_SIMULATED_EVENTS, for all the slopes of a plant and for one.
_WORK_FOR_ALL, _WORK_FOR_ONE = 0.35, 0.05
# Laying out both sides takes as long as this many events, for each row of a list.
_WORK_FOR_A_ROW = 250
# A point that was split off a batch still carries the numbers that the other points moved.
_FEW_AT_REST = 32
# A slope aims at this many times the precision, as a share of itself.
_LOOSER = 5
_ROUGHEST = 0.25
# In half-widths of the 95% limits.
_SIGNIFICANT = 1.25


def slopes_of(plant: Process | Fleet, found: Values) -> Floats:
    """(quantities, points): the change in the evidence's values along each point's imaginary step. NaN if unknown."""
    steps = np.vstack(batches_of(plant)).imag != 0
    moves = steps.any(axis=0)
    slopes, stepped = np.zeros((len(found.quantities), len(moves))), Stepped(plant)
    gradient, figures = np.broadcast_to(found.gradient(), slopes.shape), np.broadcast_to(found.figures(), len(moves))
    points = np.flatnonzero(moves).tolist()
    # The slopes of a long list come in several batches, which share the work. Each row has a life and a repair.
    rows = len(plant.groups) if isinstance(plant, Fleet) else 0
    is_one_of_many = len(points) > 1 or np.count_nonzero(~steps.any(axis=1)) > _FEW_AT_REST
    in_all = max(len(points), 2 * rows * int(is_one_of_many))
    budget = Budget("Estimating the slope by every parameter", found.precision, len(points) / in_all)
    work = MAX_SIMULATED_EVENTS * min(_WORK_FOR_ALL / in_all, _WORK_FOR_ONE)
    for point in budget.shared_among(points):
        budget.spend(_WORK_FOR_A_ROW * rows, is_least=True)
        slope = attempt(partial(_slope, stepped, point, found, gradient[:, point], figures[point], work, budget))
        if isinstance(slope, ModelError) and len(moves) == 1:
            raise slope
        slopes[:, point] = np.nan if isinstance(slope, ModelError) else slope
    return slopes


def _slope(
    stepped: Stepped, point: int, found: Values, gradient: Floats, figure: float, work: float, budget: Budget
) -> Floats:
    (length, width, plants), experiments = stepped.sides(point), found.experiments
    variants = [[each.histories.of_variant(there) for each in experiments] for there in plants]
    level = found.evidence.values - found.ideal
    share = min(2.0 ** math.floor(math.log2(work / 2 / max(sum(each.work for each in experiments), 1))), 1 / 4)
    counts, spent = [max(share * each.count, each.least_count) for each in experiments], 0
    while True:
        low, high = (
            Evidence.joined([each.paired(*pair) for each, *pair in zip(experiments, side, counts, strict=True)])  # type: ignore[arg-type]
            for side in variants
        )
        before, after = low.values - found.ideal, high.values - found.ideal
        by_ratio = before * after > 0
        change = np.where(by_ratio, level * np.log(after / before), after - before) / width
        errors = [
            np.where(by_ratio, level / at, 1)[:, None] * side.errors for at, side in ((before, low), (after, high))
        ]
        slope, events = abs(float(gradient @ change)), low.events + high.events
        fewest = min((count for count, each in zip(counts, experiments, strict=True) if not each.is_exact), default=1)
        spread = doubt(gradient @ (errors[1] - errors[0]) / width, slope, fewest)
        is_least = not spent or events <= work
        budget.spend(events - spent * is_least, is_least)
        is_usable = spread <= max(found.precision * figure, _ROUGHEST * slope)
        most_work = work if is_usable else _WORK_FOR_ONE * MAX_SIMULATED_EVENTS
        if spread <= _LOOSER * found.precision * slope or 2 * events > most_work:
            break
        counts, spent = [2 * count for count in counts], events
    if not is_usable:
        raise ModelError(
            f"The estimate's noise hides the slope: a change of 1% moves the measure by {slope / 100:.2g}, give or "
            f"take {spread / 100:.2g}. Compare values that lie further apart with REL_SWEEP."
        )
    return np.asarray(change * length * (slope >= _SIGNIFICANT * spread))
