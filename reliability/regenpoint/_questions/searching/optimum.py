"""The best value of a parameter over a whole range.

The range is scanned on a linear and a logarithmic scale at once. Every promising peak is then
closed in on, and settled where the exact derivative changes sign. The more a value costs, the coarser the scan.
"""

import math
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats, Mask, quiet
from regenpoint._choosing.solution import Cost
from regenpoint._errors import ModelError
from regenpoint._models.case import Case
from regenpoint._models.measures import Measure
from regenpoint._questions.searching.response import Response, bracketed_root
from regenpoint._questions.searching.whole_numbers import best_count, is_count


class _Effort(NamedTuple):
    linear: int
    logarithmic: int
    peaks: int
    zoom: int
    """Points on each side of a peak, in each round."""


_EFFORTS = {
    Cost.QUICK: _Effort(129, 129, 12, 8),
    Cost.MODERATE: _Effort(33, 49, 12, 8),
    Cost.SLOW: _Effort(9, 13, 3, 2),
    Cost.ESTIMATED: _Effort(5, 5, 1, 2),
}
_ESTIMATED_ROUNDS = 4
_ROUNDS = 14
_NOISE = 1e-13


class Optimum(NamedTuple):
    """The best value of a parameter, and the measure there."""

    at: float
    value: float


@quiet
def optimum(case: Case, measure: Measure, key: str, low: float, high: float, sign: int) -> Optimum:
    """`sign` is 1 for the maximum and -1 for the minimum."""
    if not (low <= high and math.isfinite(high - low)):
        raise ModelError(f"The range runs from {low:g} to {high:g}. Give two finite numbers, the low one first.")
    response = Response(case, measure, key)
    if is_count(response, response.today()):
        return Optimum(*best_count(response, low, high, sign))
    effort = _EFFORTS[response.cost]
    points = _scan_points(low, high, effort)
    heights = _heights(response, points, sign)
    if not np.isfinite(heights).any():
        raise response.none_valid(low, high)
    valid = np.flatnonzero(np.isfinite(heights))
    found = [_climb(response, points, heights, peak, sign) for peak in _peaks(heights, effort.peaks)]
    best = max(found, key=lambda each: each.value)
    # On a plateau, rounding alone would pick the place. An end of the range says "more is no worse".
    for end in sorted(valid[[0, -1]], key=lambda end: -heights[end]):
        if heights[end] >= best.value - _NOISE * abs(best.value) and points[end] in (low, high):
            return Optimum(float(points[end]), sign * float(heights[end]))
    return Optimum(best.at, sign * best.value)


def _scan_points(low: float, high: float, effort: _Effort) -> Floats:
    pieces = [np.linspace(low, high, effort.linear)]
    for side, near, far in ((1, low, high), (-1, -high, -low)):
        if far > 1e-290:
            pieces.append(side * np.geomspace(near if near > 0 else far * 1e-6, far, effort.logarithmic))
            pieces.append(side * far * np.logspace(-12, -6, effort.logarithmic // 10, endpoint=False))
    points: Floats = np.unique(np.clip(np.concatenate(pieces), low, high))
    # Of two points a rounding apart, neither would bracket a peak at the other.
    twins = np.diff(points) <= 1e-9 * np.minimum(abs(points[1:]), high - low)
    exact = (points == low) | (points == high)
    spare: Mask = np.append(False, twins) | np.append(twins & exact[1:], False)
    return np.asarray(points[exact | ~spare])


def _heights(response: Response, points: Floats, sign: int) -> Floats:
    return np.nan_to_num(sign * response.values(points), nan=-math.inf)


def _peaks(heights: Floats, most: int) -> list[int]:
    """The highest point, and the local peaks that stand out from rounding and could still beat it."""
    padded = np.concatenate([[-math.inf], heights, [-math.inf]])
    drop = heights - np.minimum(padded[:-2], padded[2:])
    is_peak = (heights >= np.maximum(padded[:-2], padded[2:])) & (drop > _NOISE * abs(heights))
    peaks = np.flatnonzero(is_peak & (heights + 4 * drop >= heights.max()))
    return list({int(heights.argmax()), *peaks[np.argsort(-heights[peaks])[:most]].tolist()})


def _climb(response: Response, points: Floats, heights: Floats, peak: int, sign: int) -> Optimum:
    finest = 1e-13 * (points[-1] - points[0])
    zoom, is_smooth = _EFFORTS[response.cost].zoom, response.cost is not Cost.ESTIMATED
    for round_ in range(_ROUNDS if is_smooth else _ESTIMATED_ROUNDS):
        low, at, high = points[np.clip([peak - 1, peak, peak + 1], 0, len(points) - 1)].tolist()
        height = float(heights[peak])
        if high - low <= finest and low <= 0 <= high:
            break
        if is_smooth and low < at < high and sign * response.slope(low) > 0 > sign * response.slope(high):
            top = bracketed_root(response.slope, low, high, 1000 * response.closeness)
            if top is not None and (level := sign * response.value(top)) >= height - _NOISE * abs(height):
                return Optimum(top, level)
        points = np.unique([*np.linspace(low, at, zoom + 1), *np.linspace(at, high, zoom + 1)])
        heights = _heights(response, points, sign)
        peak = int(heights.argmax())
        if heights[peak] - heights.min() <= _NOISE * abs(height) or (round_ and np.isfinite(heights).sum() == 1):
            break
        if round_ > 1 and points[peak] == at and peak in (0, len(points) - 1):
            break
    return Optimum(float(points[peak]), float(heights[peak]))
