"""The chain under a clock, where it makes too many jumps for a series.

E(t) = exp(Q t) and its integral I(t) are had for a short step by uniformization, and then doubled: E(2t) = E(t)² and
I(2t) = I(t) + I(t) E(t). A fixed time is the top of one such ladder. For any other, several ladders interleave to
give times at even steps of ln t, on which the trapezoidal rule gives the means of E(T) and I(T).
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from regenpoint._batch import Array, Number
from regenpoint._methods.written_out.race import DEPTH
from regenpoint._methods.written_out.symbol import named
from regenpoint._models.distributions.families import Distribution, Fixed

# The jumps expected in the first step, and the terms that leave less than 1e-11 of them out.
_SPAN, _TERMS = 0.25, 9


def by_doubling(
    clock: Distribution, generator: Array, fastest: Number, starts: Array, ladders: int, rungs: int, is_coarse: bool
) -> tuple[Array, Number]:
    """The (2, starts, states) stays and rings, and the share of the ladders' reach that is used."""
    top = clock.value if isinstance(clock, Fixed) else named(np.exp(clock.log_reach(DEPTH)), "Where the integrals end")
    used = fastest * top / reach_of(rungs)
    if isinstance(clock, Fixed):
        *_, (_, stays, leap) = ladder(generator, starts, top, rungs)
        return np.array([stays, starts.dot(leap)]), used
    cells, stride = np.zeros((2, *starts.shape), dtype=object), 1 + is_coarse
    for offset in range(0, ladders, stride):
        for time, stays, leap in ladder(generator, starts, top * 2 ** (-offset / ladders), rungs):
            density = named(clock.log_time_density(time, np.log(time)), "Density of the clock's ring")
            cells += density * np.array([stays, starts.dot(leap)])
    return cells * (stride * math.log(2) / ladders), used


def reach_of(rungs: int) -> float:
    """The most that the fastest rate times the top of a ladder may be."""
    return _SPAN * 2.0**rungs


def ladder(generator: Array, starts: Array, top: Number, rungs: int) -> Iterator[tuple[Number, Array, Array]]:
    """Each time up to `top`, with `starts` times I, and E."""
    time, unit = named(top / 2**rungs, "First step"), np.eye(len(generator), dtype=object)
    jumps = _named(unit + generator * (time / _SPAN), "Chance of a jump in the first step")
    at_least = [1.0, *special.gammainc(np.arange(1, _TERMS + 2), _SPAN).tolist()]
    leap, stays = at_least[_TERMS] * unit, at_least[_TERMS + 1] * starts
    for n in reversed(range(_TERMS)):
        leap = _named((at_least[n] - at_least[n + 1]) * unit + leap.dot(jumps), "Series for the first step")
        stays = _named(at_least[n + 1] * starts + stays.dot(jumps), "Series for the time in the first step")
    stays = stays * (time / _SPAN)
    for rung in range(rungs + 1):
        yield time, stays, leap
        if rung < rungs:
            stays = _named(stays + stays.dot(leap), f"Time in a state after {rung + 1} doublings")
            leap = _named(leap.dot(leap), f"Chance of a state after {rung + 1} doublings")
            time = named(2 * time, f"Time after {rung + 1} doublings")


def _named(numbers: Array, label: str) -> Array:
    for each in numbers.flat:
        named(each, label)
    return numbers
