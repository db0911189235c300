"""An equipment list solved naively: every unit and order apart, every Erlang time in stages, and dense matrices."""

import math
from collections import Counter, defaultdict
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from regenpoint._models.distributions.families import Exponential, Gamma
from regenpoint._models.equipment.fleet import Fleet, Group

NEW = ("works", 0)


class Row(NamedTuple):
    units: int
    needed: int
    full: int
    standby: float
    mtbf: float
    mttr: float
    stages: int = 1


def as_grid(rows, crews=None, while_stopped=False):
    def repair(row):
        return row.mttr if row.stages == 1 else f"erlang({row.stages}, mean={row.mttr})"

    return [
        ["Setting", "Value"],
        ["crews", crews or "no limit"],
        ["failures while stopped", "yes" if while_stopped else "no"],
        ["Equipment", "Units", "Needed", "Full", "Standby", "MTBF", "MTTR"],
        *([f"g{number}", *row[:5], repair(row)] for number, row in enumerate(rows)),
    ]


def erlang(mean, stages=1):
    return Exponential(1 / mean) if stages == 1 else Gamma(float(stages), mean / stages)


def as_fleet(rows, crews=None, while_stopped=False):
    groups = [
        Group(f"g{number}", *row[:3], float(row.standby), erlang(row.mtbf), erlang(row.mttr, row.stages))
        for number, row in enumerate(rows)
    ]
    units = sum(row.units for row in rows)
    return Fleet(groups, min(crews or units, units), while_stopped)


def measures(rows, crews=None, while_stopped=False):
    plant = UnitByUnit(as_fleet(rows, crews, while_stopped))
    return {"mtsf": plant.mtsf(), **plant.long_run()}


def stationary(rates):
    """GTH, as in the textbook."""
    rates = rates.copy()
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    weights = np.ones(len(rates))
    for state in range(1, len(rates)):
        weights[state] = weights[:state] @ rates[:state, state]
    return weights / weights.sum()


def _stages(time):
    return (1, time.rate) if isinstance(time, Exponential) else (round(time.shape), 1 / time.scale)


class _State(NamedTuple):
    units: tuple
    """For each unit, what it does and a number: the stage of its life or repair, or the test that will find it."""
    on_shelf: tuple
    orders: tuple
    """For each shelf, the stage of each order."""


class UnitByUnit:
    """Any fleet without services. Proof tests must fall at whole times."""

    def __init__(self, fleet):
        self.fleet = fleet
        self.owner = [row for row, group in enumerate(fleet.groups) for _ in range(group.units)]
        start = _State((NEW,) * len(self.owner), tuple(s.stock for s in fleet.shelves), ((),) * len(fleet.shelves))
        self.states, self.number, edges = [start], {start: 0}, []
        self.together = {self._due(time) for time in range(self._horizon())} - {()}
        for state in self.states:
            edges += [(self.number[state], self._numbered(to), *rest) for to, *rest in self._moves(state)]
            for tests in self.together:
                self._numbered(self._tested(state, tests)[0])
        size = len(self.states)
        self.rates, self.earnings = np.zeros((size, size)), defaultdict(lambda: np.zeros(size))
        for at, state in enumerate(self.states):
            for name, value in self._shares(state).items():
                self.earnings[name][at] = value
        self.failed = self.earnings["unavailability"] > 0
        for source, target, rate, counts in edges:
            self.rates[source, target] += rate * (source != target)
            counts["failure_frequency"] = self.failed[target] and not self.failed[source]
            for name, count in counts.items():
                self.earnings[name][source] += rate * count
        for test in fleet.tests:
            self.earnings[f"count({test.name})"] += 0
        self.names = list(self.earnings)
        self.table = np.column_stack(list(self.earnings.values()))
        self.jumps = {tests: self._jump(tests) for tests in self.together}

    def long_run(self):
        if not self.fleet.tests:
            return dict(zip(self.names, stationary(self.rates) @ self.table, strict=True))
        begin = self._horizon()
        cycle, earned = self._across(begin, begin + self._period())
        for _ in range(40):
            cycle = cycle @ cycle
            cycle /= cycle.sum(axis=1, keepdims=True)
        return dict(zip(self.names, cycle[0] @ earned / self._period(), strict=True))

    def mtsf(self):
        up = ~self.failed
        if not self.fleet.tests:
            failing, restarting = self.rates[up][:, ~up].sum(axis=1), self.rates[up][:, up]
            restarting[:, 0] += failing
            return 1 / (stationary(restarting) @ failing)
        begin, column = self._horizon(), self.names.index("availability")
        before, earned_before = self._across(-1, begin, until_failure=True)
        cycle, earned = self._across(begin, begin + self._period(), until_failure=True)
        left = np.linalg.solve(np.eye(up.sum()) - cycle[up][:, up], earned[up, column])
        return earned_before[0, column] + before[0, up] @ left

    def at(self, time):
        return dict(zip(self.names, self._across(-1, time)[0][0] @ self.table, strict=True))

    def total(self, time, discount=0.0):
        return dict(zip(self.names, self._across(-1, time, discount=discount)[1][0], strict=True))

    def reliability(self, time):
        return self._across(-1, time, until_failure=True)[0][0] @ ~self.failed

    def _across(self, begin, end, until_failure=False, discount=0.0):
        """The chances from just after `begin` to just after `end`, and what is earned between."""
        size, rates = len(self.states), self.rates * ~(self.failed & until_failure)[:, None]
        generator = np.zeros((size + len(self.names),) * 2)
        generator[:size] = np.hstack([rates - np.diag(rates.sum(axis=1) + discount), self.table])
        whole, now, stretches = np.eye(len(generator))[:size], max(begin, 0), {}
        for time in [*(time for time in range(begin + 1, math.floor(end) + 1) if self._due(time)), None]:
            length = (end if time is None else time) - now
            if length not in stretches:
                stretches[length] = expm(generator * length)
                # Rounding must not carry anything back from the earnings, or from a failure that ends the chain.
                stretches[length][size:, :size] = 0
                stretches[length][:size, :size][np.ix_(self.failed & until_failure, ~self.failed)] = 0
            whole, now = whole @ stretches[length], time
            if time is not None:
                whole = whole @ self.jumps[self._due(time)]
        return whole[:, :size], whole[:, size:]

    def _jump(self, tests):
        size = len(self.states)
        jump = np.diag([0.0] * size + [1.0] * len(self.names))
        for at, state in enumerate(self.states):
            target, counts = self._tested(state, tests)
            jump[at, self.number[target]] = 1
            jump[at, size:] = [counts[name] for name in self.names]
        return jump

    def _period(self):
        return math.lcm(*(round(test.interval) for test in self.fleet.tests))

    def _horizon(self):
        return self._period() + round(max((test.first for test in self.fleet.tests), default=0))

    def _due(self, time):
        tests = enumerate(self.fleet.tests)
        return tuple(at for at, test in tests if time >= test.first and (time - test.first) % test.interval == 0)

    def _numbered(self, state):
        if self.number.setdefault(state, len(self.states)) == len(self.states):
            self.states.append(state)
        return self.number[state]

    def _working(self, state, row):
        """The oldest first, since those are the ones that run."""
        units = [unit for unit, (doing, _) in enumerate(state.units) if self.owner[unit] == row and doing == "works"]
        return sorted(units, key=lambda unit: -state.units[unit][1])

    def _output(self, state, node):
        """None if it does not work."""
        if node < len(self.fleet.groups):
            row, working = self.fleet.groups[node], len(self._working(state, node))
            return min(working / row.full, 1) if working >= row.needed and not row.is_held_out else None
        block = self.fleet.blocks[node - len(self.fleet.groups)]
        outputs = [self._output(state, part) for part in block.parts]
        if sum(each is not None for each in outputs) < block.needed:
            return None
        if block.shares is None:
            return min(outputs)
        return min(1, round(sum(share * (each or 0) for share, each in zip(block.shares, outputs, strict=True)), 14))

    def _plant_output(self, state):
        outputs = [self._output(state, node) for node in self.fleet.series()]
        return None if None in outputs else min(outputs)

    def _shares(self, state):
        fleet, output = self.fleet, self._plant_output(state)
        at_work = sum(doing == "repair" for doing, _ in state.units)
        short = {self.owner[unit] for unit, (doing, _) in enumerate(state.units) if doing == "short"}
        return {
            "unavailability": output is None,
            "availability": output is not None,
            "output": output or 0,
            "1 - output": 1 - (output or 0),
            "time(reduced)": output is not None and output < 1,
            "busy": at_work > 0,
            "crews_busy": at_work,
            **{
                f"time({x.name})": self._output(state, at) is None
                for at, x in enumerate([*fleet.groups, *fleet.blocks])
            },
            **{f"time({shelf.name})": bool(short & set(shelf.rows)) for shelf in fleet.shelves},
            **{f"time({test.name})": ("hidden", at) in state.units for at, test in enumerate(fleet.tests)},
        }

    def _moves(self, state):
        fleet = self.fleet
        for unit, (doing, stage) in enumerate(state.units):
            stages, rate = _stages(fleet.groups[self.owner[unit]].repair)
            if doing == "repair":
                target, counts = self._after(state, {unit: NEW if stage + 1 == stages else (doing, stage + 1)})
                yield target, rate, counts
        for at, orders in enumerate(state.orders):
            stages, rate = _stages(fleet.shelves[at].lead_time)
            for order, stage in enumerate(orders):
                arrives = stage + 1 == stages
                left = tuple(sorted([*orders[:order], *orders[order + 1 :], *([] if arrives else [stage + 1])]))
                on_shelf = tuple(count + (arrives and shelf == at) for shelf, count in enumerate(state.on_shelf))
                moved = state._replace(on_shelf=on_shelf, orders=(*state.orders[:at], left, *state.orders[at + 1 :]))
                target, counts = self._after(moved, {})
                yield target, rate, counts
        if fleet.failures_while_stopped or self._plant_output(state) is not None:
            yield from self._failures(state)

    def _failures(self, state):
        for row, group in enumerate(self.fleet.groups):
            stages, rate = _stages(group.life)
            rate -= sum(cause.rate for cause in self.fleet.causes if row in cause.rows)
            working = self._working(state, row)
            for unit in working[: group.full] if rate else []:
                if (stage := state.units[unit][1] + 1) < stages:
                    yield self._after(state, {unit: ("works", stage)})[0], rate, Counter()
                    continue
                failing, chance = [unit], 1.0
                for standby in working[group.full :]:
                    yield from self._fail(state, failing, rate * chance * (1 - group.fails_to_start))
                    failing, chance = [*failing, standby], chance * group.fails_to_start
                yield from self._fail(state, failing, rate * chance)
            for unit in working[group.full :]:
                yield from self._fail(state, [unit], rate * group.standby)
        for cause in self.fleet.causes:
            if hit := [unit for row in cause.rows for unit in self._working(state, row)]:
                for target, rate, counts in self._fail(state, hit, cause.rate):
                    yield target, rate, counts + Counter([f"count({cause.name})"])

    def _fail(self, state, units, rate):
        """One draw, between two of the cuts, says which test will find each unit."""
        tests = {u: [at for at, test in enumerate(self.fleet.tests) if self.owner[u] in test.rows] for u in units}
        ends = {u: list(accumulate(self.fleet.tests[at].hidden for at in tests[u])) for u in units}
        for low, high in pairwise(sorted({0, 1, *(end for each in ends.values() for end in each)}) if rate else []):
            later = {u: [at for at, end in zip(tests[u], ends[u], strict=True) if end >= high] for u in units}
            target, counts = self._after(state, {u: ("hidden", later[u][0]) if later[u] else "noticed" for u in units})
            counts.update(f"count({self.fleet.groups[self.owner[unit]].name})" for unit in units)
            yield target, rate * (high - low), counts

    def _tested(self, state, tests):
        found = {unit: "noticed" for unit, (doing, at) in enumerate(state.units) if doing == "hidden" and at in tests}
        target, counts = self._after(state, found)
        counts.update(f"count({self.fleet.tests[at].name})" for at in tests)
        return target, counts

    def _after(self, state, changes):
        fleet, counts = self.fleet, Counter()
        units, on_shelf, orders = list(state.units), list(state.on_shelf), list(state.orders)
        shelf_of = {row: at for at, shelf in enumerate(fleet.shelves) for row in shelf.rows}
        for unit, change in changes.items():
            shelf = shelf_of.get(self.owner[unit])
            if change != "noticed":
                units[unit] = change
            elif not _stages(fleet.groups[self.owner[unit]].repair)[1]:
                units[unit] = ("lost", 0)
            elif shelf is None:
                units[unit] = ("waits", 0)
            else:
                units[unit], orders[shelf] = ("short", 0), (0, *orders[shelf])
                counts[f"count({fleet.shelves[shelf].name})"] += 1
        for unit, row in enumerate(self.owner):
            if units[unit][0] == "short" and on_shelf[shelf_of[row]]:
                units[unit] = ("waits", 0)
                on_shelf[shelf_of[row]] -= 1
        while ("waits", 0) in units and sum(doing == "repair" for doing, _ in units) < fleet.crews:
            units[units.index(("waits", 0))] = ("repair", 0)
        before, after = (any(doing == "repair" for doing, _ in each) for each in (state.units, units))
        counts["visits"] = int(after and not before)
        return _State(tuple(units), tuple(on_shelf), tuple(orders)), counts
