"""A quadrature rule for integrals over the race of non-exponential clocks.

Time is cut into pieces at the ends of uniform times and at the peaks of narrow ones. Each piece
[a, b] is mapped to the real line by t = a + (b - a) / (1 + exp(-u)), or t = a + exp(u) if it has no
end, and the tails of u are squeezed doubly exponentially. The trapezoidal rule then converges
geometrically, whatever the singularity at 0 and however many decades the times span. All weights
are positive, so tiny probabilities keep their relative accuracy.
"""

import math
from collections.abc import Sequence
from functools import cmp_to_key, reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Array, Number, holds, largest, make_room
from regenpoint._errors import OutOfReach
from regenpoint._models.distributions.families import Distribution, Fixed

_STEP = 0.2
_NARROW = 0.15
# In a still narrower peak, the rounding of ln t would show in the ninth digit.
_NARROWEST = 1e-6
_DEPTH = 48.0
_DEEPEST = 700.0
_MOST_NODES = 20_000
# A last node that carries 1e-13 of an integral fails the same check as a step that is too long.
_TAIL_PENALTY = 1e6


class Rule(NamedTuple):
    times: Array
    """(points, nodes). Here and below, one point stands for all if the clocks are the same at all."""
    weights: Array
    """(points, 2 (1 + clocks), nodes). The sum of g(time) under row 0 is the integral of g while no
    clock has rung, and under row i the mean of g at the ring of clock i, if it is the first. The second
    half of the rows gives the error that each would have at twice the step."""


class _Nodes(NamedTuple):
    times: Array
    log_times: Array
    log_widths: Array
    """ln(dt / t)."""


def race_rule(clocks: Sequence[Distribution], fastest_rate: float, level: int) -> Rule:
    """For integrands g that change no faster than exp(-fastest_rate t). Each level halves the step.

    The batch of each clock stands in a column (see `as_columns`).
    """
    bulks = [clock.bulk() for clock in clocks]
    narrowest = reduce(np.minimum, (width for _, width in bulks), 1.0)
    if not _all(narrowest >= _NARROWEST):
        raise OutOfReach("A distribution varies by less than a millionth of its mean. Write it as fixed(value).")
    earliest = reduce(np.minimum, (centre for centre, _ in bulks), -math.log(max(fastest_rate, 1e-300)))
    ends = [clock for clock in clocks if largest(clock.support()[1].real) < math.inf]
    last = reduce(_ends_first, ends) if ends else None
    end: Number = last.support()[1] if last else None
    # A race costs little, and may be won deep in a rival's tail.
    depth = _DEEPEST if len(clocks) > 1 else min(_DEPTH * 2**level, _DEEPEST)
    log_reach = reduce(np.minimum, (clock.log_reach(depth) for clock in clocks))

    cuts = [clock.support()[0] for clock in ends if not isinstance(clock, Fixed)]
    cuts += [np.exp(centre) for centre, width in bulks if _all(width < _NARROW)]
    cuts = [cut for cut in cuts if _all(cut != 0) and _order(cut, np.exp(log_reach) if end is None else end) < 0]
    marks = [0.0, *sorted(cuts, key=cmp_to_key(_order)), end]
    step = _STEP / 2**level * np.where(narrowest < _NARROW, 0.5, narrowest)
    squeeze = math.log(40 * max(1.0, *(largest(width) for _, width in bulks), _shallowness(clocks)))

    times, weights = [], []
    for low, high in pairwise(marks):
        if high is not None and _order(low, high) == 0:
            continue
        nodes = _piece(low, high, earliest, narrowest, log_reach, step, squeeze)
        running = [clock for clock in clocks if _order(clock.support()[0], low) <= 0]
        rows = _race_weights(clocks, running, nodes)
        signs = np.ones(rows.shape[-1])
        signs[1::2] = -1
        signs[-1] *= _TAIL_PENALTY if high is None else 1
        times.append(nodes.times)
        weights.append(np.concatenate([rows, rows * signs], axis=-2))
    if isinstance(last, Fixed):
        times.append(np.atleast_2d(end))
        weights.append(_atom_weights(clocks, last))
    return Rule(_joined(times), _joined(weights))


def _all(condition: Number) -> bool:
    return holds(condition.ravel() if isinstance(condition, np.ndarray) else condition)


def _order(a: Number, b: Number) -> int:
    """Where two times are equal, the one that the derivative moves up is the later."""
    for x, y in ((a.real, b.real), (a.imag, b.imag)):
        if not _all(x == y):
            return -1 if _all(x < y) else 1
    return 0


def _ends_first(a: Distribution, b: Distribution) -> Distribution:
    return a if _order(a.support()[1], b.support()[1]) <= 0 else b


def _shallowness(clocks: Sequence[Distribution]) -> float:
    """1 / k for a density that falls to 0 only as t^(k - 1) does."""
    return max(largest(1 / getattr(clock, "shape", 1.0).real) for clock in clocks)


def _piece(
    low: Number,
    high: Number | None,
    earliest: Number,
    narrowest: Number,
    log_reach: Number,
    step: Number,
    squeeze: float,
) -> _Nodes:
    from_zero = _all(low == 0)
    if not from_zero:
        earliest = np.minimum(earliest, np.log(np.maximum(low.real, 1e-300) * narrowest))
        squeeze = math.log(40)
    if high is None:
        if not _all(log_reach < _DEEPEST):
            raise OutOfReach("A distribution is too wide to integrate: it reaches past 1e300. Narrow it.")
        last = log_reach if from_zero else np.log(np.exp(log_reach) - low.real)
        left = np.minimum(earliest, last - 2) - 1
    else:
        left = np.minimum(earliest - np.log(np.maximum((high - low).real, 1e-300)), 0) - 1
        right = 1 - np.log(narrowest)
        last = right + math.log(40)
    count = math.ceil(largest((last - left + squeeze) / step)) + 1
    if count > _MOST_NODES:
        raise OutOfReach("The times of one state span too many decades to integrate to full accuracy. Narrow them.")
    make_room(np.size(last - left), 8 * count)
    spacing = np.atleast_2d((last - left + squeeze) / (count - 1))
    v = left - squeeze + spacing * np.arange(count)
    pull = np.exp(left - v)
    if high is None:
        log_offsets = v - pull
        log_slopes = np.log((1 + pull) * spacing)
    else:
        push = np.exp(v - right)
        u = v - pull + push
        log_offsets = np.log(high - low) - np.logaddexp(0, -u)
        log_slopes = np.log((1 + pull + push) * spacing) - np.logaddexp(0, u)
    if from_zero:
        return _Nodes(np.exp(log_offsets), log_offsets, log_slopes)
    times = low + np.exp(log_offsets)
    return _Nodes(times, np.log(times), log_slopes + log_offsets - np.log(times))


def _race_weights(clocks: Sequence[Distribution], running: Sequence[Distribution], nodes: _Nodes) -> Array:
    """`running` are the clocks that can ring within the piece."""
    t, log_t = nodes.times, nodes.log_times
    widths = np.exp(nodes.log_widths)
    rings = [any(clock is other for other in running) for clock in clocks]
    survivals = [clock.survival(t, log_t) if can else 1.0 for clock, can in zip(clocks, rings, strict=True)]
    rows: list[Number] = [math.prod(survivals, start=widths * t)]
    for i, clock in enumerate(clocks):
        density = clock.log_time_density(t, log_t) if rings[i] else 0.0
        rows.append(math.prod(survivals[:i] + survivals[i + 1 :], start=widths * density))
    weights = np.empty((max(map(len, rows)), len(rows), t.shape[1]), dtype=np.result_type(*rows))
    for i, row in enumerate(rows):
        weights[:, i] = row
    return weights


def _atom_weights(clocks: Sequence[Distribution], fixed: Fixed) -> Array:
    """A fixed time rings at its value, if no other clock has rung."""
    t = np.atleast_2d(fixed.value)
    rivals = [clock for clock in clocks if _order(clock.support()[0], fixed.value) < 0]
    chance = math.prod((clock.survival(t, np.log(t)) for clock in rivals), start=np.ones((1, 1)))
    winner = next(i for i, clock in enumerate(clocks) if clock is fixed)
    weights = np.zeros((len(chance), 2 * (1 + len(clocks)), 1), dtype=chance.dtype)
    weights[:, 1 + winner] = chance
    return weights


def _joined(pieces: Sequence[Array]) -> Array:
    if len(pieces) == 1:
        return pieces[0]
    points = max(len(piece) for piece in pieces)
    return np.concatenate([np.broadcast_to(piece, (points, *piece.shape[1:])) for piece in pieces], axis=-1)
