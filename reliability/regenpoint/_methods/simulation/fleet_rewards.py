"""What each quantity adds up in an equipment list, and how much of it a run may have missed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from regenpoint._batch import Array, Floats, Indices, Mask
from regenpoint._errors import ModelError, quoted, suggestion
from regenpoint._input import cells
from regenpoint._input.expression import Quantity
from regenpoint._methods.simulation.replications import UNSEEN, Unseen, mean_of
from regenpoint._models.diagrams.state_space import AVAILABLE, FAILURES, MTSF, OUTAGES, UNAVAILABLE
from regenpoint._models.distributions.families import Exponential, Fixed
from regenpoint._models.equipment.fleet import Fleet


@dataclass(slots=True)
class Condition:
    """Of the plant in each lane."""

    failed: Indices
    """(lanes, groups): units out of order."""
    broken: Indices
    """The same over all groups."""
    at_work: Indices
    reduced: Indices
    """The groups below Full."""
    stopped: Indices
    """The groups below Needed."""

    def clear(self, lanes: Indices) -> None:
        for counts in (self.failed, self.broken, self.at_work, self.reduced, self.stopped):
            counts[lanes] = 0


class _Reward(NamedTuple):
    value: Callable[[Condition], Array]
    """Per unit of time, or for a count whether a failure in this condition adds to it."""
    depth: Floats
    """For each group, how many of its units must be out to change the value. Infinite if it cannot."""
    at_rest: float = 0.0
    """The value while every unit works."""


class FleetRewards:
    def __init__(self, fleet: Fleet, quantities: Sequence[Quantity]) -> None:
        self._groups = groups = fleet.groups
        self._life, self._repair = np.array([(mean_of(each.life), mean_of(each.repair)) for each in groups]).T
        self._rewards = [self._reward(quantity) for quantity in quantities]
        self._needs_stop = [quantity in (FAILURES, OUTAGES, MTSF) for quantity in quantities]
        self.is_count = np.array([quantity.kind == "count" for quantity in quantities]) | self._needs_stop
        mortal = self._life < np.inf
        self.certain = np.array(
            [np.nan if (each.depth[mortal] < np.inf).any() else each.at_rest for each in self._rewards]
        )
        # Other lives start at their long-run ages.
        starts_off = [
            not isinstance(each.life, Exponential)
            and (MTSF in quantities or isinstance(each.life, Fixed) or 0 < each.standby < 1)
            for each in groups
        ]
        self.memory = float(np.maximum(self._repair, self._life * starts_off / 2)[mortal].max(initial=0))
        """How long the plant takes to forget its start, at the least."""

    def of(self, now: Condition, wait: Floats, fails: Mask, stops: Mask) -> Iterator[Array]:
        """What each quantity gains from a wait and the event that ends it."""
        for reward, is_count, needs_stop in zip(self._rewards, self.is_count, self._needs_stop, strict=True):
            yield reward.value(now) * (fails & stops if needs_stop else fails if is_count else wait)

    def unseen(self, time: float) -> Unseen:
        """For each quantity, a few more episodes of the longest kind, or as many as are roughly due."""
        units = np.array([group.units for group in self._groups])
        overlap = np.minimum(units * self._repair / self._life, 1)
        added = [0.0]
        for reward, is_count in zip(self._rewards, self.is_count, strict=True):
            due = np.where(reward.depth < np.inf, time * units / self._life * overlap ** (reward.depth - 1), 0)
            size = 1.0 if is_count else self._repair
            added.append(np.nanmax(np.r_[0, np.minimum(due, UNSEEN) * size]) * (1 - 2 * reward.at_rest))
        return Unseen(np.array(added)[:, None])

    def _reward(self, quantity: Quantity) -> _Reward:
        units, needed, full = np.array([(each.units, each.needed, each.full) for each in self._groups], dtype=float).T
        one, stop, never = np.ones(len(units)), units - needed + 1, np.full(len(units), np.inf)
        if quantity in (FAILURES, OUTAGES, MTSF, AVAILABLE):
            return _Reward(lambda now: now.stopped == 0, stop, float(quantity == AVAILABLE))
        if quantity.kind == "mean":
            return _Reward(lambda now: now.at_work, one)
        word = "failed" if quantity == UNAVAILABLE else quantity.word
        if quantity.kind == "count":
            if word != "visit":
                raise ModelError(f"count({word}): no transition has the tag {quoted(word)}. Did you mean 'visit'?")
            return _Reward(lambda now: now.at_work == 0, one)
        shares = {
            "up": _Reward(lambda now: now.reduced == 0, units - full + 1, 1.0),
            "reduced": _Reward(
                lambda now: (now.reduced > 0) & (now.stopped == 0), np.where(full > needed, units - full + 1, never)
            ),
            "down": _Reward(lambda now: now.stopped < 0, never),
            "failed": _Reward(lambda now: now.stopped > 0, stop),
            "busy": _Reward(lambda now: now.at_work > 0, one),
        }
        names = [cells.key(group.name) for group in self._groups]
        if quantity != UNAVAILABLE and word in names:
            row = names.index(word)
            if word in shares and (shares[word].depth < np.inf).any():
                raise ModelError(f"time({word}) is ambiguous: it is a status and equipment too. Rename the equipment.")
            never[row] = stop[row]
            return _Reward(lambda now: now.failed[:, row] >= stop[row], never)
        if word not in shares:
            hint = suggestion(word, [*names, *shares])
            raise ModelError(f"time({word}): no equipment, tag or status is called {quoted(word)}. {hint}")
        return shares[word]
