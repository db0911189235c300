"""The value of a parameter, nearest to today's, at which a measure meets a target.

No bracket is given, so values are scanned outwards from today's in batches, closely at first and
then by decades. The scan is refined at the edges of the valid range, and wherever the measure turns
back short of the target, since two crossings may hide there. The more a value costs, the coarser the scan.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats, quiet
from regenpoint._choosing.methods import rougher
from regenpoint._choosing.solution import Cost, Solution
from regenpoint._errors import ModelError
from regenpoint._models.case import Case
from regenpoint._models.measures import Measure
from regenpoint._questions.searching.response import Response, bracketed_root
from regenpoint._questions.searching.whole_numbers import count_for, is_count

_ROUNDING = 4e-15
# Towards 0, a measure has settled if it changes ever less, and by less than this share of its miss.
_SETTLED = 1e-3
_RECEDING = 3
_SECANT, _POLISHINGS = 0.125, 3


class _Effort(NamedTuple):
    octaves: float
    """From one value of the scan to the next."""
    far: tuple[float, ...]
    """Powers of ten of today's value, beyond a thousand times."""
    batch: int
    depth: float
    """How many times nearer to 0, or farther from it, a batch may go than its first value."""
    refinements: int
    subdivisions: int


_FAR = (3.5, 4, 4.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 15, 20, 30)
_EFFORTS = {
    Cost.QUICK: _Effort(1 / 3, _FAR, 64, math.inf, 14, 16),
    Cost.MODERATE: _Effort(1 / 2, _FAR, 24, 8, 14, 16),
    Cost.SLOW: _Effort(1.5, (4, 6, 9), 2, 8, 6, 4),
    Cost.ESTIMATED: _Effort(2, (4, 5, 6), 1, 8, 2, 2),
}


@quiet
def solve_for(case: Case, measure: Measure, target: float, key: str, wording: str) -> float:
    """`wording` names the measure in messages."""
    response = Response(case, measure, key)
    if is_count(response, today := response.today()):
        return count_for(response, target, today, wording)
    if not math.isfinite(today):
        raise ModelError(f"'{response.name}' is empty, so the search has nowhere to begin. Give it a value.")
    if response.cost is not Cost.ESTIMATED:
        return _nearest(response, target, today, wording)
    rough = Response(rougher(case), measure, key)
    return _polished(response, rough, target, _nearest(rough, target, today, wording))


def _polished(response: Response, rough: Response, target: float, root: float) -> float:
    """From the root of rough estimates, a few of Newton's steps on fine ones, with the rough slope."""
    below, above = rough.values(root * np.array([1 - _SECANT, 1 + _SECANT]))
    slope = (above - below) / (2 * _SECANT * root)
    for _ in range(_POLISHINGS):
        step = (response.value(root) - target) / slope
        if not (math.isfinite(step) and response.takes(root - step)):
            break
        root -= float(np.clip(step, -abs(root) / 2, abs(root) / 2))
        if abs(step) < _SECANT / 4 * abs(root):
            break
    return root


def _nearest(response: Response, target: float, today: float, wording: str) -> float:
    scan = _Scan(response, target, today, _EFFORTS[response.cost])
    waiting, passed_over = _candidates(today, scan.effort), np.zeros(0)
    while len(waiting):
        batch, waiting = np.split(waiting, [_batch_size(waiting, today, scan.effort)])
        scan.add(batch)
        # Extreme values are the slowest to solve, and are left for the last where they seem to hold nothing.
        if len(rest := scan.settled_towards_zero(waiting)):
            waiting, passed_over = waiting[~np.isin(waiting, rest)], rest
            scan.limit_at_zero = True
        if response.cost is Cost.ESTIMATED:
            waiting = scan.not_receding(waiting)
        scan.refine()
        root = scan.nearest_root()
        if root is not None and (not len(waiting) or abs(root - today) <= abs(waiting[0] - today)):
            return root
    if np.isnan(scan.values).all():
        Solution(response.case).value(response.measure)
    if response.cost is not Cost.ESTIMATED:
        scan.limit_at_zero = False
        scan.add(passed_over)
        scan.refine()
        scan.sharpen_extremes()
    if (root := scan.nearest_root()) is not None:
        return root
    raise _no_solution(scan, wording)


def _no_solution(scan: "_Scan", wording: str) -> ModelError:
    valid, target = ~np.isnan(scan.values), scan.target
    name, reached, tried = scan.response.name, scan.values[valid], scan.points[valid]
    if reached.min() == reached.max():
        how = f"it stays at {reached[0]:.6g}. Choose a parameter that it depends on"
    elif reached.min() <= target <= reached.max():
        how = (
            f"it runs from {reached.min():.9g} to {reached.max():.9g}, but jumps over the target or only "
            "approaches it. Use REL_SWEEP to see how"
        )
    else:
        how = f"it stays between {reached.min():.9g} and {reached.max():.9g}. Change the target or another parameter"
    return ModelError(
        f"No solution: no valid value of '{name}' brings {wording} to {target:.12g}. "
        f"As '{name}' goes from {tried[0]:.6g} to {tried[-1]:.6g}, {how}."
    )


def _candidates(today: float, effort: _Effort) -> Floats:
    """Values to try, nearest first."""
    scale = abs(today) or 1.0
    near = 2.0 ** np.arange(-2 / max(effort.octaves, 1 / 3), 10, effort.octaves)
    far = 10.0 ** np.array(effort.far)
    offsets = scale * np.concatenate([near, far, [] if today else 1 / far, [] if today else 1 / near])
    towards_zero = today / np.concatenate([near[near > 2], far])
    points: Floats = np.unique(np.concatenate([[today, 0.0], today + offsets, today - offsets, towards_zero]))
    points = points[np.isfinite(points)]
    return points[np.argsort(abs(points - today), kind="stable")]


def _batch_size(waiting: Floats, today: float, effort: _Effort) -> int:
    shares = waiting[: effort.batch] / today
    inwards = np.flatnonzero((shares > 0) & (shares < 1))
    too_deep = inwards[shares[inwards] * effort.depth < shares[inwards].max(initial=0)]
    too_far = np.flatnonzero(abs(shares) > effort.depth * max(abs(shares[0]), effort.depth))
    return max(1, int(min([effort.batch, *too_deep, *too_far])))


@dataclass
class _Scan:
    response: Response
    target: float
    today: float
    effort: _Effort
    limit_at_zero: bool = False
    """Whether the stretch next to 0 is taken to hold no root."""
    points: Floats = field(default_factory=lambda: np.zeros(0))
    values: Floats = field(default_factory=lambda: np.zeros(0))

    def add(self, points: Floats) -> None:
        values = np.concatenate([self.values, self.response.values(points)])
        self.points, first = np.unique(np.concatenate([self.points, points]), return_index=True)
        self.values = values[first]

    def misses(self) -> Floats:
        misses = self.values - self.target
        return np.where(abs(misses) <= _ROUNDING * abs(self.target), 0.0, misses)

    def settled_towards_zero(self, waiting: Floats) -> Floats:
        """Those of the waiting values that lie between 0 and where the measure has settled."""
        shares = self.points / self.today
        nearest = np.flatnonzero((shares > 0) & (shares < 1 / 2))[:: 1 if self.today > 0 else -1][:4]
        if len(nearest) < 4:
            return waiting[:0]
        misses = self.misses()[nearest]
        changes = abs(np.diff(misses) / np.diff(np.log(shares[nearest])))
        is_settled = (np.diff(changes) >= 0).all() and changes[0] < _SETTLED * abs(misses[0])
        beyond = (waiting / self.today > 0) & (waiting / self.today < shares[nearest[0]])
        return waiting[beyond] if is_settled else waiting[:0]

    def not_receding(self, waiting: Floats) -> Floats:
        """Without the side on which the measure has only moved away from the target, for a few values."""
        misses, at = abs(self.misses()), int(np.searchsorted(self.points, self.today))
        for side, seen in ((1, misses[at:]), (-1, misses[at::-1])):
            if len(seen) > _RECEDING and (np.diff(seen) > 0).all():
                waiting = waiting[np.sign(waiting - self.today) != side]
        return waiting

    def refine(self) -> None:
        for _ in range(self.effort.refinements):
            misses, points = self.misses(), self.points
            invalid, gaps, rises = np.isnan(misses), abs(misses), np.diff(abs(misses))
            doubtful = invalid[:-1] != invalid[1:]
            # A turn can hide a crossing only if it comes close to the target for its depth.
            turns = (rises[:-1] < 0) & (rises[1:] > 0) & (np.sign(misses[:-2]) == np.sign(misses[2:]))
            turns &= (gaps[1:-1] > 0) & (gaps[1:-1] < 10 * np.maximum(-rises[:-1], rises[1:]))
            doubtful[:-1] |= turns
            doubtful[1:] |= turns
            doubtful &= (points[:-1] * points[1:] != 0) | (not self.limit_at_zero)
            size = np.maximum(abs(points[:-1]), abs(points[1:]))
            doubtful &= np.diff(points) > np.maximum(1e-12 * size, 1e-12 * (abs(self.today) or 1e-18))
            crossings = np.flatnonzero(misses[:-1] * np.sign(misses[1:]) < 0)
            distances = np.minimum(abs(points[:-1] - self.today), abs(points[1:] - self.today))
            doubtful &= distances <= distances[crossings].min(initial=math.inf)
            lows = np.flatnonzero(doubtful)
            lows = lows[np.argsort(distances[lows])[:8]]
            if not len(lows):
                return
            self.add(np.linspace(points[lows], points[lows + 1], self.effort.subdivisions + 1)[1:-1].ravel())

    def sharpen_extremes(self) -> None:
        """So that a message can say how high and how low the measure gets."""
        for _ in range(self.effort.refinements // 3):
            extremes = np.array([np.nanargmin(self.values), np.nanargmax(self.values)])
            inner = extremes[(extremes > 0) & (extremes < len(self.points) - 1)]
            inner = inner[~np.isnan(self.values[inner - 1] + self.values[inner + 1])]
            if len(inner):
                self.add(
                    np.linspace(self.points[inner - 1], self.points[inner + 1], 2 * self.effort.subdivisions)[
                        1:-1
                    ].ravel()
                )

    def nearest_root(self) -> float | None:
        misses, points = self.misses(), self.points
        roots = [float(points[hit]) for hit in _hits(points, misses, self.today)]
        signed = np.flatnonzero(misses != 0)
        crossing = misses[signed[:-1]] * np.sign(misses[signed[1:]]) < 0
        brackets = zip(points[signed[:-1][crossing]].tolist(), points[signed[1:][crossing]].tolist(), strict=True)
        for low, high in sorted(brackets, key=lambda ends: self._distance(*ends)):
            if any(abs(root - self.today) <= self._distance(low, high) for root in roots):
                break
            root = bracketed_root(lambda x: self.response.value(x) - self.target, low, high, self.response.closeness)
            # A change of sign may also be a pole or a jump.
            if root is not None and self._meets_target(root, misses[np.searchsorted(points, [low, high])]):
                roots.append(root)
        return min(roots, key=lambda root: abs(root - self.today), default=None)

    def _distance(self, low: float, high: float) -> float:
        return max(low - self.today, self.today - high, 0.0)

    def _meets_target(self, root: float, misses_at_ends: Floats) -> bool:
        allowed = max(1e-7, 20 * self.response.closeness) * abs(misses_at_ends).max() + 1e-12 * abs(self.target)
        return bool(abs(self.response.value(root) - self.target) <= allowed)


def _hits(points: Floats, misses: Floats, today: float) -> list[int]:
    """The points that are on target, but not those where rounding alone reaches a limit of the measure."""
    hits = []
    on_target = np.flatnonzero(misses == 0)
    for run in np.split(on_target, np.flatnonzero(np.diff(on_target) > 1) + 1) if len(on_target) else []:
        special = [int(index) for index in run if points[index] in (today, 0.0)]
        ends = points[run[[0, -1]]]
        if special:
            hits += special
        elif run[0] > 0 and run[-1] < len(points) - 1 and ends[1] - ends[0] <= 1e-6 * abs(ends[0]):
            hits.append(int(run[len(run) // 2]))
    return hits
