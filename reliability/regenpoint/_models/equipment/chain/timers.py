"""The timers of a fleet: each is a rate, or a time that is not exponential, and causes one kind of move."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from regenpoint._batch import Number
from regenpoint._errors import OutOfReach
from regenpoint._models.distributions.families import Distribution, Exponential, Fixed
from regenpoint._models.equipment.chain.shape import Fate, fates_of
from regenpoint._models.equipment.fleet import Fleet


class Kind(IntEnum):
    LIFE = 0
    REPAIR = 1
    STANDBY_LIFE = 2
    SHOCK = 3
    LEAD_TIME = 4
    INTERVAL = 5
    DURATION = 6


class Timer(NamedTuple):
    kind: Kind
    position: int
    """Of its row, cause, shelf or service."""

    def owner(self, fleet: Fleet) -> Any:
        return _tables(fleet)[self.kind][self.position]

    def name(self, fleet: Fleet) -> str:
        return f"{self.kind.name.lower().replace('_', ' ')} of {self.owner(fleet).name}"


class Chance(NamedTuple):
    """One way in which a failure or a shock on these rows can go."""

    rows: tuple[int, ...]
    fate: Fate
    failed_starts: int = 0
    then_starts: bool = False


def _tables(fleet: Fleet) -> tuple[Sequence[Any], ...]:
    return fleet.groups, fleet.groups, fleet.groups, fleet.causes, fleet.shelves, fleet.services, fleet.services


def timers_of(fleet: Fleet) -> list[Timer]:
    """Kind by kind."""
    return [Timer(kind, at) for kind, table in zip(Kind, _tables(fleet), strict=True) for at in range(len(table))]


def timer_values(fleet: Fleet) -> tuple[list[Number], dict[int, Distribution]]:
    """In the order of `timers_of`: each rate, with 1 for a time that is not exponential; and those times."""
    lives = [_rate(group.life) for group in fleet.groups]
    for cause in fleet.causes:
        for row in cause.rows:
            if isinstance(lives[row], Distribution):
                raise OutOfReach(f"{cause.place}: a common cause needs exponential lives. Give each MTBF as a number.")
            own = lives[row] - cause.rate
            lives[row] = own - np.minimum(own.real, 0)  # Betas that sum to 1 may leave a rounding error.
    values = [
        *lives,
        *(_rate(group.repair) for group in fleet.groups),
        *(
            0.0 if isinstance(life, Distribution) else life * g.standby
            for life, g in zip(lives, fleet.groups, strict=True)
        ),
        *(cause.rate for cause in fleet.causes),
        *(_rate(shelf.lead_time) for shelf in fleet.shelves),
        *(Fixed(service.interval) for service in fleet.services),
        *(_rate(service.duration) for service in fleet.services),
    ]
    times = {index: value for index, value in enumerate(values) if isinstance(value, Distribution)}
    for index in times:
        values[index] = 1.0
    return values, times


def _rate(time: Distribution) -> Number:
    return time.rate if type(time) is Exponential else time


def chance_values(fleet: Fleet, chances: Sequence[Chance | None]) -> list[Number]:
    fates = {rows: fates_of(fleet, rows) for rows in {chance.rows for chance in chances if chance}}

    def value(chance: Chance) -> Number:
        fails = fleet.groups[chance.rows[0]].fails_to_start
        starts = fails**chance.failed_starts * (1 - fails if chance.then_starts else 1.0)
        return fates[chance.rows][chance.fate] * starts

    return [value(chance) if chance else 1.0 for chance in chances]
