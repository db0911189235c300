"""The cells of the regenerative kernel, in a fixed number of steps: see `long_run/kernel.py` for what they are.

Each is had twice. The coarse value has the error of the coarser rule, and whatever was cut off, added to it, so that
carried through to a result it bounds the error of that result itself.
"""

import math
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy import special

from regenpoint._batch import Array, Number
from regenpoint._methods.long_run.kernel import moves_of, sum_by
from regenpoint._methods.long_run.regeneration import Period
from regenpoint._methods.written_out.doubling import by_doubling
from regenpoint._methods.written_out.race import Race, race, survival_at
from regenpoint._methods.written_out.special_functions import growth
from regenpoint._methods.written_out.symbol import Symbol, Tape, is_same, named
from regenpoint._models.diagrams.process import Process
from regenpoint._models.distributions.families import Distribution, Fixed, Uniform

ACCURACY = "accuracy"
"""The purpose of a check that an error is at most what is allowed."""
COARSE_TOLERANCE, _MASS_TOLERANCE = 1e-6, 5e-8
# What is cut off is not squared by the finer rule, so it counts for more.
_CUT_OFF = 100.0
_SLACK = 1.25
_NODES = (41, 53, 67, 85, 109, 141, 181, 241, 321)
_TERMS = (4, 8, 14, 24, 40, 64, 100, 150)
_LADDERS = (4, 6, 8, 10, 12, 16, 20, 24, 32)
_DOUBLINGS = (8, 11, 14, 16, 18, 20, 22, 24)


class TooCoarse(Exception):
    """The rule fails a check that no input bears on."""


class Rule(NamedTuple):
    """How much work the integrals get. The first two count from 0."""

    fineness: int = 0
    length: int = 0
    is_cut: bool = False
    is_clipped: bool = False
    doubles: bool = False

    def finer(self, is_longer: bool) -> "Rule":
        length = min(self.length + is_longer, len(_TERMS) - 1)
        return self._replace(fineness=min(self.fineness + 1, len(_NODES) - 1), length=length)

    def dearer(self, may_be_longer: bool) -> list["Rule"]:
        """Those that differ in one way."""
        rules = [self.finer(False), self.finer(may_be_longer)._replace(fineness=self.fineness)]
        rules += [] if self.doubles else [self._replace(is_cut=True), self._replace(is_clipped=True)]
        return [rule for rule in rules if rule != self]


class Periods:
    def __init__(self, tape: Tape, rule: Rule, is_coarse: bool) -> None:
        self._tape, self._rule, self._is_coarse = tape, rule, is_coarse
        self.has_carries = False

    def cells(self, process: Process, period: Period) -> Array:
        """(cells, 1): the stays, then the rings of each clock."""
        size, clocks = len(period.states), [process.times[time] for time in period.times]
        source, target, rates = moves_of(process, period)
        leaving = sum_by(source, rates, size)[:, 0]
        if not len(period.inner):
            cells = np.array([self._raced(clocks, each, leaving) for each in leaving], dtype=object).T[:, None]
        else:
            self.has_carries = True
            generator = sum_by(source * (size + 1) + target, rates, size * (size + 1)).reshape(size, -1)[:, :size]
            cells = self._carried(clocks[0], generator, leaving, np.eye(size, dtype=object)[period.entries])
        exits = sum_by(source[len(period.inner) :], rates[len(period.inner) :], size)[:, 0]
        # A rule that misses a peak altogether would look converged, but the period must end somehow.
        endings = cells[0] * exits + cells[1:].sum(axis=0)
        for total in endings.sum(axis=1) if len(period.inner) else endings[0]:
            self.demand(abs(named(total, "Chance that the period ends, which must be 1") - 1), _MASS_TOLERANCE)
        return cells.reshape(-1, 1)

    def demand(self, error: Number, allowed: Number) -> None:
        """That the error stays within what is allowed, whether or not it is so today."""
        if isinstance(condition := error <= allowed, Symbol):
            self._tape.assumed[condition.index] = True, ACCURACY
        elif not condition:
            raise TooCoarse

    def _race(self, clocks: Sequence[Distribution], leaving: Number = 0.0) -> Race:
        return race(self._tape, clocks, _NODES[self._rule.fineness], self._rule.is_cut, leaving)

    def _integral(self, weights: Number, *factors: Number) -> Number:
        tape, factors = self._tape, tuple(each for each in factors if not is_same(each, 1))
        total = tape.apply("sum of products", weights, *factors)
        if not self._is_coarse or is_same(weights, 0):
            return total
        signs = named(tape.table((-1.0) ** np.arange(len(weights.value))), "Sign that gives the coarser rule")
        return total + tape.apply("sum of products", weights, *factors, signs)

    def _raced(self, clocks: Sequence[Distribution], leaving: Number, of_all: Array) -> list[Number]:
        """For one state, which exponential transitions leave at that rate."""
        if len(clocks) == 1 and is_same(leaving, 0):
            return [clocks[0].mean(), 1.0]
        fixed = [clock for clock in clocks if isinstance(clock, Fixed)]
        atoms = [
            math.prod((survival_at(rival, clock.value) for rival in clocks if rival is not clock), start=1.0)
            * np.exp(-leaving * clock.value if not is_same(leaving, 0) else 0.0)
            if isinstance(clock, Fixed)
            else 0.0
            for clock in clocks
        ]
        if len(fixed) == len(clocks):
            end = reduce(np.minimum, (clock.value for clock in fixed))
            return [end if is_same(leaving, 0) else end * growth(-leaving * end), *atoms]
        rule = self._race(clocks, reduce(np.minimum, of_all) if self._rule.is_clipped else 0.0)
        cells = [0.0, *atoms]
        for piece in rule.pieces:
            staying = np.exp(-leaving * piece.times)
            for row, weights in enumerate(piece.weights):
                cells[row] = cells[row] + self._integral(weights, staying)
        if self._is_coarse:
            lost = _CUT_OFF * rule.left_over * np.exp(-leaving * rule.end)
            reaches = [rule.end, *(0.0 if isinstance(clock, Fixed) else 1.0 for clock in clocks)]
            cells = [cell + lost * reach for cell, reach in zip(cells, reaches, strict=True)]
        return cells

    def _carried(self, clock: Distribution, rates: Array, leaving: Array, starts: Array) -> Array:
        """(2, starts, states), for a clock that keeps its age while the chain with these rates runs under it."""
        distinct = [each for each in leaving if not is_same(each, 0)]
        fastest = named(reduce(np.maximum, distinct), "Fastest rate of leaving a state")
        if self._rule.doubles and not isinstance(clock, Uniform):
            sizes = _LADDERS[self._rule.fineness], _DOUBLINGS[self._rule.length]
            cells, used = by_doubling(clock, rates - np.diag(leaving), fastest, starts, *sizes, self._is_coarse)
            self.demand(used, 1.0)
            return cells
        is_even = all(is_same(each, fastest) for each in distinct)
        pace = fastest if is_even else named(np.maximum(_SLACK * fastest, 1e-200), "Pace of the jumps")
        flows = rates + np.diag(np.array([pace - each for each in leaving], dtype=object))
        jumps = np.array([1.0 if is_same(each, pace) else each / pace for each in flows.flat], dtype=object)
        return self._series(clock, pace, jumps.reshape(flows.shape), starts)

    def _series(self, clock: Distribution, pace: Number, jumps: Array, starts: Array) -> Array:
        """Uniformization: Σₙ E[Poisson(n; pace t)] Pⁿ, in which the last power stands for all that follow.

        Those differ from it by about the last change of Pⁿ for each further jump.
        """
        powers, has_settled = [starts], False
        while not has_settled and len(powers) <= len(jumps) + _TERMS[self._rule.length]:
            power = powers[-1].dot(jumps)
            has_settled = all(map(is_same, power.flat, powers[-1].flat))
            if not has_settled:
                powers.append(power)
            for each in power.flat:
                named(each, f"Chance of a state after {len(powers) - 1} jumps")
        last, rule = len(powers) - 1, self._race([clock])
        log_pace = named(np.where(pace > 0, np.log(pace), -1e4)[()], "Logarithm of the pace")
        cells = np.zeros((2, *starts.shape), dtype=object)
        moments = [(piece.times, piece.log_times, piece.weights) for piece in rule.pieces]
        if isinstance(clock, Fixed):
            moments.append((clock.value, np.log(clock.value), [0.0, 1.0]))
        for row, what in enumerate(("Time spent", "Chance of a ring")):
            mixture, beyond = [0.0] * len(powers), 0.0
            for times, log_times, weights in moments:
                spans, weight = pace * times, weights[row]
                rest = named(special.gammainc(last, spans), f"Chance of {last} jumps or more")
                chances = [self._tape.apply("poisson", n, spans, log_pace + log_times) for n in range(last)]
                for n, chance in enumerate([*chances, rest]):
                    is_atom = is_same(weight, 1)
                    mixture[n] += chance if is_atom else self._integral(weight, chance)
                if self._is_coarse and not has_settled:
                    beyond += spans * rest if is_same(weight, 1) else self._integral(weight, spans, rest)
            for n, (coefficient, power) in enumerate(zip(mixture, powers, strict=True)):
                label = f"{what} after {n} jumps{' or more' * (n == last)}{', coarsely' * self._is_coarse}"
                cells[row] += named(coefficient, label) * power
            if self._is_coarse:
                cells[row] += _CUT_OFF * beyond * (powers[-1] - powers[-2])
                cells[row] += _CUT_OFF * rule.left_over * (1.0 if row else rule.end) * powers[-1]
        return cells
