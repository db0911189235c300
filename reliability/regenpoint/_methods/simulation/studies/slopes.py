"""Derivatives of estimates, from runs a tenth to either side that have the same luck.

Most of the noise of a pair is common to both runs, so they can be far shorter than the run that gave the level. For
a loss q, dq = q (ln q₊ - ln q₋) / (s₊ - s₋), which takes q itself from the long run.
"""

import math
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from functools import partial
from typing import Any

import numpy as np

from regenpoint._batch import Array, Floats
from regenpoint._errors import ModelError, attempt
from regenpoint._limits import MAX_SIMULATED_EVENTS, Deadline
from regenpoint._methods.pointwise import batches_of, changed
from regenpoint._methods.simulation.statistics.evidence import Evidence
from regenpoint._methods.simulation.studies.averages import LEAST_PAIRS
from regenpoint._methods.simulation.studies.values import REACH, Values
from regenpoint._models.diagrams.process import Process
from regenpoint._models.distributions.families import Uniform
from regenpoint._models.equipment.fleet import Fleet

_STEP = 0.1
_CHANCES = ("standby", "fails_to_start", "hidden")
# Shares of MAX_SIMULATED_EVENTS, for all the slopes of a batch and for one.
_WORK_FOR_ALL, _WORK_FOR_ONE = 0.35, 0.05
# A slope aims at this many times the precision, as a share of itself.
_LOOSER = 5
_ROUGHEST = 0.25
_SIGNIFICANT = 2.5


def slopes_of(plant: Process | Fleet, found: Values) -> Floats:
    """(quantities, points): the change in the evidence's values along each point's imaginary step. NaN if unknown."""
    moves = np.count_nonzero(np.vstack(batches_of(plant)).imag, axis=0) > 0
    slopes, deadline = np.zeros((len(found.quantities), len(moves))), Deadline()
    gradient, figures = np.broadcast_to(found.gradient(), slopes.shape), np.broadcast_to(found.figures(), len(moves))
    work = MAX_SIMULATED_EVENTS * min(_WORK_FOR_ALL / moves.sum(), _WORK_FOR_ONE)
    for point in np.flatnonzero(moves).tolist():
        deadline.check()
        slope = attempt(partial(_slope, plant, point, found, gradient[:, point], figures[point], work))
        if isinstance(slope, ModelError) and len(moves) == 1:
            raise slope
        slopes[:, point] = np.nan if isinstance(slope, ModelError) else slope
    return slopes


def _slope(plant: Process | Fleet, point: int, found: Values, gradient: Floats, figure: float, work: float) -> Floats:
    length, sides = _stride(plant, point)

    def moved(side: float) -> Process | Fleet:
        def there(batch: Array) -> Any:
            value = batch[..., point].real + side * batch[..., point].imag / length
            return value if batch.ndim > 1 else float(value)

        return changed(plant, there)  # type: ignore[type-var]

    variants = [[each.histories.of_variant(there) for each in found.experiments] for there in map(moved, sides)]
    level = found.evidence.values - found.ideal
    share = min(2.0 ** math.floor(math.log2(work / 2 / max(sum(each.work for each in found.experiments), 1))), 1 / 4)
    while True:
        counts = [max(int(share * each.count), LEAST_PAIRS) for each in found.experiments]
        low, high = (
            Evidence.joined([each.paired(*pair) for each, *pair in zip(found.experiments, side, counts, strict=True)])  # type: ignore[arg-type]
            for side in variants
        )
        before, after = low.values - found.ideal, high.values - found.ideal
        by_ratio = before * after > 0
        change = np.where(by_ratio, level * np.log(after / before), after - before) / (sides[1] - sides[0])
        errors = [
            np.where(by_ratio, level / at, 1)[:, None] * side.errors for at, side in ((before, low), (after, high))
        ]
        slope, spread = (
            abs(float(gradient @ change)),
            math.hypot(*gradient @ (errors[1] - errors[0])) / (sides[1] - sides[0]),
        )
        is_usable = REACH * spread <= max(found.precision * figure, _ROUGHEST * slope)
        most_work = work if is_usable else _WORK_FOR_ONE * MAX_SIMULATED_EVENTS
        if REACH * spread <= _LOOSER * found.precision * slope or 2 * (low.events + high.events) > most_work:
            break
        share *= 2
    if not is_usable:
        raise ModelError(
            f"The estimate's noise hides the slope: a change of 1% moves the measure by {slope / 100:.2g}, give or "
            f"take {REACH * spread / 100:.2g}. Compare values that lie further apart with REL_SWEEP."
        )
    return np.asarray(change * length * (slope >= _SIGNIFICANT * spread))


def _stride(plant: Process | Fleet, point: int) -> tuple[float, tuple[float, float]]:
    """The imaginary step as a share of the number that it moves most, and the two sides in such shares."""
    length, has_side = 0.0, {-1: True, 1: True}
    parts = [plant] if isinstance(plant, Fleet) else list(plant.times.values())
    numbers = [(owner, name, batch[point]) for owner, name, batch in _named_batches(parts, None, "")]
    if isinstance(plant, Process):
        numbers += [(plant, "rate", weight) for weight in plant.weights[:, point]]
    for owner, name, number in numbers:
        if not number.imag:
            continue
        value, upwards, scale = number.real, 1 if number.imag > 0 else -1, abs(number.real)
        if name == "mu":
            scale = 1.0
        elif name == "shares":  # Output has a corner where the shares sum to 1, and is linear elsewhere.
            scale, has_side[-upwards] = 0.01, False
        elif name in _CHANCES and (value == 0 or value > 1 / (1 + _STEP)):
            scale, has_side[upwards if value else -upwards] = value or 0.25, False
        elif isinstance(owner, Uniform):
            scale = min(scale or math.inf, 4 * np.ravel(owner.high - owner.low)[0].real)
            has_side[-upwards] &= bool(value)
        if not scale:
            raise ModelError("An estimate has no slope by a rate or a time that is 0. Compare values with REL_SWEEP.")
        length = max(length, abs(number.imag) / scale)
    if not any(has_side.values()):
        raise ModelError("The parameter cannot move either way. Compare values with REL_SWEEP.")
    return length, (-_STEP * has_side[-1], _STEP * has_side[1])


def _named_batches(part: Any, owner: Any, name: str) -> Iterator[tuple[Any, str, Array]]:
    if isinstance(part, np.ndarray):
        yield owner, name, part
    elif isinstance(part, list | tuple):
        for each in part:
            yield from _named_batches(each, owner, name)
    elif is_dataclass(part):
        for field in fields(part):
            yield from _named_batches(getattr(part, field.name), part, field.name)
