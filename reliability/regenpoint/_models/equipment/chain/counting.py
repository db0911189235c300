"""How many states a fleet's chain has, found without building it."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats
from regenpoint._errors import OutOfReach
from regenpoint._limits import MAX_EQUIPMENT_STATES
from regenpoint._models.equipment.chain.shape import Shape
from regenpoint._models.equipment.fleet import Fleet

_MOST_CREWS_COUNTED = 200
_PLENTY = 1e100


class TooLarge(OutOfReach):
    """It names no row, so it holds for every fleet of the same shape."""


class Series(NamedTuple):
    """All that the states of a plain series of rows depend on."""

    units: tuple[int, ...]
    spare: tuple[int, ...]
    """How many units of each row can fail before the plant does."""
    crews: int
    failures_while_stopped: bool

    @classmethod
    def of(cls, fleet: Fleet) -> "Series":
        units = tuple([group.units for group in fleet.groups])
        spare = tuple([group.units - group.needed for group in fleet.groups])
        return cls(units, spare, fleet.crews, fleet.failures_while_stopped)

    def most_failed(self, rows: Iterable[int]) -> int:
        """How many units of these rows can be out at once."""
        if self.failures_while_stopped:
            return sum(self.units[row] for row in rows)
        return sum(self.spare[row] for row in rows) + 1


def state_count(fleet: Fleet) -> float:
    """Exact or nearly so for a plain series that fits, and otherwise a rough figure. It may be infinite."""
    if not (fleet.blocks or fleet.causes or fleet.shelves or fleet.tests or fleet.services):
        return _series_count(Series.of(fleet), MAX_EQUIPMENT_STATES)[0]
    stages = [1 + fleet.has_crew_limit] * len(fleet.groups)
    for table in fleet.shelves, fleet.tests, fleet.services:
        for row in (row for each in table for row in each.rows):
            stages[row] += 1
    count = math.prod(shelf.stock + 1.0 for shelf in fleet.shelves)
    for group, ways in zip(fleet.groups, stages, strict=True):
        count *= _spreads(group.units, ways)
        if count > _PLENTY:
            return math.inf
    return count


def _spreads(most: int, stages: int) -> float:
    """The ways to put up to `most` like units in so many stages."""
    return float(min(math.comb(most + stages, stages), _PLENTY))


def least_states(fleet: Fleet, shape: Shape) -> float:
    """A bound from below, which counts only how many units of each row are out, and which of those are hidden."""
    stages = [1] * len(shape.units)
    for row, fates in enumerate(shape.fates):
        stages[row] += sum(test >= 0 for (test,) in fates)
    every = [_spreads(units, ways) for units, ways in zip(shape.units, stages, strict=True)]
    shelves = math.prod(stock + 1.0 for _, stock in shape.shelves)
    if shape.failures_while_stopped and not shape.until_failure:
        return math.prod(every) * shelves
    # For each node, the states of its own in which it works and in which it does not.
    ways = []
    for group, all_ways, stage_count in zip(fleet.groups, every, stages, strict=True):
        works = 0.0 if group.is_held_out else _spreads(group.units - group.needed, stage_count)
        ways.append((works, all_ways - works))
    uses = np.bincount([part for block in fleet.blocks for part in block.parts], minlength=1)
    for block in fleet.blocks:
        by_working = np.ones(1)
        for part in block.parts:
            # A shared part is kept as new, so that the other parts are independent.
            works, fails = ways[part] if uses[part] == 1 else (1.0, 0.0) if ways[part][0] else (0.0, 1.0)
            by_working = np.minimum(np.convolve(by_working, [fails, works]), _PLENTY)
        ways.append((float(by_working[block.needed :].sum()), float(by_working[: block.needed].sum())))
    series = fleet.series()
    if not all(ways[node][0] for node in series):
        return 1.0
    stopping = sum(1 / ways[node][0] for node in series if node < len(shape.units))
    return math.prod(ways[node][0] for node in series) * (1 + stopping)


def refuse_long_series(series: Series) -> None:
    count, qualifier = _series_count(series, _PLENTY)
    if count > MAX_EQUIPMENT_STATES + 0.5:
        raise too_many(count, qualifier)


def too_many(count: float, qualifier: str) -> TooLarge:
    shown = f"{count:,.0f}" if count < 1e14 else f"{count:.2g}"
    return TooLarge(
        f"The equipment list has {qualifier + shown if count < 1e300 else 'more than 1e+300'} states, and the "
        f"limit for one chain of states is {MAX_EQUIPMENT_STATES:,}. Put like units in one row, if there are any."
    )


@lru_cache(maxsize=64)
def _series_count(series: Series, refined_up_to: float) -> tuple[float, str]:
    if series.failures_while_stopped:
        count = math.prod(units + 1.0 for units in series.units)
    else:
        count = math.prod(spare + 1.0 for spare in series.spare) * (1 + sum(1 / (spare + 1) for spare in series.spare))
    if series.crews >= series.most_failed(range(len(series.units))):
        return count, ""
    if count <= MAX_EQUIPMENT_STATES or (series.crews <= _MOST_CREWS_COUNTED and count < refined_up_to):
        return _count_with_crews(series), "" if series.failures_while_stopped else "up to "
    return count, "more than "


def _count_with_crews(series: Series) -> float:
    """States with a crew idle, where no unit waits, plus those with every crew at work.

    Both come from polynomials whose coefficient k counts the states with k crews at work.
    """

    def by_crews(waiting: bool) -> Floats:
        length = series.crews + 1
        running, stopped = np.ones(1), np.zeros(1)
        for units, spare in zip(series.units, series.spare, strict=True):
            most = units if series.failures_while_stopped else spare
            taken = np.arange(min(most + 2, length), dtype=float)
            within = most + 1 - taken if waiting else 1.0 * (taken <= most)
            stopping = (waiting | (taken > most)) * float(not series.failures_while_stopped)
            stopped = (np.convolve(stopped, within) + np.convolve(running, stopping))[:length]
            running = np.convolve(running, within)[:length]
        return running + stopped

    return float(by_crews(waiting=False)[:-1].sum() + by_crews(waiting=True)[-1])
