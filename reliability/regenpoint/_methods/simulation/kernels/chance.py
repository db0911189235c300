"""Random numbers that are named, not drawn in turn, and the times that are made from them.

A ticket is a 64-bit hash of what it is for, such as (seed, history, unit, stretch of time). So a change elsewhere in
the plant leaves it alone. A time is H⁻¹(E), for its cumulative hazard H and a standard exponential E.
"""

import math
from typing import Any, TypeAlias

import numpy as np

from regenpoint._batch import Floats
from regenpoint._methods.simulation.kernels.compiling import inlined, routine
from regenpoint._methods.simulation.kernels.layout import FIRST_KNOT, KNOT_SPACING, KNOTS, Record

Ticket: TypeAlias = Any

_GOLDEN, _SPREAD, _RESPREAD = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))


@inlined
def mixed(ticket: Ticket, salt: Any) -> Ticket:
    """SplitMix64's output at that place in the stream that the ticket starts."""
    z = ticket + (np.uint64(salt) + np.uint64(1)) * _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * _SPREAD
    z = (z ^ (z >> np.uint64(27))) * _RESPREAD
    return z ^ (z >> np.uint64(31))


@inlined
def uniform(ticket: Ticket) -> float:
    """Strictly between 0 and 1."""
    return (float(np.int64(ticket >> np.uint64(12))) + 0.5) * 2.0**-52


@inlined
def exponential(ticket: Ticket) -> float:
    return -math.log(uniform(ticket))


@routine
def time_at(law: Record, curves: Floats, cumulative: float) -> float:
    """H⁻¹."""
    if law.curve >= 0:
        place = (math.log(cumulative) - FIRST_KNOT) / KNOT_SPACING
        knot = int(min(max(place, 0.0), KNOTS - 2.0))
        low, high = curves[law.curve * KNOTS + knot], curves[law.curve * KNOTS + knot + 1]
        return float(law.scale * math.exp(low + (place - knot) * (high - low)))
    return float(law.scale * (cumulative if law.shape == 1 else cumulative ** (1 / law.shape)))


@routine
def hazards(law: Record, curves: Floats, age: float) -> tuple[float, float]:
    """H(age) and the hazard rate. Both are infinite once the time must have ended."""
    if law.shape == 1:
        return age / law.scale, 1 / law.scale
    if law.shape == math.inf:
        return (0.0, 0.0) if age < law.scale else (math.inf, math.inf)
    if age <= 0:
        return 0.0, 0.0
    if law.curve < 0:
        cumulative = (age / law.scale) ** law.shape
        return cumulative, law.shape * cumulative / age
    log_age, knot, stride = math.log(age / law.scale), law.curve * KNOTS, (KNOTS - 1) // 2
    while stride:
        knot += stride * (curves[knot + stride] <= log_age)
        stride //= 2
    slope = KNOT_SPACING / (curves[knot + 1] - curves[knot])
    cumulative = math.exp(FIRST_KNOT + knot % KNOTS * KNOT_SPACING + slope * (log_age - curves[knot]))
    return cumulative, slope * cumulative / age


@inlined
def drawn(law: Record, curves: Floats, ticket: Ticket) -> float:
    return time_at(law, curves, exponential(ticket))


@inlined
def set_clock(tree: Floats, clock: int, time: float) -> None:
    """A tree has the clocks in its second half. Each entry before holds the earlier of two, and entry 1 the first."""
    place = len(tree) // 2 + clock
    tree[place] = time
    while place > 1:
        time = min(time, tree[place ^ 1])
        place >>= 1
        tree[place] = time


@inlined
def first_clock(tree: Floats) -> int:
    place, half = 1, len(tree) // 2
    while place < half:
        place = 2 * place + (tree[2 * place + 1] < tree[2 * place])
    return place - half
