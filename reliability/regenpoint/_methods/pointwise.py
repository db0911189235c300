"""The points of a batch, for a method that takes only plain numbers."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from regenpoint._batch import Array, Number
from regenpoint._models.diagrams.process import Process
from regenpoint._models.equipment.fleet import Fleet, with_batches

_Plant = TypeVar("_Plant", Process, Fleet)


def batches_of(plant: Process | Fleet) -> list[Array]:
    """The arrays in which the plant's numbers vary. None if it is plain."""
    found: list[Array] = []
    changed(plant, lambda batch: found.append(batch) or batch)  # type: ignore[func-returns-value, type-var]
    return found


def changed(plant: _Plant, change: Callable[[Array], Number]) -> _Plant:
    """`change` takes an array whose last axis is the points, and may drop that axis to give plain numbers."""
    if isinstance(plant, Fleet):
        return with_batches(plant, change)
    weights = plant.weights
    if plant.points > 1 or np.iscomplexobj(weights):
        weights = np.reshape(change(weights), (len(weights), -1))
    return Process(plant.space, weights, {rate: with_batches(time, change) for rate, time in plant.times.items()})
