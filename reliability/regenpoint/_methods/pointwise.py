"""Batches and derivatives for work that takes only plain numbers: point by point, and by checked differences."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from regenpoint._batch import Array, Floats, Number
from regenpoint._errors import ModelError, attempt
from regenpoint._limits import Deadline
from regenpoint._models.diagrams.process import Process
from regenpoint._models.equipment.fleet import Fleet, with_batches

_Plant = TypeVar("_Plant", Process, Fleet)

_ROUNDING = 1e-14


class _Differences(NamedTuple):
    steps: tuple[float, ...]
    """To try in turn, as shares of the number that moves most."""
    agreement: float
    central: tuple[range | tuple[int, ...], Floats]
    """Offsets in steps, and the weights of two rules that must agree. The first gives the slope."""
    forward: tuple[range | tuple[int, ...], Floats]


# Of sixth order against fourth. The first step suits most curves; the others, steep and flat ones.
_FOR_SMOOTH = _Differences(
    (2.0**-7, 2.0**-11, 2.0**-4, 2.0**-15),
    1e-5,
    ((-3, -2, -1, 1, 2, 3), np.array([[-1, 9, -45, 45, -9, 1], [0, 5, -40, 40, -5, 0]]) / 60),
    (range(1, 6), np.array([[300, -300, 200, -75, 12], [240, -180, 80, -15, 0]]) / 60),
)
# Over a short step, an estimate shows only its noise.
_FOR_ESTIMATES = _Differences(
    (1 / 16,),
    0.25,
    ((-2, -1, 1, 2), np.array([[-1, 0, 0, 1], [0, -2, 2, 0]]) / 4),
    (range(1, 3), np.array([[0, 1], [2, 0]]) / 2),
)


def batches_of(plant: Process | Fleet) -> list[Array]:
    """The arrays in which the plant's numbers vary. None if it is plain."""
    found: list[Array] = []

    def note(batch: Array) -> Array:
        found.append(batch)
        return batch

    changed(plant, note)  # type: ignore[type-var]
    return found


def is_same(plant: Process | Fleet, plain: Process | Fleet) -> bool:
    if isinstance(plant, Process) and isinstance(plain, Process):
        same_rates = plant.space is plain.space and np.array_equal(plant.weights, plain.weights)
        return same_rates and not batches_of(plant) and plant.times == plain.times
    return not batches_of(plant) and plant == plain


def changed(plant: _Plant, change: Callable[[Array], Number]) -> _Plant:
    """`change` takes an array whose last axis is the points, and may drop that axis to give plain numbers."""
    if isinstance(plant, Fleet):
        return with_batches(plant, change)
    weights = plant.weights
    if plant.points > 1 or np.iscomplexobj(weights):
        weights = np.reshape(change(weights), (len(weights), -1))
    return Process(plant.space, weights, {rate: with_batches(time, change) for rate, time in plant.times.items()})


def pointwise(
    work: Callable[..., Floats],
    plant: Process | Fleet,
    numbers: Sequence[Number] = (),
    is_estimate: Callable[[], bool] = bool,
) -> Array:
    """(results, points) of `work(plant, *numbers)`, which is given plain numbers and returns a vector.

    A point where the work raises a ModelError is NaN, unless all are. A derivative is a difference along the
    point's infinitesimal step. `is_estimate` says whether the work done so far was by simulation.
    """
    batches = batches_of(plant) + [each for each in numbers if isinstance(each, np.ndarray)]
    table = np.vstack(batches) if batches else np.zeros((0, 1))
    deadline, known = Deadline(), {}

    def at(column: Floats) -> Floats:
        if (key := column.tobytes()) not in known:
            deadline.check()
            parts = iter(np.split(column, np.cumsum([len(np.atleast_2d(each)) for each in batches])))

            def plain(batch: Array) -> Number:
                return next(parts) if batch.ndim > 1 else next(parts).item()

            there = changed(plant, plain)  # type: ignore[type-var]
            known[key] = work(there, *(plain(each) if isinstance(each, np.ndarray) else each for each in numbers))
        return known[key]

    found = [attempt(partial(_with_slopes, at, column, is_estimate)) for column in table.T]
    valid = [each for each in found if not isinstance(each, ModelError)]
    if not valid:
        raise found[0]  # type: ignore[misc]
    return np.column_stack([valid[0] * np.nan if isinstance(each, ModelError) else each for each in found])


def _with_slopes(at: Callable[[Floats], Floats], point: Array, is_estimate: Callable[[], bool]) -> Array:
    here, direction = point.real.copy(), point.imag
    value = at(here)
    if not direction.any():
        return value
    moving = direction != 0
    # A number at 0 or 1 may have no other side. One at 0 takes its scale from the rest.
    scales = np.where(here == 0, abs(here[here != 0]).min(initial=1.0), abs(here))
    length = (abs(direction) / scales).max()
    outwards = np.sign(direction[moving] * (1 - 2 * here[moving]))[np.isin(here[moving], (0, 1))]
    differences = _FOR_ESTIMATES if is_estimate() else _FOR_SMOOTH
    offsets, rules = differences.forward if len(outwards) else differences.central
    for step in differences.steps:
        signed = step * (outwards[0] if len(outwards) else 1)
        values = np.array([at(here + offset * signed * direction / length) for offset in offsets])
        fine, coarse = rules @ (values - value) / signed
        is_flat = abs(values - value).max(axis=0) <= _ROUNDING * abs(value)
        if (is_flat | (abs(fine - coarse) <= differences.agreement * abs(fine))).all():
            return np.asarray(value + 1j * np.where(is_flat, 0.0, fine) * length)
    raise ModelError(
        "The curve has a corner just there, or changes too little for a slope. Compare values with REL_SWEEP."
    )
