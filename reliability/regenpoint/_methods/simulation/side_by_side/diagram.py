"""Replications of a state diagram."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csgraph

from regenpoint._batch import Floats, Indices
from regenpoint._errors import ModelError, listing, quoted
from regenpoint._input.expression import Quantity
from regenpoint._methods.long_run.regeneration import tie
from regenpoint._methods.simulation.side_by_side.races import races_of
from regenpoint._methods.simulation.side_by_side.rare_states import links, overlooked
from regenpoint._methods.simulation.side_by_side.replications import TIE, Replications, Unseen, affordable, never_fails
from regenpoint._models.diagrams.process import Process
from regenpoint._models.diagrams.state_space import MTSF, Status
from regenpoint._models.distributions.families import Fixed

# Branches are drawn in whole numbers, so that rounding can never pick a move of another clock.
_TICKETS = np.int64(2**38)


class DiagramReplications(Replications):
    """`quantities` are either MTSF alone, or any of the long-run ones."""

    def __init__(
        self, process: Process, quantities: Sequence[Quantity], lanes: int, random: np.random.Generator
    ) -> None:
        self._space, self._until_failure = process.space, MTSF in quantities
        self._races = races = races_of(process, self._until_failure)
        size, self._slots = len(races.time), len(races.time[0])
        lanes = affordable(lanes, self._slots + len(quantities))
        super().__init__(races.times, len(quantities), lanes, random)
        self._class = self._closed_classes()
        self.class_count = int(self._class.max()) + 1
        self._read_rewards(quantities)

        race = races.race
        self._total = np.bincount(race, races.weight, size * self._slots)
        chance = races.weight / self._total[race]
        share = np.r_[0, np.round(chance * _TICKETS).astype(np.int64).cumsum()]
        before, whole = share[np.searchsorted(race, race)], share[np.searchsorted(race, race, side="right")]
        self._tickets = race * _TICKETS + np.minimum(_TICKETS + share[1:] - whole, _TICKETS) * (share[1:] > before)
        rate = self._total[:: self._slots]
        self._mean_wait = -1 / np.log1p(-np.minimum(rate, 1)) if self._space.discrete else 1 / rate
        self._mean_wait[rate == 0] = np.inf
        self._keeps_ages = bool(races.kept.any())
        self._fresh = np.where(races.kept > 0, -1, races.time[races.target])
        self._renews = (races.target == 0) & ~races.kept.any(axis=1)
        slack = [TIE * time.value if isinstance(time, Fixed) else np.nan for time in races.times]
        self._slack = np.array([*slack, np.nan])[races.time]
        self._may_tie = self._keeps_ages and np.isfinite(self._slack).sum(axis=1).max() > 1

        self._fired, self._spent = np.zeros(len(race)), np.zeros(size)
        self._row = np.arange(lanes) * self._slots
        self._state = np.zeros(lanes, dtype=np.intp)
        self._left = np.full((lanes, self._slots), np.inf)
        self._age = np.zeros((lanes, self._slots))
        self._start_clocks(races.time[self._state])

    def _fire(self) -> None:
        races, state = self._races, self._state
        self.work += 500 + self.lanes * self._cost
        slot = self._left.argmin(axis=1) if self._slots > 1 else 0
        wait = self._left.take(self._row + slot)
        if self._may_tie:
            self._refuse_ties(wait, self._slack.take(state * self._slots + slot))
        ticket = (state * self._slots + slot) * _TICKETS + self.random.integers(
            _TICKETS, size=self.lanes, dtype=np.int64
        )
        move = self._tickets.searchsorted(ticket, side="right")

        self.totals[0] += wait
        for total, values, is_count in zip(self.totals[1:], self._rewards, self.is_count, strict=False):
            total += values.take(move) if is_count else values.take(move) * wait
        np.add.at(self._fired, move, 1.0)
        np.add.at(self._spent, state, wait)
        if self._until_failure:
            self.renewed = self._renews.take(move)

        self._state = races.target.take(move)
        if self._keeps_ages:
            kept = races.kept.take(move, axis=0) + self._row[:, None]
            self._left -= wait[:, None]
            self._age += 1
            self._left[:, 0], self._age[:, 0] = np.inf, 0
            self._left, self._age = self._left.take(kept), self._age.take(kept)
        else:
            self._left.fill(np.inf)
        self._start_clocks(self._fresh.take(move, axis=0))

    def marks(self, lanes: Indices) -> tuple[Indices, Floats]:
        return self._state[lanes], self._age[lanes].max(axis=1)

    def classes(self) -> Indices:
        return self._class[self._state]

    def unseen(self) -> Unseen:
        races = self._races
        time, firings = overlooked(races, self._class, self.means, self._fired, self._spent)
        # A state's time goes to its first move, so that both kinds of reward are sums over moves.
        stays = np.zeros(len(firings))
        stays[np.searchsorted(races.source, np.arange(len(time)))] = time
        added = [stays, *(self._rewards * np.where(self.is_count[:, None], firings, stays))]
        labels = np.maximum(self._class[races.source], 0)
        name = quoted(self._space.names[races.states[time.argmax()]])
        return Unseen(np.array([np.bincount(labels, row, self.class_count) for row in added]), name * bool(time.any()))

    @property
    def _cost(self) -> float:
        return 0.8 + 0.1 * len(self._rewards) + (0.2 + 0.2 * self._may_tie) * self._slots + (len(self._fired) > 500)

    def _start_clocks(self, fresh: Indices) -> None:
        waits = self.random.standard_exponential(self.lanes) * self._mean_wait.take(self._state)
        self._left[:, 0] = np.floor(waits) + 1 if self._space.discrete else waits
        if self.times:
            cells = np.flatnonzero(fresh >= 0)
            self._left.put(cells, self.draw(fresh.take(cells), cells // self._slots))

    def _refuse_ties(self, wait: Floats, slack: Floats) -> None:
        races = self._races
        ringing = self._left - (wait + slack)[:, None] <= self._slack[self._state]
        if np.count_nonzero(ringing) > np.count_nonzero(slack >= 0):
            lane = int(ringing.sum(axis=1).argmax())
            tied = self._state[lane] * self._slots + np.flatnonzero(ringing[lane])
            one, other = races.transition[np.searchsorted(races.race, tied[:2])]
            raise tie(self._space, one, other, wait[lane])

    def _closed_classes(self) -> Indices:
        """Each state's closed class, or -1."""
        races, space = self._races, self._space
        count, component = csgraph.connected_components(links(races, races.weight > 0), connection="strong")
        closed = np.ones(count, dtype=bool)
        closed[component[races.source[component[races.source] != component[races.target]]]] = False
        if self._until_failure:
            if Status.FAILED not in space.status:
                raise ModelError(
                    "MTSF has no value: no state has the status 'failed'. A 'down' state is unavailable but no "
                    "failure. Give the status 'failed' to the states that count as system failure."
                )
            if not closed[component[0]] or not races.fails.any():
                safe = [space.names[state] for state in races.states[closed[component]][:100]]
                raise never_fails(f"it can stay for ever in {listing(safe)}")
        return np.asarray(np.where(closed, closed.cumsum() - 1, -1)[component])

    def _read_rewards(self, quantities: Sequence[Quantity]) -> None:
        races = self._races
        if self._until_failure:
            self._rewards, self.is_count = races.fails[None].astype(float), np.array([True])
            self.certain = np.array([np.nan])
            return
        rewards = [self._space.reward(quantity) for quantity in quantities]
        self.is_count = np.array([reward.per_transition for reward in rewards])
        self._rewards = np.array(
            [
                np.append(values, 0.0)[races.transition] if per_transition else values[races.states[races.source]]
                for values, per_transition, _ in rewards
            ]
        )
        takes_time = (np.append(self.means, 1.0)[races.time].min(axis=1) > 0)[races.source]
        lasting = (self._class[races.source] >= 0) & (takes_time | self.is_count[:, None])
        least = self._rewards.min(axis=1, where=lasting, initial=np.inf)
        most = self._rewards.max(axis=1, where=lasting, initial=-np.inf)
        self.certain = np.where(most == np.where(self.is_count, 0, least), most, np.nan)
