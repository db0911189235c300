"""Lives, each known to lie between two times, and what they show without any family being assumed."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats, Mask

_MOST_ROUNDS = 2000


class Steps(NamedTuple):
    """The observed share failed, just before and just after each time at which it rises."""

    times: Floats
    before: Floats
    after: Floats


@dataclass(frozen=True)
class Sample:
    """`count` lives ended after `low` and by `high`: at a known time if they are equal, and not yet if it is inf."""

    low: Floats
    high: Floats
    count: Floats
    may_be_runs: bool = False
    """It came as REL_DURATIONS gives one asset's times: with flags, and no header."""

    @cached_property
    def is_exact(self) -> Mask:
        return np.array(self.low == self.high)

    @cached_property
    def is_running(self) -> Mask:
        return np.isinf(self.high)

    @cached_property
    def is_interval(self) -> Mask:
        return ~self.is_exact & ~self.is_running

    @cached_property
    def failures(self) -> int:
        return int(self.count[~self.is_running].sum())

    @cached_property
    def still_running(self) -> int:
        return int(self.count[self.is_running].sum())

    @cached_property
    def total_time(self) -> float:
        """That which the units are known to have run."""
        return float((self.low * self.count).sum())

    @cached_property
    def longest(self) -> float:
        return float(np.where(self.is_running, self.low, self.high).max())

    @cached_property
    def steps(self) -> Steps:
        return self._turnbull() if self.is_interval.any() else self._kaplan_meier()

    def at_risk(self, times: Floats) -> Floats:
        order = np.argsort(self.low)
        return np.append(np.cumsum(self.count[order][::-1])[::-1], 0.0)[np.searchsorted(self.low[order], times)]

    def plotting_positions(self) -> tuple[Floats, Floats]:
        """Each failure time and the middle of its step; or each inspection, and the share found failed by then."""
        times, before, after = self.steps
        return times, np.where(np.isin(times, self.low[self.is_exact]), (before + after) / 2, after)

    def _kaplan_meier(self) -> Steps:
        times, positions = np.unique(self.low[self.is_exact], return_inverse=True)
        failures = np.bincount(positions, self.count[self.is_exact])
        survival = np.cumprod(np.append(1.0, 1 - failures / self.at_risk(times)))
        return Steps(times, 1 - survival[:-1], 1 - survival[1:])

    def _turnbull(self) -> Steps:
        """Self-consistency: each life is shared among the steps that it may have ended at, by their heights."""
        ends = np.unique(self.high)
        first = np.where(self.is_exact, np.searchsorted(ends, self.low), np.searchsorted(ends, self.low, "right"))
        last = np.searchsorted(ends, self.high) + 1
        heights, share = np.full(len(ends), 1 / len(ends)), self.count / self.count.sum()
        for _ in range(_MOST_ROUNDS):
            failed = np.append(0.0, np.cumsum(heights))
            pull = share / np.maximum(failed[last] - failed[first], 1e-300)
            edges = np.bincount(first, pull, len(ends) + 1) - np.bincount(last, pull, len(ends) + 1)
            heights, earlier = heights * np.cumsum(edges)[:-1], heights
            if np.abs(heights - earlier).max() < 1e-11:
                break
        after, shown = np.minimum(np.cumsum(heights), 1.0), np.isfinite(ends) & (heights > 1e-7)
        return Steps(ends[shown], (after - heights)[shown], after[shown])
