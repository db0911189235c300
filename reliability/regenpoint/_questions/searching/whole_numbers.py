"""Searches along a count, such as units, crews or stock."""

import math
from itertools import pairwise

import numpy as np

from regenpoint._choosing.solution import Cost, value_of
from regenpoint._errors import ModelError, OutOfReach
from regenpoint._models.diagrams.state_space import AVAILABLE, FAILURES, LOST_OUTPUT, MTSF, OUTAGES, OUTPUT, UNAVAILABLE
from regenpoint._questions.searching.response import Response

_AT_ONCE = {Cost.QUICK: 65, Cost.MODERATE: 33, Cost.SLOW: 13, Cost.ESTIMATED: 7}
_FARTHEST = 4_096
_NOISE = 1e-13
# In these a better plant is better. It may also keep its crews busier, which meets no target for their work.
_MERITS = {AVAILABLE, UNAVAILABLE, OUTPUT, LOST_OUTPUT, MTSF, FAILURES, OUTAGES}


def is_count(response: Response, today: float) -> bool:
    """By its place in the grid, or since the model takes today's whole number but nothing just beside it."""
    if response.case.parameters.least_whole(response.key) is not None:
        return True
    takes = response.takes
    return today % 1 == 0 and takes(today) and not takes(today + 1e-3) and not takes(today - 1e-3)


def best_count(response: Response, low: float, high: float, sign: int) -> tuple[float, float]:
    """Each count of a short range; in a long one, ever closer about the best of a scan. Of equals, the least."""
    first, last = math.ceil(low), math.floor(high)
    if first > last:
        raise ModelError(f"'{response.name}' is a count, and there is none from {low:g} to {high:g}. Widen the range.")
    heights: dict[int, float] = {}
    while True:
        counts = _spread(first, last, _AT_ONCE[response.cost])
        heights |= {count: sign * _value(response, count) for count in counts if count not in heights}
        valid = {count: height for count, height in heights.items() if height == height}
        if not valid:
            raise response.none_valid(low, high)
        top = max(valid.values())
        best = min(count for count, height in valid.items() if height >= top - _NOISE * abs(top))
        first = max((count + 1 for count in heights if count < best), default=best)
        last = min((count - 1 for count in heights if count > best), default=best)
        if first == last:
            return float(best), sign * valid[best]


def count_for(response: Response, target: float, today: float, wording: str) -> float:
    """The count, nearest to today's, at which the measure passes the target.

    A target mostly lies between two counts. Of those, the one that meets it is that with the more available plant.
    """
    start = round(today) if math.isfinite(today) else 1
    misses = {start: _value(response, start) - target}
    ends = {1: start, -1: start}
    while ends and not _crossings(misses):
        for side, end in list(ends.items()):
            further = _next_valid(response, end, side * max(1, abs(end - start)))
            if further != end:
                misses[further] = _value(response, further) - target
            is_settled = abs(misses[further] - misses[end]) <= _NOISE * abs(misses[end] + target)
            if further == end or abs(further) > _FARTHEST or (side > 0 and is_settled and further > start + 2):
                del ends[side]
            else:
                ends[side] = further
    if not _crossings(misses):
        return _without_crossing(response, target, misses, wording)
    low, high = min(_crossings(misses), key=lambda pair: max(pair[0] - start, start - pair[1]))
    while high - low > 1:
        middle = (low + high) // 2
        misses[middle] = _value(response, middle) - target
        low, high = (low, middle) if misses[low] * np.sign(misses[middle]) <= 0 else (middle, high)
    hits = [count for count in (low, high) if misses[count] == 0]
    return float(hits[0] if hits else _more_available(response, low, high))


def _without_crossing(response: Response, target: float, misses: dict[int, float], wording: str) -> float:
    """The poorest plant answers where it meets the target already, and a better one only passes it further."""
    valid = {count: miss for count, miss in sorted(misses.items()) if miss == miss}
    if not valid:
        raise response.none_valid(min(misses), max(misses))
    low, high = min(valid), max(valid)
    better = _more_available(response, low, high)
    poorer = low + high - better
    change = response.case.parameters.change((response.key,))
    is_merit = all(
        not change.moves(term) and _MERITS.issuperset(term.quantities()) for term in response.measure.terms()
    )
    gaps = [abs(miss) for miss in valid.values()][:: 1 if better == high else -1]
    is_steady = all(later >= earlier * (1 - 1e-9) for earlier, later in pairwise(gaps))
    if valid[poorer] == 0 or (is_merit and is_steady and abs(valid[better]) > abs(valid[poorer])):
        return float(poorer)
    least, most = (target + extreme(valid.values()) for extreme in (min, max))
    raise ModelError(
        f"No solution: no whole number of '{response.name}' brings {wording} to {target:.12g}. From {low} to {high}, "
        f"it stays between {least:.9g} and {most:.9g}. Change the target or another parameter."
    )


def _crossings(misses: dict[int, float]) -> list[tuple[int, int]]:
    return [(low, high) for low, high in pairwise(sorted(misses)) if misses[low] * np.sign(misses[high]) <= 0]


def _next_valid(response: Response, count: int, step: int) -> int:
    """A step on, or as much of it as the model takes."""
    while step and not response.takes(count + step):
        step = int(step / 2)
    return count + step


def _more_available(response: Response, low: int, high: int) -> int:
    lost = response.case.definition.measures.named("unavailability")
    at_low, at_high = (value_of(response.case, lost, {response.key: float(count)}) for count in (low, high))
    return low if at_low < at_high * (1 - max(1e-9, 5 * response.closeness)) else high


def _spread(first: int, last: int, most: int) -> list[int]:
    """Closer at the low end, where each one more counts most."""
    if last - first < most:
        return list(range(first, last + 1))
    return sorted({first - 1 + round(step) for step in np.geomspace(1, last - first + 1, most).tolist()})


def _value(response: Response, count: int) -> float:
    """NaN where the count is not valid. To pass over one that is only too large to solve might miss the answer."""
    value = response.value(float(count))
    if value != value and isinstance(fault := response.fault(float(count)), OutOfReach):
        raise ModelError(f"At {response.name} = {count}: {fault}")
    return value
