"""Curves over time, from histories that are marked at each time. A value at a time is a mean over a window."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats
from regenpoint._errors import ModelError, TooSlow
from regenpoint._limits import Deadline
from regenpoint._methods.method import Answers, OverTime
from regenpoint._methods.simulation.histories.histories import Histories, Purpose
from regenpoint._methods.simulation.histories.plants import histories_of
from regenpoint._methods.simulation.histories.sampling import FIRST_HISTORIES, Sample, Tally
from regenpoint._methods.simulation.kernels.layout import FAILURES
from regenpoint._methods.simulation.side_by_side.replications import UNSEEN
from regenpoint._methods.simulation.studies.values import MARGIN, MOST_WORK, REACH, short_of
from regenpoint._models.diagrams.process import Process
from regenpoint._models.equipment.fleet import Fleet

MOST_TIMES = 1000
# A loss per unit of time below this share of its curve's largest need only be as exact as one of that size.
_SMALL, _LEAST_RELIABILITY = 0.25, 0.05
# As shares of the time since the start or the last test: half a window on a smooth curve, which biases a loss that
# grows as t³ by 0.4%; the window of a rate on a rough one; and that of a chance.
_SMOOTH, _NARROW, _INSTANT = 1 / 16, 1 / 256, 1e-7
_ENOUGH_SUPPORT, _FEWEST = 20, 128
# Past this many spans, a total grows in proportion to the time.
_STRAIGHT = 16
_FADED, _BAND, _MOST_WORK = 40.0, 8.0, MOST_WORK / 2


def curves_of(plant: Process | Fleet, asked: OverTime, times: Floats, precision: float, seed: int) -> Answers:
    if len(times) > MOST_TIMES:
        raise ModelError(
            f"There are {len(times):,} times, and the limit for an estimate is {MOST_TIMES:,}. Ask for fewer."
        )
    is_survival = asked.kind == "reliability"
    histories = histories_of(plant, asked.quantities, Purpose.FIRST_FAILURE if is_survival else Purpose.FROM_START)
    if not len(times) or (is_survival and (histories.starts_failed or not histories.may_fail)):
        return iter([(times, np.full((len(times), 1), float(not histories.starts_failed)))])
    return _answers(histories, asked, times, precision, seed)


def _answers(histories: Histories, asked: OverTime, times: Floats, precision: float, seed: int) -> Answers:
    """Those times that reach the precision. What stops the others is raised last, and becomes their reason."""
    begins, ends = np.full(len(times), -1.0), times
    if asked.kind == "at":
        begins, ends = np.array([_window(histories, time, precision) for time in times.tolist()]).T
    elif asked.discount:
        ends = np.minimum(times, _FADED / asked.discount)
    elif asked.kind == "total":
        ends = np.minimum(times, _STRAIGHT * histories.scales.span)
    # Early times need more histories, but shorter ones.
    waiting, seen, faults = np.ones(len(times), dtype=bool), _Seen(*np.zeros((3, 1))), []
    deadline = Deadline()
    while waiting.any():
        deadline.check()
        last = ends[waiting].max()
        band = waiting & ((ends >= last / _BAND) | (last * histories.scales.pace < 1))
        waiting &= ~band
        curve = _Band(histories.up_to(last), asked, times[band], begins[band], ends[band], seed)
        losses, reached, seen = curve.refined(precision, seen)
        values = curve.values(losses)
        yield times[band][reached <= precision], values[reached <= precision]
        if reached[worst := int(reached.argmax())] > precision:
            faults.append((reached[worst], f"{values[worst, 0]:.6g} at time {times[band][worst]:.6g}"))
    if faults:
        raise TooSlow(short_of(max(faults)[1], max(faults)[0], precision))


class _Seen(NamedTuple):
    """For each quantity, the largest on the curve so far."""

    loss: Floats
    rate: Floats
    """Loss per unit of time."""
    hit: Floats
    """What a history loses in a window, if anything."""


class _Band:
    """Some times of a curve, from one set of histories. What is lost at each is a sum over its window."""

    def __init__(
        self, histories: Histories, asked: OverTime, times: Floats, begins: Floats, ends: Floats, seed: int
    ) -> None:
        self._histories, self._kind, self._discount, self._times = histories, asked.kind, float(asked.discount), times
        self._weights = 1 / (ends - begins) if asked.kind == "at" else np.ones(len(times))
        if asked.kind == "total" and not asked.discount:
            self._weights = np.divide(times, ends, out=self._weights, where=ends > 0)
        self._windows = (ends - np.maximum(begins, 0))[:, None]
        self._lengths = np.ones((len(times), 1)) if asked.kind == "at" else (ends * self._weights)[:, None]
        marks = np.unique(np.r_[-1.0, begins, ends])
        self._first, self._last = np.searchsorted(marks, begins), np.searchsorted(marks, ends)
        sample = Sample(histories, marks[1:], seed, discount=self._discount)
        self._sample = replace(sample, is_probing=sample.gains_by_probes())
        if asked.kind == "reliability":
            self._coefficients, self._is_sure = np.eye(1, len(histories.inside), FAILURES), (times == 0)[:, None]
        else:
            at_start = (times == 0)[:, None] & ~(histories.is_count & (asked.kind == "at"))
            self._coefficients, self._is_sure = histories.coefficients, at_start | histories.is_constant

    def refined(self, precision: float, seen: _Seen) -> tuple[Floats, Floats, _Seen]:
        """(times, quantities) losses, and the precision reached at each time."""
        count = FIRST_HISTORIES
        while True:
            tally = self._sample.tally(count)
            with np.errstate(all="ignore"):
                losses, reached, now_seen = self._read(tally, seen)
            is_precise = reached.max() <= MARGIN * precision
            is_hopeless = (
                tally.work > _MOST_WORK / 16 and (reached.min() / precision) ** 2 * tally.work > 4 * _MOST_WORK
            )
            if (count >= _FEWEST and (is_precise or is_hopeless)) or 2 * tally.work > _MOST_WORK:
                return losses, reached, now_seen
            count *= 2

    def values(self, losses: Floats) -> Floats:
        histories, discount = self._histories, self._discount
        if self._kind == "reliability":
            return np.clip(1 - losses, 0, 1)
        if self._kind == "at":
            return histories.ideal + losses
        spans = -np.expm1(-discount * self._times) / discount if discount else self._times
        totals: Floats = histories.ideal * spans[:, None] + losses
        if histories.is_discrete and discount:  # All that a step earns counts from its beginning.
            totals *= np.where(histories.is_count, math.exp(discount), -discount / math.expm1(-discount))
        return totals

    def _read(self, tally: Tally, seen: _Seen) -> tuple[Floats, Floats, _Seen]:
        sums = np.cumsum(np.pad(tally.totals @ self._coefficients.T, ((0, 0), (1, 0), (0, 0))), axis=1)
        groups = (sums[:, self._last] - sums[:, self._first]) * self._weights[:, None] / tally.histories
        losses, errors = groups.sum(axis=0), groups - groups.mean(axis=0)
        spreads = np.hypot.reduce(errors, axis=0)
        sizes, weights = abs(losses), self._weights[:, None]
        now = sizes, sizes / self._lengths, tally.histories * spreads * (spreads / sizes) / weights
        seen = _Seen(*(np.maximum(was, np.nan_to_num(each).max(axis=0)) for was, each in zip(seen, now, strict=True)))
        figures = np.maximum(sizes, _SMALL * seen.rate * self._lengths)
        if self._kind == "reliability":
            figures = np.minimum(figures, np.maximum(1 - losses, _LEAST_RELIABILITY))
        # Where few groups carry the variance, it is itself in doubt.
        doubt = np.maximum(_ENOUGH_SUPPORT * np.nan_to_num(((errors / spreads) ** 4).sum(axis=0)), 1)
        hit = seen.hit
        if self._kind != "reliability":
            hit = np.where(self._histories.is_count, hit, np.minimum(hit, self._windows))
        unseen = UNSEEN * hit * weights / tally.histories / (_SMALL * seen.loss)
        reached = np.nan_to_num(np.where(sizes > 0, REACH * spreads * doubt / figures, unseen), nan=1.0)
        return losses, np.where(self._is_sure, 0, reached).max(axis=1), seen


def _window(histories: Histories, time: float, precision: float) -> tuple[float, float]:
    """As wide as the curve is straight there. It never holds a test."""
    scales = histories.scales
    if histories.is_discrete:
        return time, time + 1
    if time > scales.settled and scales.rough_until < math.inf and not histories.tests:
        return scales.settled, scales.settled + scales.span / 2
    since, until = time, math.inf
    for first, interval in histories.tests:
        passed = math.floor((time - first) / interval + 1e-9) + 1 if time >= first else 0
        since = min(since, time - first - (passed - 1) * interval) if passed else since
        until = min(until, first + passed * interval - time)
    if since > scales.rough_until:
        half = min(_SMOOTH * since * min(2 * scales.sharpness, 1, 10 * math.sqrt(precision)), 0.99 * until)
        return time - half, time + half
    if histories.is_count.any():
        return time, time + min(_NARROW * max(since, scales.shortest_stay), until / 2)
    return time, time + _INSTANT * max(time, scales.shortest_stay)
