"""A Process: a state space with checked numbers put in, for one point or a batch."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from regenpoint._batch import Array, Number, first, holds, make_room
from regenpoint._errors import ModelError, Report, quoted, stop
from regenpoint._models.diagrams.state_space import Branching, StateSpace
from regenpoint._models.distributions.families import Distribution, Exponential
from regenpoint._models.expressions.parameters import Change
from regenpoint._models.expressions.terms import Scope, Term

_ROUNDING = 1e-9
# Several typed shares may miss 1 by this much, as 0.333333 three times does.
_TYPED_ROUNDING = 1.5e-6


@dataclass(slots=True)
class Process:
    space: StateSpace
    weights: Array
    """(transitions, points): the rate of an exponential transition, the branch probability of any other."""
    times: dict[int, Distribution]
    """The rates that are not exponential, by their index in the state space."""

    @property
    def points(self) -> int:
        return int(self.weights.shape[1])


class _Numbers(NamedTuple):
    """The value of each rate, then 1, then each probability; and which of them are still to evaluate."""

    values: list[Number]
    times: dict[int, Distribution]
    open_rates: list[tuple[int, Term]]
    open_branchings: list[tuple[int, Branching]]


def put_numbers(space: StateSpace, scope: Scope, report: Report = stop, change: Change | None = None) -> Process:
    """With the `change` that the scope comes from, later calls evaluate only what moves."""
    settled = change.settled_numbers.get(space) if change else None
    known = settled or _nothing_known(space)
    values, times = known.values.copy(), known.times.copy()
    for index, rate in known.open_rates:
        try:
            value = _rate_value(rate, scope, space.discrete)
        except ModelError as fault:
            report(fault)
            value = 0.0 if space.discrete else 1.0
        if isinstance(value, Distribution):
            times[index] = value
        else:
            values[index] = value
    for index, branching in known.open_branchings:
        try:
            values[index : index + len(branching.probabilities)] = _probabilities(branching, scope, times)
        except ModelError as fault:
            report(fault)
    if change and not settled:
        change.settled_numbers[space] = _settled(known, values, times, change)
    table = number_table(values, times, space)
    weights = table.take(space.rate, axis=0)
    if space.branchings:
        weights *= table[len(space.rates) :].take(space.probability, axis=0)
    if space.discrete:
        _check_chances(space, weights, report)
    return Process(space, weights, times)


def _nothing_known(space: StateSpace) -> _Numbers:
    """The values stand in for any cell with a fault, so that further checks can go on."""
    values, branchings = [1.0] * (len(space.rates) + 1), []
    for branching in space.branchings:
        branchings.append((len(values), branching))
        values += [0.0 if space.discrete else 1.0] * len(branching.probabilities)
    return _Numbers(values, {}, list(enumerate(space.rates)), branchings)


def _settled(blank: _Numbers, values: list[Number], times: dict[int, Distribution], change: Change) -> _Numbers:
    return _Numbers(
        [1.0 if type(value) is np.ndarray else value for value in values],
        times,
        [(index, rate) for index, rate in blank.open_rates if change.moves(rate)],
        [(index, each) for index, each in blank.open_branchings if any(map(change.moves, each.probabilities))],
    )


def _rate_value(rate: Term, scope: Scope, discrete: bool) -> Number:
    """A number, or a distribution that is not exponential."""
    value = rate(scope)
    if type(value) is Exponential and not discrete:
        return value.rate
    if isinstance(value, Distribution):
        if discrete:
            raise ModelError(
                f"{rate.place}: in discrete time a Rate is the chance per step, not a distribution. "
                "Give a chance, or set time to continuous."
            )
        return value
    if holds(value.real >= 0):
        return value
    raise ModelError(f"{rate.place}: negative rate {first(value):.6g}. A rate must be zero or more.")


def parameters_of(time: Distribution) -> list[Number]:
    return [getattr(time, name) for name in time.__slots__]


def as_columns(time: Distribution) -> Distribution:
    """The distribution with its batch on the first of two axes, to meet a row of times."""
    values = [value[:, None] if type(value) is np.ndarray else value for value in parameters_of(time)]
    return type(time)(*values)


def number_table(values: list[Number], times: dict[int, Distribution], space: StateSpace) -> Array:
    """The values as rows. There are as many points as they and the times have."""
    numbers = [*values, *(value for time in times.values() for value in parameters_of(time))] if times else values
    if np.ndarray not in map(type, numbers):
        return np.array(numbers)[: len(values), None]
    batches = [value for value in numbers if type(value) is np.ndarray]
    make_room(len(batches[0]), len(space.source) + space.size)
    table = np.empty((len(values), len(batches[0])), dtype=np.result_type(*{batch.dtype for batch in batches}))
    for row, value in zip(table, values, strict=True):
        row[:] = value
    return table


def _probabilities(branching: Branching, scope: Scope, times: dict[int, Distribution]) -> list[Number]:
    shares = []
    for term in branching.probabilities:
        share = term.number(scope)
        if not holds((share.real >= 0) & (share.real <= 1 + _ROUNDING)):
            sign = "negative " if first(share) < 0 else ""
            raise term.fault(f"{sign}probability {first(share):.6g}. It must lie between 0 and 1.")
        shares.append(share)
    unnamed = branching.unnamed_rate is not None
    if unnamed and branching.unnamed_rate not in times:
        return shares
    total = sum(shares)
    miss = abs(total.real - 1)
    if not holds(miss <= (_TYPED_ROUNDING if len(shares) > 1 else _ROUNDING)) and not holds(_rounded(shares, miss)):
        cure = (
            "A time that is not exponential branches only by its Clock: give its rows one Clock name."
            if unnamed
            else "Mend them, or write the last as 1 minus the others."
        )
        raise ModelError(f"{branching.place}: the branch probabilities sum to {first(total):.9g}, not 1. {cure}")
    if not isinstance(total, float) and holds(abs(total.imag) > _ROUNDING * sum(abs(each.imag) for each in shares)):
        raise ModelError(
            f"{branching.place}: the parameter cannot change alone, since the branch probabilities must sum to 1. "
            "Write one of them as 1 minus the others."
        )
    return [share / total.real for share in shares]


def _rounded(shares: Sequence[Number], miss: Number) -> Any:
    """Whether rounding to three to five decimals explains the miss: 0.333 thrice, but not 0.9 and 0.099."""
    explained = False
    for decimals in (3, 4, 5):
        scaled = [share.real * 10**decimals for share in shares]
        cut = sum((abs(each - np.round(each)) < 1e-6) & (np.round(each) % 10 != 0) for each in scaled)
        explained = explained | (miss * 10**decimals < cut / 2 - 1e-6)
    return explained


def _check_chances(space: StateSpace, weights: Array, report: Report) -> None:
    totals = np.zeros((space.size, weights.shape[1]), dtype=weights.real.dtype)
    np.add.at(totals, space.source, weights.real)
    if holds((totals <= 1 + _ROUNDING).all(axis=0)):
        return
    for state in np.flatnonzero(totals[:, 0] > 1 + _ROUNDING).tolist():
        place = space.place(int(np.argmax(space.source == state)))
        cause = f"the chances per step out of {quoted(space.names[state])} sum to {totals[state, 0]:.10g}"
        report(ModelError(f"{place}: {cause}. In discrete time they must sum to 1 or less."))
