"""The columns of an equipment list that hold numbers: what each may hold, and what an empty cell stands for."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from regenpoint._batch import Number, first, holds, shared
from regenpoint._errors import ModelError
from regenpoint._input.words import YES_OR_NO
from regenpoint._limits import MAX_EQUIPMENT_UNITS
from regenpoint._models.distributions.families import Distribution, Exponential

SHORTEST_TIME = 1e-300
_LARGEST_SHARE = 5
_NEVER = dict.fromkeys(["never", "infinite", "infinity", "inf", "∞"], math.inf)
_NEVER_REPAIRED = dict.fromkeys(
    ["never repaired", "not repaired", "no repair", "not repairable", "non-repairable", "nonrepairable"], math.inf
)


@dataclass(frozen=True, slots=True)
class Column:
    meaning: Callable[[Number], Any]
    """Checks a value. Its ModelError has no place."""
    default: float | str | None = None
    """A number, or the column that an empty cell follows."""
    words: Mapping[str, float] = field(default_factory=dict)
    least: int | None = None
    """The least value, where it holds whole numbers."""
    power: int = 0
    """Of time: 1 for a time, and -1 for a rate."""
    takes_distribution: bool = False


def _count(least: int, most: float, value: Number) -> int:
    if type(value) is float and least <= value <= most and value.is_integer():
        return int(value)
    count = shared(value)
    if not holds(value.imag == 0):
        raise ModelError("this is a count, which changes in whole steps. Compare its values with REL_SWEEP.")
    if not least - 0.5 <= count < math.inf or abs(count - round(count)) > 1e-9:
        raise ModelError(f"the count is {count:.12g}. Give a whole number, {least} or more.")
    if count > most:
        raise ModelError(f"the count is {count:.12g}, and the limit is {most:,}. Treat a set of units as one.")
    return round(count)


def _crews(value: Number) -> float:
    return math.inf if shared(value) == math.inf else _count(1, math.inf, value)


def _yes_or_no(value: Number) -> bool:
    if shared(value) not in (0, 1) or not holds(value.imag == 0):
        raise ModelError(f"failures while stopped is {first(value):.6g}. Use yes or no, or 1 or 0.")
    return shared(value) == 1


def _fraction(what: str, cure: str, value: Number) -> Number:
    if not holds((value.real >= 0) & (value.real <= 1)):
        raise ModelError(f"{what} is {first(value):.6g}. {cure}")
    return value


def _share(value: Number) -> Number:
    if not holds((value.real >= 0) & (value.real <= _LARGEST_SHARE)):
        raise ModelError(f"the share is {first(value):.6g}. Give a share of full output, such as 0.6 or 60%.")
    return value


def _random_time(value: Number) -> Distribution:
    """A bare number is the mean of an exponential time."""
    if isinstance(value, Distribution):
        return value
    if not holds(value.real > SHORTEST_TIME):
        raise ModelError(f"the mean time is {first(value):.6g}. Give a time above zero, or a distribution.")
    return Exponential(1 / value)


def _rate(value: Number) -> Distribution:
    if not holds(value.real >= 0):
        raise ModelError(f"the failure rate is {first(value):.6g}. Give failures per unit of time, 0 or more.")
    return Exponential(value)


def _interval(value: Number) -> Number:
    if not holds((value.real > 0) & (value.real < math.inf)):
        raise ModelError(f"the interval is {first(value):.6g}. Give a time above zero.")
    return value


def _moment(value: Number) -> Number:
    if not holds((value.real >= 0) & (value.real < math.inf)):
        raise ModelError(f"the time is {first(value):.6g}. Give a time after the start, 0 or more.")
    return value


def _chance(what: str) -> Callable[[Number], Number]:
    return partial(_fraction, what, "Give a number between 0 and 1, such as 0.05 or 5%.")


_UNITS = partial(_count, 1, MAX_EQUIPMENT_UNITS)
_STANDBY = partial(
    _fraction, "the standby factor", "Give hot, cold or a factor between 0 and 1. A count of standbys goes into Units."
)

COLUMNS = {
    "MTBF": Column(_random_time, words=_NEVER | {"never fails": math.inf}, power=1, takes_distribution=True),
    "Failure rate": Column(_rate, power=-1),
    "MTTR": Column(_random_time, words=_NEVER | _NEVER_REPAIRED, power=1, takes_distribution=True),
    "Units": Column(_UNITS, 1.0, least=1),
    "Needed": Column(_UNITS, "Units", {"any": 1.0}, least=1),
    "Full": Column(_UNITS, "Needed", least=1),
    "Standby": Column(_STANDBY, 1.0, {"hot": 1.0, "hot standby": 1.0, "cold": 0.0, "cold standby": 0.0}),
    "Fails to start": Column(_chance("the chance"), 0.0),
    "Shares": Column(_share),
    "Beta": Column(_chance("Beta")),
    "Stock": Column(partial(_count, 0, MAX_EQUIPMENT_UNITS), least=0),
    "Lead time": Column(_random_time, words=_NEVER, power=1, takes_distribution=True),
    "Interval": Column(_interval, power=1),
    "Hidden": Column(_chance("the hidden share"), 1.0, {"all": 1.0}),
    "First": Column(_moment, "Interval", power=1),
    "Duration": Column(_random_time, power=1, takes_distribution=True),
    "crews": Column(_crews, words=dict.fromkeys(["no limit", "unlimited"], math.inf), least=1),
    "failures while stopped": Column(_yes_or_no, 0.0, {word: float(yes) for word, yes in YES_OR_NO.items()}, least=0),
}


def column_named(name: str) -> Column:
    """A block whose parts have unlike shares has the columns Share 1, Share 2 and so on."""
    return COLUMNS.get(name) or COLUMNS["Shares"]
