"""Curves over time, from histories that are marked at each time. A value at a time is a mean over a window."""

import math
from dataclasses import replace

import numpy as np

from regenpoint._batch import Floats
from regenpoint._errors import ModelError, TooSlow
from regenpoint._methods.method import Answers, OverTime
from regenpoint._methods.simulation.histories.histories import Histories, Purpose
from regenpoint._methods.simulation.histories.plants import histories_of
from regenpoint._methods.simulation.histories.sampling import FIRST_HISTORIES, Sample
from regenpoint._methods.simulation.kernels.layout import FAILURES
from regenpoint._methods.simulation.studies.values import MARGIN, MOST_WORK, REACH, short_of
from regenpoint._models.diagrams.process import Process
from regenpoint._models.equipment.fleet import Fleet

MOST_TIMES = 1000
# A value below this share of its curve's largest need only be as exact as one of that size.
_SMALL = 0.25
# As shares of the time since the start or the last test: half a window on a smooth curve, which biases a loss that
# grows as t³ by 0.4%; the window of a rate on a rough one; and that of a chance.
_SMOOTH, _NARROW, _INSTANT = 1 / 16, 1 / 256, 1e-7
_ENOUGH_SUPPORT, _FEWEST = 20, 128
_FADED = 40.0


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
    discount, coefficients, ideal = float(asked.discount), histories.coefficients, histories.ideal
    begins, ends = np.full(len(times), -1.0), np.minimum(times, _FADED / discount if discount else math.inf)
    # What is lost is a sum over the window, times its weight.
    weights, whole = np.ones(len(times)), -np.expm1(-discount * ends) / discount if discount else ends
    if asked.kind == "reliability":
        coefficients, ideal, whole = -np.eye(1, len(histories.inside), FAILURES), np.ones(1), weights
    elif asked.kind == "at":
        begins, ends = np.array([_window(histories, time, precision) for time in times.tolist()]).T
        weights, whole = 1 / (ends - begins), weights
    marks = np.unique(np.r_[-1.0, begins, ends])
    first, last = np.searchsorted(marks, begins), np.searchsorted(marks, ends)
    sample = Sample(histories, marks[1:], seed, discount=discount)
    sample = replace(sample, is_probing=sample.gains_by_probes())
    is_sure = (times == 0)[:, None] & ((asked.kind != "at") | ~np.resize(histories.is_count, len(ideal)))
    is_sure |= np.resize(histories.is_constant, len(ideal))

    count = FIRST_HISTORIES
    while True:
        tally = sample.tally(count)
        sums = np.cumsum(np.pad(tally.totals @ coefficients.T, ((0, 0), (1, 0), (0, 0))), axis=1)
        groups = (sums[:, last] - sums[:, first]) * weights[:, None] / count
        losses, errors = groups.sum(axis=0), groups - groups.mean(axis=0)
        spreads = np.hypot.reduce(errors, axis=0)
        figures = np.maximum(abs(losses), _SMALL * abs(losses).max(axis=0))
        # Where few groups carry the variance, it is itself in doubt. So is a loss that no history has shown.
        doubt = np.maximum(_ENOUGH_SUPPORT * np.nan_to_num(((errors / spreads) ** 4).sum(axis=0)), 1)
        reached = np.where(is_sure, 0, np.nan_to_num(REACH * spreads * doubt / figures, nan=1.0)).max(axis=1)
        if (count >= _FEWEST and reached.max() <= MARGIN * precision) or 2 * tally.work > MOST_WORK:
            break
        if (
            count >= _FEWEST
            and tally.work > MOST_WORK / 16
            and reached.min() ** 2 * tally.work > 4 * precision**2 * MOST_WORK
        ):
            break
        count *= 2
    values, is_good = ideal * whole[:, None] + losses, reached <= precision
    if asked.kind == "reliability":
        values = np.clip(values, 0, 1)
    elif histories.is_discrete and discount:  # A step's time is earned at its beginning, and its counts with it.
        values *= np.where(histories.is_count, math.exp(discount), -discount / math.expm1(-discount))
    yield times[is_good], values[is_good]
    if not is_good.all():
        worst = int(reached.argmax())
        raise TooSlow(short_of(f"{values[worst, 0]:.6g} at time {times[worst]:.6g}", reached[worst], precision))


def _window(histories: Histories, time: float, precision: float) -> tuple[float, float]:
    """As wide as the curve is straight there. It never holds a test."""
    scales = histories.scales
    if histories.is_discrete:
        return time, time + 1
    if time > scales.span and scales.rough_until < math.inf and not histories.tests:
        return scales.span / 2, scales.span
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
