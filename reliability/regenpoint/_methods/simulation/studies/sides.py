"""The plants a tenth to either side of a point of a batch, along its imaginary step."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from regenpoint._batch import Array
from regenpoint._errors import ModelError
from regenpoint._methods.pointwise import changed
from regenpoint._models.diagrams.process import Process
from regenpoint._models.distributions.families import Uniform
from regenpoint._models.equipment.fleet import Fleet, with_batches

_STEP = 0.1
_CHANCES = ("standby", "fails_to_start", "hidden")
_TABLES = ("groups", "blocks", "causes", "shelves", "tests", "services")


class Sides(NamedTuple):
    length: float
    """The imaginary step, as a share of the number that it moves most."""
    width: float
    """From one side to the other, in such shares."""
    plants: list[Process | Fleet]


class Stepped:
    """A batch whose points differ only in their imaginary steps."""

    def __init__(self, plant: Process | Fleet) -> None:
        self._plant = plant
        if isinstance(plant, Fleet):
            self._plain = with_batches(plant, partial(_moved, 0, 0.0))
            # So that a point takes time only for the few lines of a long list that it moves.
            self._lines = [
                (table, index, line, numbers)
                for table in _TABLES
                for index, line in enumerate(getattr(plant, table))
                if (numbers := list(_named_batches(line, None, "")))
            ]

    def sides(self, point: int) -> Sides:
        plant = self._plant
        if isinstance(plant, Fleet):
            lines = [line for line in self._lines if any(batch[point].imag for *_, batch in line[-1])]
            batches = [named for *_, numbers in lines for named in numbers]
        else:
            batches = [*_named_batches(list(plant.times.values()), None, "")]
            batches += [(plant, "rate", weights) for weights in plant.weights]
        length, sides = _stride((owner, name, batch[point]) for owner, name, batch in batches)

        def at(side: float) -> Process | Fleet:
            move = partial(_moved, point, side / length)
            if isinstance(plant, Process):
                return changed(plant, move)
            tables: dict[str, Any] = {table: list(getattr(self._plain, table)) for table, *_ in lines}
            for table, index, line, _ in lines:
                tables[table][index] = with_batches(line, move)
            return replace(self._plain, **{name: type(getattr(plant, name))(each) for name, each in tables.items()})

        return Sides(length, sides[1] - sides[0], list(map(at, sides)))


def _moved(point: int, steps: float, batch: Array) -> Any:
    value = batch[..., point].real + steps * batch[..., point].imag
    return value if batch.ndim > 1 else float(value)


def _stride(numbers: Iterable[tuple[Any, str, complex]]) -> tuple[float, tuple[float, float]]:
    """The imaginary step as a share of the number that it moves most, and the two sides in such shares."""
    length, has_side = 0.0, {-1: True, 1: True}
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
