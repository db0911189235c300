"""The best value of a parameter over a whole range.

The range is scanned on a linear and a logarithmic scale at once. Every promising peak is then
closed in on, and settled where the exact derivative changes sign.
"""

import math
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats, Mask, quiet
from regenpoint._choosing.solution import value_of
from regenpoint._errors import ModelError
from regenpoint._models.case import Case
from regenpoint._models.measures import Measure
from regenpoint._questions.curve import Curve, bracketed_root

_SCAN = 129
_PEAKS = 12
_ZOOM = 17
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
    curve = Curve(case, measure, key)
    points = _scan_points(low, high)
    heights = _heights(curve, points, sign)
    if not np.isfinite(heights).any():
        name = case.parameters.spellings[key]
        try:
            value_of(case, measure, {key: high})
        except ModelError as fault:
            raise ModelError(f"No value of '{name}' from {low:g} to {high:g} is valid. At {high:g}: {fault}") from None
    valid = np.flatnonzero(np.isfinite(heights))
    found = [_climb(curve, points, heights, peak, sign) for peak in _peaks(heights)]
    best = max(found, key=lambda each: each.value)
    # On a plateau, rounding alone would pick the place. An end of the range says "more is no worse".
    for end in sorted(valid[[0, -1]], key=lambda end: -heights[end]):
        if heights[end] >= best.value - _NOISE * abs(best.value) and points[end] in (low, high):
            return Optimum(float(points[end]), sign * float(heights[end]))
    return Optimum(best.at, sign * best.value)


def _scan_points(low: float, high: float) -> Floats:
    pieces = [np.linspace(low, high, _SCAN)]
    for side, near, far in ((1, low, high), (-1, -high, -low)):
        if far > 1e-290:
            pieces.append(side * np.geomspace(near if near > 0 else far * 1e-6, far, _SCAN))
            pieces.append(side * far * np.logspace(-12, -6, 12, endpoint=False))
    # Counts of units are valid at whole numbers only.
    if high - low <= _SCAN:
        pieces.append(np.arange(math.ceil(low), math.floor(high) + 1, dtype=float))
    points: Floats = np.unique(np.clip(np.concatenate(pieces), low, high))
    # Of two points a rounding apart, neither would bracket a peak at the other.
    twins = np.diff(points) <= 1e-9 * np.minimum(abs(points[1:]), high - low)
    exact = (points % 1 == 0) | (points == low) | (points == high)
    spare: Mask = np.append(False, twins) | np.append(twins & exact[1:], False)
    return np.asarray(points[exact | ~spare])


def _heights(curve: Curve, points: Floats, sign: int) -> Floats:
    return np.nan_to_num(sign * curve.values(points), nan=-math.inf)


def _peaks(heights: Floats) -> list[int]:
    """The highest point, and the local peaks that stand out from rounding and could still beat it."""
    padded = np.concatenate([[-math.inf], heights, [-math.inf]])
    drop = heights - np.minimum(padded[:-2], padded[2:])
    is_peak = (heights >= np.maximum(padded[:-2], padded[2:])) & (drop > _NOISE * abs(heights))
    peaks = np.flatnonzero(is_peak & (heights + 4 * drop >= heights.max()))
    return list({int(heights.argmax()), *peaks[np.argsort(-heights[peaks])[:_PEAKS]].tolist()})


def _climb(curve: Curve, points: Floats, heights: Floats, peak: int, sign: int) -> Optimum:
    finest = 1e-13 * (points[-1] - points[0])
    for round_ in range(_ROUNDS):
        low, at, high = points[np.clip([peak - 1, peak, peak + 1], 0, len(points) - 1)].tolist()
        height = float(heights[peak])
        if high - low <= finest and low <= 0 <= high:
            break
        if round_ and sign * curve.slope(low) > 0 > sign * curve.slope(high):
            top = bracketed_root(curve.slope, low, high)
            if top is not None and (level := sign * curve.value(top)) >= height - _NOISE * abs(height):
                return Optimum(top, level)
        points = np.unique([*np.linspace(low, at, _ZOOM // 2 + 1), *np.linspace(at, high, _ZOOM // 2 + 1)])
        heights = _heights(curve, points, sign)
        peak = int(heights.argmax())
        if heights[peak] - heights.min() <= _NOISE * abs(height) or (round_ and np.isfinite(heights).sum() == 1):
            break
        if round_ > 1 and points[peak] == at and peak in (0, len(points) - 1):
            break
    return Optimum(float(points[peak]), float(heights[peak]))
