"""The cells of one period (see `kernel.Layout`) as functions of the time since it began.

They are smooth between the breaks: 0, the least value of each uniform time, and the end, where a fixed
time rings or a uniform one must have. Each stretch between breaks is fitted on its own.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Floats, Mask
from regenpoint._methods.long_run.closed_classes import graph, reached_from
from regenpoint._methods.long_run.regeneration import Period
from regenpoint._methods.long_run.subordinated import weighted_sums
from regenpoint._methods.over_time.renewal.filon import Care, Panels
from regenpoint._methods.over_time.transient_problem import TransientProblem
from regenpoint._models.distributions.families import Distribution, Fixed, Uniform

_DEPTH = 100.0
_NODES_AT_ONCE, _CELLS_AT_ONCE = 300, 4_000_000
# First edges of the panels, as shares of a length: close where the times asked for lie, then down to
# where even a density like t^-0.9 has no mass.
_GRADING = np.concatenate([2.0 ** -np.arange(8), 4.0 ** -np.arange(4, 10), 10.0 ** -np.arange(10, 201, 10)])
_BULK = np.array([-64, -32, -16, -8, -4, -2, 0, 2, 4, 8])


class Piece(NamedTuple):
    """Functions that begin at a delay."""

    delay: float
    panels: Panels


def reachable_cells(problem: TransientProblem, period: Period) -> Mask:
    """Of (entries × states), those that can be got to while the clock runs. Only they are kept."""
    if not len(period.inner):
        return np.ones(len(period.states), dtype=bool)
    space, position = problem.process.space, problem.numbering(period.states)
    links = graph(len(period.states), position[space.source[period.inner]], position[space.target[period.inner]])
    return np.concatenate([reached_from(entry, links) for entry in period.entries.tolist()])


class PeriodCells:
    def __init__(self, problem: TransientProblem, period: Period, reachable: Mask, horizon: float, care: Care) -> None:
        """Nothing is kept past the horizon."""
        process, space = problem.process, problem.process.space
        self._period, self._deadline, self._care = period, problem.deadline, care
        self._asks_rates = problem.asks_rates
        self._clocks = [process.times[time] for time in period.times]
        moves = np.concatenate([period.inner, period.exits])
        position = problem.numbering(period.states)
        self._source, self._target = position[space.source[moves]], position[space.target[moves]]
        self._target[len(period.inner) :] = len(period.states)
        self._rates = process.weights[moves]
        self._leaving = np.bincount(self._source, self._rates[:, 0], len(period.states))
        self._reachable = np.flatnonzero(reachable)
        self.count = (1 + len(self._clocks)) * len(self._reachable)

        self._endless = [clock for clock in self._clocks if clock.support()[1] == math.inf]
        self._horizon = min([horizon, *(float(np.exp(clock.log_reach(_DEPTH))) for clock in self._endless)])
        last = min(self._clocks, key=lambda clock: (clock.support()[1], not isinstance(clock, Fixed)))
        self.end = float(last.support()[1]) if last.support()[1] <= horizon else math.inf
        lows = {0.0, *(float(clock.support()[0]) for clock in self._clocks)}
        self._starts = sorted(low for low in lows if low < min(self.end, self._horizon))
        self.atom = np.zeros(self.count)
        """The chances that a fixed time rings at the end."""
        if isinstance(last, Fixed) and self.end < math.inf:
            cells = self._cells(self._starts[-1], self.end, np.zeros(1)) if self.end else self._at_once()
            rows = self.atom.reshape(1 + len(self._clocks), -1)
            rows[1 + self._clocks.index(last)] = cells.reshape(rows.shape)[0]
        stops = [*self._starts[1:], min(self.end, self._horizon)]
        self.pieces = [
            Piece(start, self._fit(start, start, stop - start))
            for start, stop in zip(self._starts, stops, strict=False)
        ]

    @cached_property
    def switches(self) -> list[Piece]:
        """The same functions as a sum of smooth ones without end: each stretch is switched on, and later off."""
        found = []
        for start, stop in zip(self._starts, [*self._starts[1:], self.end], strict=False):
            found.append(Piece(start, self._fit(start, start, self._horizon, self._asks_rates)))
            if stop < math.inf:
                found.append(Piece(stop, self._fit(start, stop, self._horizon).weighted(lambda u: -np.ones(u.shape))))
        return found

    def _fit(self, start: float, origin: float, length: float, onset: bool = False) -> Panels:
        """The formulas of the stretch from `start`, for a length of time from `origin`."""
        bulks = [clock.bulk() for clock in self._endless]
        peaks = [np.exp(centre + min(width, 1) * _BULK) - origin for centre, width in bulks]
        edges = np.concatenate([length * _GRADING, *peaks, [1 / self._leaving.max()]])
        edges = np.unique(edges[(edges > 1e-300) & (edges <= length)])
        return Panels.fit(
            lambda offsets: self._cells(start, origin, offsets), self.count, edges, self._care._replace(onset=onset)
        )

    def _cells(self, start: float, origin: float, offsets: Floats) -> Floats:
        survivals, densities = zip(*(_law(clock, start, origin, offsets) for clock in self._clocks), strict=True)
        rows = [math.prod(survivals)]
        rows += [math.prod(survivals[:i] + survivals[i + 1 :]) * density for i, density in enumerate(densities)]
        chances = self._subordinated(origin + offsets)
        return np.asarray(np.transpose(rows)[:, :, None] * chances[:, None, :]).reshape(len(offsets), -1)

    def _at_once(self) -> Floats:
        return np.tile(self._subordinated(np.zeros(1)), 1 + len(self._clocks))

    def _subordinated(self, times: Floats) -> Floats:
        """(times, reachable cells): where the exponential transitions have taken the system."""
        period, found = self._period, []
        if not len(period.inner):
            return np.asarray(np.exp(-np.outer(times, self._leaving)))
        nodes_at_once = np.clip(_CELLS_AT_ONCE // (len(period.entries) * len(period.states)), 1, _NODES_AT_ONCE)
        for some in np.array_split(times, len(times) // nodes_at_once + 1):
            self._deadline.check()
            chain = len(period.states), self._source, self._target, self._rates, period.entries
            chances = weighted_sums(*chain, some[None], np.eye(len(some))[None])[0]
            found.append(chances[:, self._reachable // len(period.states), self._reachable % len(period.states)])
        return np.concatenate(found)


def _law(clock: Distribution, start: float, origin: float, offsets: Floats) -> tuple[Floats, Floats]:
    """Survival and density by the formulas that hold just after `start`, continued past their end."""
    if isinstance(clock, Fixed) or start < clock.support()[0]:
        return np.ones(len(offsets)), np.zeros(len(offsets))
    if isinstance(clock, Uniform):
        width = clock.high - clock.low
        return (clock.high - origin - offsets) / width, np.full(len(offsets), 1 / width)
    times = origin + offsets
    return clock.survival(times, np.log(times)), clock.log_time_density(times, np.log(times)) / times
