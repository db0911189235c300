"""The Markov renewal equation in the Laplace domain.

With K(s) the transform of the kernel, the transforms x of the entries into each origin satisfy
x (I - K) = start. A row of K falls short of 1 by s times the transform of the time in the period. So
x is the stationary vector of a chain in which that shortfall leads back to the start, and GTH finds it
without forming 1 - K, which would lose every digit at the small s of a long horizon.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from regenpoint._batch import Array, Floats, Indices
from regenpoint._methods.long_run.kernel import Layout
from regenpoint._methods.long_run.stationary import planned_gth
from regenpoint._methods.over_time.elimination import Factors
from regenpoint._methods.over_time.renewal.filon import Care
from regenpoint._methods.over_time.renewal.periods import PeriodCells, reachable_cells
from regenpoint._methods.over_time.transient_problem import TransientProblem

_NUMBERS_AT_ONCE = 4_000_000
_POINTS_AT_ONCE = 8_192


class Equation:
    """What does not depend on s or on the horizon: sparse maps from cells to the terms of the equation."""

    def __init__(self, problem: TransientProblem) -> None:
        space, regeneration = problem.process.space, problem.regeneration
        layout = space.planned(regeneration, lambda: Layout(space, regeneration))
        origins = np.unique(layout.cell_origin)
        position = problem.numbering(origins)
        self.problem, self.size, self.start = problem, len(origins), int(position[space.start])
        self.markov_cells = len(regeneration.markov_states)
        self.reachable = [reachable_cells(problem, period) for period in regeneration.periods]
        rows = [
            np.tile(mask, 1 + len(each.times)) for mask, each in zip(self.reachable, regeneration.periods, strict=True)
        ]
        kept = np.concatenate([np.ones(self.markov_cells, dtype=bool), *rows])
        cells, flowing = np.count_nonzero(kept), kept[layout.flow_cell]
        flow_cell, flow_transition = (np.cumsum(kept) - 1)[layout.flow_cell[flowing]], layout.flow_transition[flowing]
        stays = np.flatnonzero(layout.cell_slot[kept] < space.size)
        self.origin: Indices = position[layout.cell_origin[kept]]
        """Of each cell."""
        self.earnings = problem.earnings(layout.slot_of_transition, layout.slots)[layout.cell_slot[kept]]
        """(cells, rewards)."""

        # Each origin has an edge to the sink, which also takes the flows into `failed` until failure.
        weights, width = problem.process.weights[flow_transition, 0], self.size + 1
        codes = self.origin[flow_cell] * width + position[space.target[flow_transition]]
        codes, edge = np.unique(np.append(codes, np.arange(self.size) * width + self.size), return_inverse=True)
        self.source, self.target = np.divmod(codes, width)
        self.to_sink: Indices = edge[len(weights) :]
        self.flows = sparse.csr_array((weights, (edge[: len(weights)], flow_cell)), shape=(len(codes), cells))
        self.stays = sparse.csr_array((np.ones(len(stays)), (self.origin[stays], stays)), shape=(self.size, cells))
        self.leaving: Floats = np.bincount(flow_cell, weights, cells)[: self.markov_cells].astype(float)
        """The total rate out of each Markov state."""
        edges = np.append(self.source, self.size), np.append(self.target, self.start)
        self._plan = space.planned((regeneration, "renewal"), lambda: planned_gth.plan(width, *edges, self.size))
        numbers = cells + len(codes) + min(self.size, 1_000) ** 2 // (10 if self._plan else 1)
        self.points_at_once = int(np.clip(_NUMBERS_AT_ONCE // numbers, 1, _POINTS_AT_ONCE))

    def entries(self, flows: Array, shortfalls: Array) -> Array:
        """(origins, points), from (edges, points) flows and what each origin's flows lack of its diagonal."""
        self.problem.deadline.check()
        if (points := flows.shape[1]) > self.points_at_once:
            parts = np.array_split(np.arange(points), -(-points // self.points_at_once))
            return np.hstack([self.entries(flows[:, part], shortfalls[:, part]) for part in parts])
        if self._plan:
            flows = np.concatenate([flows, np.ones((1, points))])
            flows[self.to_sink] += shortfalls
            return self._plan.run(flows)[:-1]
        inner = self.target < self.size
        factors = Factors(self.source[inner], self.target[inner], flows[inner].T, (flows[self.to_sink] + shortfalls).T)
        return factors.solve(np.tile(np.eye(1, self.size, self.start)[0], points)).reshape(points, -1).T

    def entries_by_subtraction(self, flows: Array, s: Array) -> Array:
        """The same by an ordinary solve, for flows so far above 1 that their shortfall would cancel them."""
        self.problem.deadline.check()
        diagonal, origins = np.ones((len(s), self.size), dtype=complex), np.arange(self.size)
        diagonal[:, self.origin[: self.markov_cells]] = s[:, None] + self.leaving
        matrices = np.zeros((len(s), self.size + 1, self.size), dtype=complex)
        matrices[:, self.target, self.source] = -flows.T
        matrices[:, origins, origins] += diagonal
        return np.linalg.solve(matrices[:, :-1], np.eye(self.size)[None, :, [self.start]])[:, :, 0].T


class Transform:
    """The transforms of the rewards, for a process that is the model's up to a horizon."""

    def __init__(self, equation: Equation, horizon: float, tails: bool = False) -> None:
        """With `tails`, the far tails of the times keep their relative accuracy too."""
        problem = equation.problem
        self.equation, self.horizon, self.subtracting = equation, horizon, False
        self.periods = [
            PeriodCells(problem, period, reachable, horizon, Care(len(equation.origin), tails))
            for period, reachable in zip(problem.regeneration.periods, equation.reachable, strict=True)
        ]

    @cached_property
    def mean_delays(self) -> Floats:
        """Of each cell c: -c'(0) / c(0), by a complex step."""
        step = 1e-20 / self.horizon
        probe = self.cells(np.array([1j * step]))[:, 0]
        return np.asarray(np.nan_to_num(-probe.imag / (step * probe.real)))

    def along(self, points: Array) -> Array:
        """(points, rewards), for evenly spaced points."""
        equation, found = self.equation, []
        for s in np.array_split(points, (len(points) - 1) // equation.points_at_once + 1):
            cells = self.cells(s)
            found.append(self.earned(self.entries(s, cells), cells))
        return np.asarray(np.concatenate(found) / (points[:, None] if equation.problem.summed else 1))

    def cells(self, s: Array) -> Array:
        """(cells, points), for evenly spaced points."""
        columns: list[Array] = [np.ones((len(s), self.equation.markov_cells))]
        for period in self.periods:
            total = np.outer(np.exp(-s * period.end) if period.atom.any() else 0 * s, period.atom)
            for delay, panels in period.pieces:
                total = total + np.exp(-s * delay)[:, None] * panels.transform_along(s)
            columns.append(total)
        return np.ascontiguousarray(np.hstack(columns).T)

    def entries(self, s: Array, cells: Array) -> Array:
        if self.subtracting:
            return self.equation.entries_by_subtraction(self.equation.flows @ cells, s)
        return self.equation.entries(self.equation.flows @ cells, s * (self.equation.stays @ cells))

    def earned(self, entries: Array, cells: Array) -> Array:
        return np.asarray((entries[self.equation.origin] * cells).T @ self.equation.earnings)
