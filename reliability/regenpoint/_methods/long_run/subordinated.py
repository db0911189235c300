"""Weighted sums of exp(Q t) for the Markov chain that runs under a clock, without subtraction.

Uniformization gives it as a Poisson mixture of the powers of a stochastic matrix. Where that series would
cost more, a time is split into a short remainder and a whole number of steps, which repeated squaring takes.
"""

import math

import numpy as np
from scipy import sparse

from regenpoint._batch import Array, Indices, at_most, make_room
from regenpoint._errors import OutOfReach
from regenpoint._limits import Deadline

_MOST_DENSE_STATES = 64
# The most jumps, on average, that the series is asked to cover: for dense chains, and for sparse.
_DENSE_SPAN, _SPARSE_SPAN = 24.0, 600.0
# A large chain may go on to this many: rounding grows with the length of the series.
_LONGEST_SPAN = 500_000
_STEP_SPAN = 4.0
_CELLS_IN_CACHE, _TERMS_AT_ONCE = 20_000, 32
_MOST_CELLS = 60_000_000
_MOST_OPERATIONS, _LEAST_SHARE = 1.5e11, 0.05


class TooManyStates(OutOfReach):
    """Too much work for the chain under a clock."""


def too_many_states(model_states: int | None = None) -> TooManyStates:
    opening = f"The model has {model_states:,} states, and a" if model_states else "A"
    return TooManyStates(
        f"{opening} non-exponential clock keeps its age across too many states to solve exactly. "
        "Make it exponential, or merge states that behave alike."
    )


def weighted_sums(
    size: int,
    source: Indices,
    target: Indices,
    rates: Array,
    entries: Indices,
    times: Array,
    weights: Array,
    share: float = 1.0,
    deadline: Deadline | None = None,
) -> Array:
    """Σₖ weights[k] exp(Q times[k]), from the `entries` to every state: (points, sums, entries, size).

    Q has the (edges, points) `rates`. A target of `size` leaves the chain. `times` is (points, nodes)
    and `weights` (points, sums, nodes), where one point may stand for all. `share` is this chain's part
    in the work of a model, whose chains together may take twice what one may.
    """
    deadline = deadline or Deadline()
    points, dense = rates.shape[1], size <= _MOST_DENSE_STATES
    if dense:
        make_room(points, (times.shape[1] + size) * (len(entries) + 1) * (size + 1))
    else:
        at_most(points, 1)
    jumps, pace = _uniformized(size + 1, source, target, rates, 1 / max(times.real.max(), 1e-300), dense)
    spans = pace * times
    starts = np.zeros((len(entries), size + 1))
    starts[np.arange(len(entries)), entries] = 1
    longest = float(spans.real.max())
    if not dense:
        cost = _series_cost(_terms(min(longest, 1e15), size), starts, jumps)
        cost = min(cost, _squaring_cost(longest, spans.size, starts)) if longest > _SPARSE_SPAN else cost
        _refuse_past(0, cost / max(share, _LEAST_SHARE) / 2)
    if longest <= (_DENSE_SPAN if dense else _SPARSE_SPAN):
        sums = _series(weights @ _poisson(spans, size), starts, jumps, deadline)
    elif (
        not dense
        and longest <= _LONGEST_SPAN
        and _series_cost(longest, starts, jumps) < _squaring_cost(longest, spans.size, starts)
    ):
        sums = _series(_long_mixture(weights[0], spans[0], size)[None], starts, jumps, deadline)
    else:
        at_nodes = _by_squaring(spans, starts, jumps, deadline)
        sums = weights @ at_nodes.reshape(points, times.shape[1], -1)
    return sums.reshape(points, -1, len(entries), size + 1)[..., :size]


def _uniformized(
    size: int, source: Indices, target: Indices, rates: Array, least_pace: float, dense: bool
) -> tuple[Array, float]:
    """The stochastic matrix I + Q / pace, and the pace."""
    leaving = np.zeros((size, rates.shape[1]), dtype=rates.dtype)
    np.add.at(leaving, source, rates)
    pace = max(float(leaving.real.max()), least_pace)
    states = np.arange(size)
    rows, columns = np.concatenate([source, states]), np.concatenate([target, states])
    values = np.concatenate([rates, pace - leaving]) / pace
    if not dense:
        return sparse.csr_array((values[:, 0], (rows, columns)), shape=(size, size)), pace
    jumps = np.zeros((size * size, rates.shape[1]), dtype=rates.dtype)
    np.add.at(jumps, rows * size + columns, values)
    return np.ascontiguousarray(jumps.T).reshape(-1, size, size), pace


def _terms(span: float, size: int) -> int:
    """So many that even the remotest state has all its digits."""
    return min(size, 150) + math.ceil(span + 9 * math.sqrt(span)) + 10


def _poisson(spans: Array, size: int) -> Array:
    """The chances of 0, 1, 2... jumps."""
    count = _terms(float(spans.real.max()), size)
    make_room(len(spans), spans.shape[1] * count)
    factors = np.empty((count, *spans.shape), dtype=spans.dtype)
    factors[0] = np.exp(-spans)
    np.multiply.outer(1 / np.arange(1, count), spans, out=factors[1:])
    return factors.cumprod(axis=0, out=factors).transpose(1, 2, 0)


def _long_mixture(weights: Array, spans: Array, size: int) -> Array:
    """weights @ _poisson(spans) where exp(-span) underflows: the chances are built outwards from each mode."""
    count = _terms(float(spans.real.max()), size)
    mixture = np.zeros((len(weights), count), dtype=np.result_type(weights, spans))
    for weight, span in zip(weights.T, spans, strict=True):
        mode = int(span.real)
        reach = 40 * math.isqrt(mode) + 200
        low, high = max(mode - reach, 0), min(mode + reach, count)
        below, above = np.arange(mode, low, -1) / span, span / np.arange(mode + 1, high)
        chances = np.concatenate([below.cumprod()[::-1], [1.0], above.cumprod()])
        mixture[:, low:high] += np.outer(weight, chances / chances.sum())
    return mixture


def _series_cost(count: float, starts: Array, jumps: Array) -> float:
    """In the multiplications of a dense product that take as long."""
    return float(count * (45 * len(starts) * (jumps.size + 4 * starts.shape[1]) + 3e5))


def _squaring_cost(span: float, nodes: int, starts: Array) -> float:
    entries, size = starts.shape
    return float(math.log2(span / _STEP_SPAN) * (nodes * entries / 2 + size) * size**2)


def _series(coefficients: Array, starts: Array, jumps: Array, deadline: Deadline) -> Array:
    """Σₙ coefficients[n] starts · jumpsⁿ, as (points, sums, starts × states)."""
    count = coefficients.shape[-1]
    if not sparse.issparse(jumps):
        powers, doubled = starts[None].repeat(len(jumps), axis=0), jumps
        while (missing := count * len(starts) - powers.shape[1]) > 0:
            powers = np.concatenate([powers, powers[:, :missing] @ doubled], axis=1)
            doubled = doubled @ doubled
        return np.asarray(coefficients @ powers.reshape(len(jumps), count, -1))
    _refuse_past(coefficients.shape[1] * starts.size, _series_cost(count, starts, jumps))
    backwards, block = sparse.csr_array(jumps.T), max(1, _CELLS_IN_CACHE // starts.shape[1])
    sums = [
        _sparse_series(coefficients[0], starts[at : at + block].T, backwards, deadline)
        for at in range(0, len(starts), block)
    ]
    return np.concatenate(sums, axis=1)[None]


def _sparse_series(coefficients: Array, columns: Array, backwards: sparse.csr_array, deadline: Deadline) -> Array:
    """The same for one point, with the starts as columns and the jumps transposed."""
    kind = np.result_type(coefficients, backwards.dtype)
    sums = np.zeros((len(coefficients), columns.size), dtype=kind)
    taken = np.empty((_TERMS_AT_ONCE, *columns.shape), dtype=kind)
    for begin in range(0, coefficients.shape[1], _TERMS_AT_ONCE):
        deadline.check()
        some = coefficients[:, begin : begin + _TERMS_AT_ONCE]
        for term in range(some.shape[1]):
            taken[term] = columns
            columns = backwards @ columns
        sums += some @ taken[: some.shape[1]].reshape(-1, columns.size)
    return sums.reshape(-1, *columns.shape).swapaxes(1, 2).reshape(len(sums), -1)


def _by_squaring(spans: Array, starts: Array, jumps: Array, deadline: Deadline) -> Array:
    """The rows `starts` of exp(Q t) at every node: (points, nodes, starts, states)."""
    size, nodes = starts.shape[1], spans.shape[1]
    steps = np.floor(spans.real / _STEP_SPAN)
    _refuse_past(nodes * starts.size, _squaring_cost(spans.real.max(), nodes, starts))
    at_nodes = _series(_poisson(spans - _STEP_SPAN * steps, size), starts, jumps, deadline)
    at_nodes = at_nodes.reshape(-1, nodes, *starts.shape)
    leap = _series(_poisson(np.array([[_STEP_SPAN]]), size), np.eye(size), jumps, deadline).reshape(-1, size, size)
    while steps.any():
        deadline.check()
        # Rows that sum to 1 keep a slow leak from drowning in the rounding of a diagonal near 1.
        leap /= leap.sum(axis=2, keepdims=True)
        steps, odd = np.divmod(steps, 2)
        moving = np.flatnonzero(odd.any(axis=0))
        before = at_nodes[:, moving]
        after = (before.reshape(len(leap), -1, size) @ leap).reshape(before.shape)
        at_nodes[:, moving] = after if len(odd) == 1 else np.where(odd[:, moving, None, None], after, before)
        leap = leap @ leap
    return at_nodes


def _refuse_past(cells: int, operations: float) -> None:
    if cells > _MOST_CELLS or operations > _MOST_OPERATIONS:
        raise too_many_states()
