"""The law of a piece: the chance of each of its states, and the rate of each move between them.

Like pieces form a family, and are worked out side by side.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Array, Floats, Indices, Mask, Number, make_room
from regenpoint._errors import OutOfReach
from regenpoint._input.expression import Quantity
from regenpoint._methods.method import Method, OverTime
from regenpoint._methods.over_time.curves import rewards_over_time
from regenpoint._methods.phases.phased_chain import PhasedChain
from regenpoint._methods.whole_chain import WholeChain
from regenpoint._models.diagrams.state_space import CREWS_BUSY, Reward
from regenpoint._models.distributions.families import Distribution, Exponential
from regenpoint._models.equipment.chain.space import FleetSpace
from regenpoint._models.equipment.fleet import Fleet, Group

_MOST_STATES_OVER_TIME = 2_000
_MOST_SERVICED_UNITS = 500


class States(NamedTuple):
    working: Indices
    """(rows, states): how many units."""
    in_service: Indices
    crews: Array
    """At work in each state."""
    source: Indices
    """Of each move."""
    target: Indices


class Law(NamedTuple):
    """The last two axes are moments of time, and the points of a batch. Either may have one entry for all."""

    chances: Array
    """(states, members, moments, points)."""
    flows: Array
    """(moves, members, moments, points): how often each happens per unit of time."""


class Family:
    members: Sequence[int]
    """Positions among the plant's pieces."""
    groups: Sequence[Group]
    """The rows of the first member. The others have the same counts."""

    @property
    def states(self) -> States:
        raise NotImplementedError

    @property
    def long_run(self) -> Law:
        """Averages over time."""
        raise NotImplementedError

    def at(self, times: Floats) -> Law:
        """From the start, for plain numbers and sorted times. NaN where there is no accurate value."""
        raise NotImplementedError

    def marked(self, quantity: Quantity) -> Mask:
        """The states that count towards the time of a shelf, a test or a service of its own."""
        raise NotImplementedError

    def count(self, quantity: Quantity, member: int) -> Number:
        """The long-run count of a row, cause, shelf or service of its own."""
        raise NotImplementedError


class PlainRows(Family):
    """Rows whose units fail and are repaired one at a time, with no wait.

    With k units out, π(k + 1) / π(k) = (running + standby × others) MTTR / ((k + 1) MTBF). Only the means count: hot
    units are independent alternating renewal processes, and with exponential lives the repairs are an
    infinite-server queue, which is insensitive. With `stops`, nothing fails while the row does not work.
    """

    def __init__(self, members: Sequence[int], rows: Sequence[Group], stops: bool = False) -> None:
        self.members, self.groups, self._rows = members, rows[:1], rows
        self._most_out = rows[0].units - (rows[0].needed - 1 if stops else 0)

    @cached_property
    def states(self) -> States:
        out = np.arange(self._most_out + 1)
        moves = np.concatenate([out[:-1], out[1:]]), np.concatenate([out[1:], out[:-1]])
        return States(self.groups[0].units - out[None], 0 * out[None], out, *moves)

    @cached_property
    def long_run(self) -> Law:
        units, full = self.groups[0].units, self.groups[0].full
        out = np.arange(self._most_out).reshape(-1, 1, 1, 1)
        running = np.minimum(units - out, full)
        standby = stacked([row.standby for row in self._rows], len(out)) if full < units else 0.0
        rates = stacked([rate_of(row.life) for row in self._rows], len(out))
        failing = rates * (running + standby * (units - out - running))
        chances = _birth_death(failing * stacked([row.repair.mean() for row in self._rows], len(out)), out + 1.0)
        return Law(chances, np.concatenate([chances[:-1] * failing] * 2))

    def at(self, times: Floats) -> Law:
        """Only for single units with exponential times."""
        failing = stacked([rate_of(row.life) for row in self._rows])
        mending = stacked([rate_of(row.repair) for row in self._rows])
        pace = failing + mending
        exponent = -pace * times[:, None]
        chances = np.array([mending + failing * np.exp(exponent), -failing * np.expm1(exponent)]) / pace
        return Law(chances, chances * np.array([failing, mending]))

    def count(self, quantity: Quantity, member: int) -> Number:
        return self.long_run.flows[: self._most_out, member, 0].sum(axis=0)


class Chained(Family):
    """One piece, solved as a chain of its own."""

    def __init__(self, member: int, fleet: Fleet) -> None:
        self.members, self.groups, self.fleet = [member], fleet.groups, fleet
        self.chain = chain_of(fleet)

    @cached_property
    def _space(self) -> FleetSpace:
        space = self.chain.process().space
        assert isinstance(space, FleetSpace)
        return space

    @cached_property
    def states(self) -> States:
        space, rows = self._space, range(len(self.groups))
        working, in_service = (np.array([count(row) for row in rows]) for count in (space.working, space.in_service))
        return States(working, in_service, space.reward(CREWS_BUSY).values, space.source, space.target)

    @cached_property
    def long_run(self) -> Law:
        run = self.chain.long_run()
        return Law(run.shares[:, None, None], run.firings()[:, None, None])

    def at(self, times: Floats) -> Law:
        process, size = self.chain.process(), self._space.size
        if size + len(process.weights) * bool(process.times) > _MOST_STATES_OVER_TIME:
            raise OutOfReach
        if isinstance(self.chain, PhasedChain):
            return self.between_tests(self.chain.transient(times)[:, :, None])
        rewards = [Reward(each) for each in np.eye(size)]
        if process.times:
            rewards += [Reward(each, per_transition=True) for each in np.eye(len(process.weights))]
        found = np.full((len(times), len(rewards), 1), np.nan)
        for done, values in rewards_over_time(process, rewards, OverTime("at"), times):
            found[times.searchsorted(done), :, 0] = values
        return Law(*np.split(found.swapaxes(0, 1)[:, None], [size])) if process.times else self.between_tests(found)

    def pace(self) -> float:
        """Of a Markov chain: the fastest rate at which a state is left, at any point."""
        return float(np.bincount(self._space.source, self.chain.process().weights.real.max(axis=1)).max(initial=0))

    def between_tests(self, chances: Array) -> Law:
        """From the (moments, states, points) chances of a Markov chain."""
        chances = chances.swapaxes(0, 1)[:, None]
        return Law(chances, chances[self._space.source] * self.chain.process().weights[:, None, None])

    def marked(self, quantity: Quantity) -> Mask:
        return np.asarray(self._space.reward(quantity).values > 0)

    def count(self, quantity: Quantity, member: int) -> Number:
        return self.chain.value(quantity)


class LikeUnits(Family):
    """Rows of hot units, each of which works, is repaired or is serviced on its own. Their numbers are multinomial.

    A move of the row is that of one unit while the others are in some state, so its rate is n times the unit's,
    times the multinomial chance of the other n - 1.
    """

    def __init__(self, group: Group, unit: Family) -> None:
        self.members, self.groups, self._unit = unit.members, [group], unit

    @cached_property
    def _kinds(self) -> Indices:
        """Of the unit's states: 0 for working, 1 for failed, 2 for in service."""
        states = self._unit.states
        return np.asarray(1 - states.working[0] + states.in_service[0])

    def _counts(self, units: int) -> tuple[Indices, Indices]:
        """Each way to have some failed, and some in service."""
        serviced = range(units + 1 if 2 in self._kinds else 1)
        if len(serviced) > _MOST_SERVICED_UNITS + 1:
            raise OutOfReach(f"{self.groups[0].place}: a serviced row is exact up to {_MOST_SERVICED_UNITS} units.")
        failed = [np.arange(units + 1 - each) for each in serviced]
        return np.concatenate(failed), np.repeat(serviced, [len(each) for each in failed])

    @cached_property
    def states(self) -> States:
        units, unit = self.groups[0].units, self._unit.states
        (failed, serviced), others = self._counts(units), self._counts(units - 1)
        step = np.array([0, 1, units + 1])[self._kinds]
        codes, of_others = failed + (units + 1) * serviced, others[0] + (units + 1) * others[1]
        moves = (codes.searchsorted(step[end][:, None] + of_others).ravel() for end in (unit.source, unit.target))
        crews = failed * unit.crews[self._kinds == 1].any()  # None comes for a unit that is never repaired.
        return States((units - failed - serviced)[None], serviced[None], crews, *moves)

    @cached_property
    def long_run(self) -> Law:
        return self._of(self._unit.long_run)

    def at(self, times: Floats) -> Law:
        return self._of(self._unit.at(times))

    def _of(self, unit: Law) -> Law:
        units = self.groups[0].units
        make_room(unit.chances.shape[-1], len(self.states.source))
        works, failed, serviced = (unit.chances[self._kinds == kind].sum(axis=0) for kind in range(3))

        def multinomial(count: int) -> Array:
            if 2 not in self._kinds:
                return _binomial(count, failed, works)
            ways = enumerate(_binomial(count, serviced, works + failed))
            return np.concatenate([chance * _binomial(count - each, failed, works) for each, chance in ways])

        flows = units * unit.flows[:, None] * multinomial(units - 1)
        return Law(multinomial(units), flows.reshape(-1, *flows.shape[2:]))

    def marked(self, quantity: Quantity) -> Mask:
        return np.asarray(self.states.in_service[0] > 0)

    def count(self, quantity: Quantity, member: int) -> Number:
        return self.groups[0].units * self._unit.count(quantity, member)


def chain_of(fleet: Fleet) -> WholeChain | PhasedChain:
    return PhasedChain(fleet) if fleet.tests else WholeChain(fleet)


def one_unit(fleet: Fleet) -> Fleet:
    """Of a fleet with one row."""
    return replace(fleet, groups=[replace(fleet.groups[0], units=1, needed=1, full=1)], crews=1)


def followed(method: Method, asked: OverTime, times: Floats) -> Floats:
    """(times, quantities), with NaN for a time that is refused."""
    found = np.full((len(times), len(asked.quantities) or 1), np.nan)
    for done, values in method.over_time(asked, times):
        found[times.searchsorted(done)] = values
    return found


def rate_of(time: Distribution) -> Number:
    return time.rate if type(time) is Exponential else 1 / time.mean()


def stacked(numbers: Sequence[Number], cells_each: int = 1) -> Array:
    """(numbers, 1, points)."""
    if np.ndarray not in map(type, numbers):
        return np.array(numbers)[:, None, None]
    batches = [each for each in numbers if type(each) is np.ndarray]
    points = max(map(len, batches))
    make_room(points, 2 * cells_each * len(numbers))
    table = np.empty((len(numbers), 1, points), dtype=np.result_type(*{each.dtype for each in batches}))
    for row, number in zip(table, numbers, strict=True):
        row[:] = number
    return table


def _binomial(count: int, chance: Array, complement: Array) -> Array:
    done = np.arange(count).reshape(-1, 1, 1, 1)
    return _birth_death((count - done) * chance, (done + 1) * complement)


def _birth_death(up: Array, down: Array) -> Array:
    """π(k + 1) / π(k) = up(k) / down(k), which falls with k. The products start from the mode, so none overflows."""
    rises = up.real > down.real
    ratios = np.where(rises, down, up) / np.where(rises, up, np.where(down == 0, 1.0, down))
    weights = np.ones((len(ratios) + 1, *ratios.shape[1:]), dtype=ratios.dtype)
    weights[1:] = np.where(rises, 1.0, ratios).cumprod(axis=0)
    weights[:-1] *= np.where(rises, ratios, 1.0)[::-1].cumprod(axis=0)[::-1]
    return np.asarray(weights / weights.sum(axis=0))
