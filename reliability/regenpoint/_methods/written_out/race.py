"""A quadrature rule of fixed size for the race of non-exponential clocks, whose nodes move with the inputs.

Time is cut into pieces, whose ends are sorted by min and max, so that no order of them is assumed. Each piece has the
tanh-sinh rule, x = 1 / (1 + exp(-π sinh s)) at even steps of s. Every other node gives a coarser rule, whose error
is about the square root of the rule's own.
"""

import math
from collections.abc import Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import special

from regenpoint._batch import Number
from regenpoint._methods.written_out.symbol import Tape, is_same, named
from regenpoint._models.distributions.families import Distribution, Fixed, Uniform

DEPTH, _DEPTH_OF_A_RACE = 36.0, 60.0
"""The rule ends where less than exp(-depth) of the chance is left."""
_FIRST, _LAST = -3.7, 2.9
_APART, _EARLIEST = 1 + 1e-12, 1e-20


class Piece(NamedTuple):
    times: Number
    log_times: Number
    weights: list[Number]
    """As the rows of `race_rule`: for the time while no clock has rung, then for the ring of each."""


class Race(NamedTuple):
    pieces: list[Piece]
    end: Number
    left_over: Number
    """The chance that no clock has rung by then."""


def race(tape: Tape, clocks: Sequence[Distribution], nodes: int, is_cut: bool, leaving: Number) -> Race:
    """With `is_cut`, a piece ends at each clock's peak. Unless `leaving` is 0, integrands fall as exp(-leaving t)."""
    bounded = [clock for clock in clocks if isinstance(clock, Fixed | Uniform)]
    others = [clock for clock in clocks if not isinstance(clock, Fixed | Uniform)]
    depth = DEPTH if len(clocks) == 1 else _DEPTH_OF_A_RACE
    ends = [*(clock.support()[1] for clock in bounded), *(np.exp(clock.log_reach(depth)) for clock in others)]
    ends += [] if is_same(leaving, 0) else [_DEPTH_OF_A_RACE / np.maximum(leaving, 1e-200)]
    end = named(reduce(np.minimum, ends), "Where the integrals end")
    cuts = [clock.low for clock in bounded if isinstance(clock, Uniform) and not is_same(clock.low, 0)]
    cuts += [np.exp(clock.bulk()[0]) for clock in others if is_cut]
    marks: list[Number] = [0.0]
    for mark in [*_sorted([np.minimum(cut, end) for cut in cuts]), end]:
        least = _EARLIEST * end if len(marks) == 1 else _APART * marks[-1]
        marks.append(named(np.maximum(mark, least), f"End of piece {len(marks)}") if cuts else mark)
    pieces = [_piece(tape, clocks, low, high, nodes, not bounded) for low, high in pairwise(marks)]
    left_over = math.prod(survival_at(clock, end) for clock in clocks)
    return Race(pieces, end, named(left_over, "Chance that is left over there"))


def survival_at(clock: Distribution, time: Number) -> Number:
    if isinstance(clock, Fixed):
        return 0.0 if is_same(time, clock.value) else np.where(time < clock.value, 1.0, 0.0)[()]
    survival = clock.survival(time, np.log(time))
    return np.minimum(survival, 1.0) if isinstance(clock, Uniform) else survival


def _sorted(numbers: list[Number]) -> list[Number]:
    for last in range(len(numbers) - 1, 0, -1):
        for at in range(last):
            pair = numbers[at : at + 2]
            numbers[at : at + 2] = np.minimum(*pair), np.maximum(*pair)
    return numbers


def _piece(tape: Tape, clocks: Sequence[Distribution], low: Number, high: Number, nodes: int, is_open: bool) -> Piece:
    """Without a bounded clock a piece may span many decades, so past the first the rule is laid over ln t."""
    s, step = np.linspace(_FIRST, _LAST, nodes, retstep=True)
    x = special.expit(np.pi * np.sinh(s))
    dx = step * np.pi * np.cosh(s) * x * special.expit(-np.pi * np.sinh(s))
    if is_open and not is_same(low, 0):
        length = np.log(high / low)
        log_times = np.log(low) + length * tape.table(x)
        times = np.exp(log_times)
        log_widths = length * tape.table(dx)
    else:
        times = low + (high - low) * tape.table(x)
        log_times = np.log(high) + tape.table(np.log(x)) if is_same(low, 0) else np.log(times)
        log_widths = tape.table(dx / x) if is_same(low, 0) else (high - low) * tape.table(dx) / times
    named(times, "Time")
    named(log_times, "Logarithm of the time")
    survivals, densities = zip(*(_law(clock, times, log_times, (low + high) / 2) for clock in clocks), strict=True)
    weights = [named(math.prod(survivals, start=log_widths * times), "Weight for the time before any clock rings")]
    for i, density in enumerate(densities):
        weight = math.prod(survivals[:i] + survivals[i + 1 :], start=log_widths * density)
        weights.append(named(weight, f"Weight for the ring of clock {i + 1}"))
    return Piece(times, log_times, weights)


def _law(clock: Distribution, times: Number, log_times: Number, middle: Number) -> tuple[Number, Number]:
    """Within a piece: the survival, and the density of ln T."""
    if isinstance(clock, Fixed):
        return 1.0, 0.0
    survival, density = clock.survival(times, log_times), clock.log_time_density(times, log_times)
    if isinstance(clock, Uniform) and not is_same(clock.low, 0):
        can_ring = middle > clock.low
        return np.where(can_ring, survival, 1.0)[()], np.where(can_ring, density, 0.0)[()]
    return survival, density
