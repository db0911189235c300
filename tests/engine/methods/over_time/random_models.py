"""Seeded random models, and their curves by two methods that use no transform."""

import random
from typing import NamedTuple

import numpy as np
from scipy import linalg

from tests.engine.methods.over_time.grids import grid

MEASURES = ["unavailability", "count(tagged)"]
_TAYLOR_TERMS = 25


class Row(NamedTuple):
    source: int
    target: int
    mean: float
    share: float
    clock: str | None
    """None for an exponential time."""
    tagged: bool


class RandomModel:
    """General times have whole means. Two clocks can keep their age; with `races`, fresh ones also race."""

    def __init__(self, seed, races):
        rng = random.Random(seed)
        size = rng.randint(3, 6)
        self.status = ["up", *(rng.choice(["up", "down", "failed"]) for _ in range(size - 2)), "failed"]
        self.rows = []
        ageing = {"crew": rng.randint(1, 5), "timer": rng.randint(4, 20)}

        def add(source, target, mean, share=1.0, clock=None):
            self.rows.append(Row(source, target, mean, share, clock, len(self.rows) == 0 or rng.random() < 0.4))

        for state in range(size):
            for target in [(state + 1) % size, *rng.choices(range(size), k=rng.randint(0, 1))]:
                add(state, target, rng.uniform(1, 10) * rng.choice([1, 3, 30]))
            kind = rng.choice(["none", "fresh", "crew", "crew", "timer"])
            if kind == "fresh":
                # These have names, so a transition to the same state would keep their age.
                self.rows = [row for row in self.rows if not row.source == row.target == state]
                for number in range(1 + races):
                    target = (state + rng.randrange(1, size)) % size
                    add(state, target, rng.randint(1, 12), clock=f"fresh {state} {number}")
            if kind in ageing:
                for share in rng.choice([[1.0], [0.25, 0.75]]):
                    add(state, rng.randrange(size), ageing[kind], share, kind)

    def grid(self, time):
        transitions = [
            (i, j, time.format(mean) if clock else 1 / mean, share, clock, "tagged" if tagged else None)
            for i, j, mean, share, clock, tagged in self.rows
        ]
        return grid(dict(enumerate(self.status)), transitions)

    def _live(self, until_failure):
        return [row for row in self.rows if not (until_failure and self.status[row.source] == "failed")]

    def _marks(self, until_failure):
        return np.array([each != ("failed" if until_failure else "up") for each in self.status], dtype=float)

    def by_stages(self, stages, times, until_failure=False):
        """For Erlang times: (times, at or total, MEASURES). Until failure, R(t) stands for unavailability."""
        rows = self._live(until_failure)

        def node(state, ages):
            clocks = sorted({row.clock for row in rows if row.source == state and row.clock})
            return state, tuple((clock, ages.get(clock, 0)) for clock in clocks)

        nodes, edges = [node(0, {})], []
        for number, (state, ages) in enumerate(nodes):
            ages = dict(ages)
            for row in (row for row in rows if row.source == state):
                fires = ages.get(row.clock, stages - 1) == stages - 1
                after = {**ages, row.clock: 0 if fires else ages[row.clock] + 1}
                reached = node(row.target if fires else state, after)
                if reached not in nodes:
                    nodes.append(reached)
                rate = row.share * (stages if row.clock else 1) / row.mean
                edges.append((number, nodes.index(reached), rate, fires and row.tagged))
        size = len(nodes)
        generator = np.zeros((size + 2, size + 2))
        generator[:size, size] = self._marks(until_failure)[[state for state, _ in nodes]]
        for i, j, rate, counted in edges:
            np.add.at(generator[i], [j, i, size + 1], [rate, -rate, rate * counted])
        found = [linalg.expm(generator * time)[0] for time in times]
        return np.array([[each[:size] @ generator[:size, size:], each[size:]] for each in found])

    def by_steps(self, times, until_failure=False):
        """The same for fixed times, by a Taylor series of the delay equation on each unit of time."""
        size, rows = len(self.status), self._live(until_failure)
        clocks = {row.source: row.clock for row in rows if row.clock}
        delays = {row.source: row.mean for row in rows if row.clock}
        generator, carried, restarting, firing = np.zeros((4, size, size))
        counted, counted_rings = np.zeros((2, size))
        for i, j, mean, share, clock, tagged in rows:
            if clock:
                firing[i, j] += share
                counted_rings[i] += share * tagged
                continue
            (carried if i in clocks and clocks[i] == clocks.get(j) else restarting)[i, j] += 1 / mean
            np.add.at(generator[i], [j, i], [1 / mean, -1 / mean])
            carried[i, i] -= 1 / mean
            counted[i] += tagged / mean
        lasting = {i: linalg.expm(carried * delay)[i] for i, delay in delays.items()}
        rung, marks = firing - np.eye(size), self._marks(until_failure)

        # Row 0 of each step is the chance of starting afresh just then; the rest are the series of its rate.
        entries, curves, chances, sums = [], [], np.eye(size)[0], np.zeros(2)
        orders = np.arange(1, _TAYLOR_TERMS + 1)
        for step in range(int(max(times)) + 1):
            rings = np.zeros((1 + _TAYLOR_TERMS, size))
            for i, delay in delays.items():
                if step >= delay:
                    rings += np.outer(entries[step - delay][:, i], lasting[i])
            series = [chances + rings[0] @ rung]
            for order in orders[:-1]:
                series.append((series[-1] @ generator + rings[order] @ rung) / order)
            series = np.array(series)
            entries.append(rings @ firing + np.vstack([np.eye(size)[0] * (step == 0), series @ restarting]))
            rates = np.column_stack([series @ marks, series @ counted + rings[1:] @ counted_rings])
            totals = np.vstack([sums + np.array([0, rings[0] @ counted_rings]), rates / orders[:, None]])
            curves.append((rates, totals))
            chances, sums = series.sum(axis=0), totals.sum(axis=0)
        return np.array([[np.polynomial.polynomial.polyval(t % 1, each) for each in curves[int(t)]] for t in times])
